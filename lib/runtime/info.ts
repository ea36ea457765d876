import { bindings } from './native.js';
import { type ThreadStats, threads } from './threads.js';

declare const CORVEC_VERSION: string;

/** What does corvec's work on this machine. */
export interface Info {
  version: string;
  /** The instruction set of corvec's own kernels. `CORVEC_SIMD` caps it. */
  simd: 'avx512' | 'avx2' | 'sse4' | 'neon' | 'scalar';
  threads: number;
  /** What runs the parallel loops: corvec's pool, OpenMP, or another module. */
  handler: ThreadStats['handler'];
  blas: {
    /** Such as 'OpenBLAS 0.3.34'. */
    library: string;
    /** OpenBLAS's name for the CPU; empty for other libraries. */
    kernel: string;
    path: string;
    /** Whether it came with corvec, from the system, or by the variable `CORVEC_BLAS`. */
    origin: 'shipped' | 'system' | 'CORVEC_BLAS';
  };
}

const native = bindings<{
  describeBuild(): [Info['simd'], string, string, string, Info['blas']['origin']];
}>();

/**
 * Names the version, SIMD level, threads and BLAS in use. It loads the BLAS, and throws `ERR_LOAD`
 * if that cannot be used.
 *
 * @example
 * info().simd; // such as 'avx2'
 */
export function info(): Info {
  const [simd, library, kernel, path, origin] = native.describeBuild();
  return {
    version: CORVEC_VERSION,
    simd,
    threads: threads.count,
    handler: threads.stats().handler,
    blas: { library, kernel, path, origin },
  };
}
