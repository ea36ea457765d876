// Every base class is then defined before the classes that extend it.
import './matrix.js';
import './symmetric.js';

export type { Cholesky, CholeskyOptions, PivotedCholesky } from './cholesky.js';
export { type EigenOptions, SymmetricEigenSolver } from './eigen.js';
export type { Eigenpairs } from './eigenpairs.js';
export type { LineOptions, NormKind } from './entries.js';
export type { IndefiniteFactor } from './indefinite.js';
export type { AnyMatrix } from './kinds.js';
export type { LU } from './lu.js';
export { Matrix } from './matrix.js';
export type { MatrixLike } from './operands.js';
export type { QR, QROptions, RankOptions, SVD } from './orthogonal.js';
export type { MatmulOptions } from './product.js';
export type { RightSide, Solution } from './sides.js';
export type { SvecOptions } from './svec.js';
export { type SymmetricFromOptions, type SymmetricLike, SymmetricMatrix } from './symmetric.js';
export type { RankUpdateOptions, UpdateOptions } from './updates.js';
