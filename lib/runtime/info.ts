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
  /** The solver of integer programs and vertices. Undefined if it is missing; those calls then say why. */
  highs: { version: string; path: string; origin: 'shipped' | 'CORVEC_HIGHS' } | undefined;
}

const native = bindings<{
  describeBuild(): [Info['simd'], string, string, string, Info['blas']['origin']];
  /** The cut-down addon of `npm start` lacks it. */
  describeHighs?(): [string, string, 'shipped' | 'CORVEC_HIGHS'];
}>();

function describeHighs(): Info['highs'] {
  if (native.describeHighs === undefined) return undefined;
  try {
    const [version, path, origin] = native.describeHighs();
    return { version, path, origin };
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_LOAD') throw error;
    return undefined;
  }
}

/**
 * Names the version, SIMD level, threads, BLAS and HiGHS in use. It loads both libraries, and throws
 * `ERR_LOAD` if the BLAS cannot be used.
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
    highs: describeHighs(),
  };
}
