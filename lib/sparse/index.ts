export type { CompressedLines, DropOptions, Triplets } from './assemble.js';
export {
  type ConjugateGradientOptions,
  type ConjugateGradientResult,
  conjugateGradient,
  conjugateGradientAsync,
} from './conjugate-gradient.js';
export type { SparseFactor } from './factor.js';
export { type LanczosOptions, type LanczosResult, lanczos, lanczosAsync } from './lanczos.js';
export type { Operator } from './operator.js';
export { SparseMatrix } from './sparse.js';
