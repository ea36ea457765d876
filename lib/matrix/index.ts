export type { Eigenpairs } from './eigenpairs.js';
export { Matrix } from './matrix.js';
export type { MatrixLike } from './operands.js';
export type { MatmulOptions } from './product.js';
export { type SymmetricFromOptions, type SymmetricLike, SymmetricMatrix } from './symmetric.js';
