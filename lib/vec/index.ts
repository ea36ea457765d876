import { strict } from '../runtime/surplus.js';
import * as functions from './functions.js';

/**
 * Functions on vectors: typed arrays, used in place, or `number[]`.
 *
 * @example
 * vec.sum(vec.mul([1, 2, 3], 2)); // 12
 */
// A copy, because calls through a namespace's getters are slower.
export const vec: typeof functions = strict({ ...functions });

export type { CompiledExpression } from '../expression/compile.js';
export type { ConvertOptions } from '../vector/create.js';
export type { NormalizeOptions } from '../vector/geometry.js';
export type { Mask } from '../vector/masks.js';
export type { Operand } from '../vector/operands.js';
export type {
  AverageOptions,
  SkipOptions,
  SpreadOptions,
  VarianceOptions,
} from '../vector/reduce.js';
export type { InterpolateOptions, SearchOptions, TopK, TopKOptions } from '../vector/search.js';
