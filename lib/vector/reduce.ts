import { type FloatArray, isFloat32, isFloat64, type VectorLike } from '../runtime/arrays.js';
import { checkNonNegative, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { asFloat64, asFloats } from '../runtime/vectors.js';
import { native } from './native.js';
import * as short from './short.js';

/** Options of `vec.variance` and `vec.std`. */
export interface VarianceOptions {
  /** The divisor is the length less this. The default, 1, gives the sample variance. */
  ddof?: number;
}

export function asFilled(x: unknown): FloatArray {
  const values = asFloats(x, 'x');
  return values.length > 0 ? values : fail('ERR_EMPTY', 'x must not be empty');
}

function dotOfDoubles(x: Float64Array, y: Float64Array): number {
  return x.length > short.SHORT ? native.dotFloat64(x, y) : short.dot(x, y);
}

function spread(x: VectorLike, options: VarianceOptions | undefined, isRoot: boolean): number {
  const { ddof = 1 } = checkOptions(options, ['ddof']);
  return native.spread(asFloats(x, 'x'), checkNonNegative(ddof, 'ddof'), isRoot);
}

/**
 * The sum of the elements, added pairwise in double precision.
 *
 * @example
 * vec.sum([1, 2, 3]); // 6
 */
export function sum(x: VectorLike): number {
  const values = isFloat64(x) && x.length !== 0 ? x : asFloats(x, 'x');
  if (!isFloat64(values)) return native.sum(values);
  return values.length > short.SHORT ? native.sumFloat64(values) : short.sum(values);
}

/**
 * The sum of the products x[i]·y[i], in double precision.
 *
 * @example
 * vec.dot([1, 2], [3, 4]); // 11
 */
export function dot(x: VectorLike, y: VectorLike): number {
  if (isFloat64(x) && isFloat64(y) && x.length === y.length && x.length !== 0)
    return dotOfDoubles(x, y);
  if (isFloat32(x) && isFloat32(y)) return native.dot(asFloats(x, 'x'), asFloats(y, 'y', x.length));
  const left = asFloat64(x, 'x');
  return dotOfDoubles(left, asFloat64(y, 'y', left.length));
}

/**
 * The mean, from a compensated sum that cannot overflow. NaN for an empty vector.
 *
 * @example
 * vec.mean([1, 2, 6]); // 3
 */
export function mean(x: VectorLike): number {
  return native.mean(asFloats(x, 'x'));
}

/**
 * The variance, accurate even when the mean dwarfs the spread. NaN unless the length exceeds `ddof`.
 *
 * @example
 * vec.variance([1, 2, 3]); // 1
 * vec.variance([1, 3], { ddof: 0 }); // 1
 */
export function variance(x: VectorLike, options?: VarianceOptions): number {
  return spread(x, options, false);
}

/**
 * The standard deviation: the square root of the variance, without its overflow or underflow.
 *
 * @example
 * vec.std([2, 4, 6]); // 2
 */
export function std(x: VectorLike, options?: VarianceOptions): number {
  return spread(x, options, true);
}

/**
 * The least element, or NaN if there is one. An empty vector is an error.
 *
 * @example
 * vec.min([3, 1, 2]); // 1
 */
export function min(x: VectorLike): number {
  return native.min(asFilled(x));
}

/**
 * The greatest element, or NaN if there is one. An empty vector is an error.
 *
 * @example
 * vec.max([3, 1, 2]); // 3
 */
export function max(x: VectorLike): number {
  return native.max(asFilled(x));
}

/**
 * The first index of the least element, or of NaN if there is one.
 *
 * @example
 * vec.argmin([3, 1, 1]); // 1
 */
export function argmin(x: VectorLike): number {
  return native.argmin(asFilled(x));
}

/**
 * The first index of the greatest element, or of NaN if there is one.
 *
 * @example
 * vec.argmax([1, 3, 3]); // 1
 */
export function argmax(x: VectorLike): number {
  return native.argmax(asFilled(x));
}

/**
 * The Euclidean length. It overflows or underflows only if the result does.
 *
 * @example
 * vec.norm([3e200, 4e200]); // 5e200
 */
export function norm(x: VectorLike): number {
  return native.norm(asFloats(x, 'x'));
}

/**
 * The sum of the squares.
 *
 * @example
 * vec.normSquared([3, 4]); // 25
 */
export function normSquared(x: VectorLike): number {
  const values = asFloats(x, 'x');
  return dot(values, values);
}
