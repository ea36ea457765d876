import { bindings } from './native.js';
import { threads } from './threads.js';

declare const CORVEC_VERSION: string;

/** What does corvec's work on this machine. */
export interface Info {
  version: string;
  /** The instruction set of corvec's own kernels. `CORVEC_SIMD` caps it. */
  simd: 'avx512' | 'avx2' | 'sse4' | 'neon' | 'scalar';
  threads: number;
  blas: { library: string; kernel: string };
}

const native = bindings<{ describeBuild(): [Info['simd'], string, string] }>();

/**
 * Names the version, SIMD level, thread count and BLAS kernel in use.
 *
 * @example
 * info().simd; // such as 'avx2'
 */
export function info(): Info {
  const [simd, library, kernel] = native.describeBuild();
  return { version: CORVEC_VERSION, simd, threads: threads.count, blas: { library, kernel } };
}
