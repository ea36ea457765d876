export type { EigenOptions } from './eigen.js';
export { SymmetricEigenSolver } from './eigen-solver.js';
export type { Eigenpairs } from './eigenpairs.js';
export type { Cholesky, PivotedCholesky } from './factors/cholesky.js';
export type { IndefiniteFactor } from './factors/indefinite.js';
export type { LU } from './factors/lu.js';
export type { QR } from './factors/qr.js';
export type { SVD } from './factors/svd.js';
export type { GeneralEigenOptions, GeneralEigenpairs } from './general-eigen.js';
export type { AnyMatrix } from './kinds.js';
export type {
  AverageLineOptions,
  LineOptions,
  NormalizeLinesOptions,
  NormKind,
  ReduceLineOptions,
  SpreadLineOptions,
} from './lines.js';
export { Matrix } from './matrix.js';
export {
  type DistanceOptions,
  type NearestOptions,
  nearest,
  nearestAsync,
  pairwiseDistances,
  pairwiseDistancesAsync,
} from './neighbors.js';
export type { MatrixLike, MatrixOperand } from './operands.js';
export type { QROptions, RankOptions } from './orthogonal.js';
export type { MatmulOptions } from './product.js';
export type { RightSide, Solution } from './sides.js';
export {
  MatrixStack,
  type StackEigenpairs,
  type StackOperand,
  type StackSVD,
} from './stack/stack.js';
export type { StackMatmulOptions } from './stack/steps.js';
export type { SvecOptions } from './svec.js';
export { type SymmetricFromOptions, type SymmetricLike, SymmetricMatrix } from './symmetric.js';
export type { CholeskyOptions } from './triangular.js';
export type { SVDOptions } from './truncated-svd.js';
export type { RankUpdateOptions, UpdateOptions } from './updates.js';
