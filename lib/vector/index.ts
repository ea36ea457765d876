import * as functions from './functions.js';

/**
 * Functions on vectors: typed arrays, used in place, or `number[]`.
 *
 * @example
 * vec.sum(vec.mul([1, 2, 3], 2)); // 12
 */
// A copy, because calls through a namespace's getters are slower.
export const vec: typeof functions = { ...functions };

export type { CompiledExpression } from './compile.js';
export type { ConvertOptions } from './create.js';
export type { NormalizeOptions } from './geometry.js';
export type { Operand } from './operands.js';
export type { VarianceOptions } from './reduce.js';
