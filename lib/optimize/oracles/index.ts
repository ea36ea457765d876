import { strict } from '../../runtime/surplus.js';
import * as functions from './functions.js';

/**
 * Convex functions for `BundleSolver` that have conic models of their own.
 *
 * @example
 * oracles.norm([[1, 2]]).dimension; // 2
 */
export const oracles: typeof functions = strict({ ...functions });

export type { Coefficient } from './coefficients.js';
export type { ConicOracle } from './conic.js';
export type { PrimalMatrix } from './primal-matrix.js';
