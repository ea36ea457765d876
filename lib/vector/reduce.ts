import { type AnyVector, type FloatArray, isFloat32, isFloat64 } from '../runtime/arrays.js';
import { checkBoolean, checkNonNegative, type OrIndex, optionsOf } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { asFloat64, asFloats } from '../runtime/vectors.js';
import { isNaN as findNaN, logicalNot, logicalOr } from './elementwise.js';
import { filter, gather, positionsIn } from './masks.js';
import { native } from './native.js';

/** Chooses the divisor of a variance or a covariance. */
export interface VarianceOptions {
  /** The divisor is the length less this. The default, 1, gives the sample variance. */
  ddof?: number;
}

/** What every reduction takes. */
export interface SkipOptions {
  /** Leaves out NaN. With nothing left, a sum is 0, a mean or an extreme NaN, and an index an error. */
  skipNaN?: boolean;
}

/** Options of `vec.mean`. */
export interface AverageOptions extends SkipOptions {
  /** How often each element counts. They must be finite and not negative. */
  weights?: AnyVector;
}

/** Options of `vec.variance` and `vec.std`. With weights, the divisor is their sum less `ddof`. */
export interface SpreadOptions extends AverageOptions, VarianceOptions {}

/** In the order of `Moment` in native/vector/weighted.h. */
const MOMENTS = ['mean', 'variance', 'std'] as const;

function skips(options: OrIndex<SkipOptions> | undefined): boolean {
  return (
    options !== undefined &&
    checkBoolean(optionsOf(options, ['skipNaN']).skipNaN ?? false, 'skipNaN')
  );
}

/** The places of the elements that are not NaN, or undefined if that is all of them. */
function numbersIn(x: FloatArray): Int32Array | undefined {
  return Number.isNaN(native.sum(x)) ? positionsIn(logicalNot(findNaN(x))) : undefined;
}

export function withoutNaN(x: FloatArray): FloatArray {
  return Number.isNaN(native.sum(x)) ? filter(x, logicalNot(findNaN(x))) : x;
}

function taken(x: unknown, options: OrIndex<SkipOptions> | undefined): FloatArray {
  const values = asFloats(x, 'x');
  return skips(options) ? withoutNaN(values) : values;
}

/** The options of a mean or a spread of `length` values, checked and with their defaults. */
export function checkAveraging(options: SpreadOptions, length: number, isSpread: boolean) {
  const skipNaN = checkBoolean(options.skipNaN ?? false, 'skipNaN');
  const ddof = isSpread ? checkNonNegative(options.ddof ?? 1, 'ddof') : 0;
  if (options.weights === undefined) return { skipNaN, ddof, weights: undefined };
  const weights = asFloat64(options.weights, 'weights', length);
  if (length > 0 && !(native.min(weights) >= 0 && native.max(weights) < Infinity)) {
    const k = weights.findIndex((weight) => !(weight >= 0 && weight < Infinity));
    fail('ERR_INVALID_VALUE', `weights[${k}] must be finite and 0 or more, but is ${weights[k]}`);
  }
  // Shares that add up to 1 would leave a divisor of nothing but rounding.
  if (length > 0 && native.sum(weights) <= ddof * (1 + 1e-6)) {
    fail(
      'ERR_INVALID_VALUE',
      `weights must add up to more than ${ddof}${ddof > 0 ? ', since they count observations; for shares, pass ddof: 0' : ''}`,
    );
  }
  return { skipNaN, ddof, weights };
}

function moment(kind: (typeof MOMENTS)[number], x: unknown, options: SpreadOptions): number {
  const all = asFloats(x, 'x');
  const { skipNaN, ddof, weights } = checkAveraging(options, all.length, kind !== 'mean');
  const kept = skipNaN ? numbersIn(all) : undefined;
  const values = kept ? gather(all, kept) : all;
  if (weights)
    return native.weightedMoment(
      values,
      kept ? (gather(weights, kept) as Float64Array) : weights,
      MOMENTS.indexOf(kind),
      ddof,
    );
  return kind === 'mean' ? native.mean(values) : native.spread(values, ddof, kind === 'std');
}

function extreme(
  kind: 'min' | 'max',
  x: unknown,
  options: OrIndex<SkipOptions> | undefined,
): number {
  const values = taken(asFilled(x), options);
  return values.length > 0 ? native[kind](values) : NaN;
}

function placeOf(
  kind: 'argmin' | 'argmax',
  x: unknown,
  options: OrIndex<SkipOptions> | undefined,
): number {
  const values = asFilled(x);
  const kept = skips(options) ? numbersIn(values) : undefined;
  if (kept?.length === 0) fail('ERR_EMPTY', 'x holds only NaN');
  return kept ? kept[native[kind](gather(values, kept))] : native[kind](values);
}

export function asFilled(x: unknown): FloatArray {
  const values = asFloats(x, 'x');
  return values.length > 0 ? values : fail('ERR_EMPTY', 'x must not be empty');
}

/**
 * The sum of the elements, added pairwise in double precision.
 *
 * @example
 * vec.sum([1, 2, 3]); // 6
 */
export function sum(x: AnyVector, options?: OrIndex<SkipOptions>): number {
  const values = options === undefined && isFloat64(x) && x.length !== 0 ? x : taken(x, options);
  return isFloat64(values) ? native.sumFloat64(values) : native.sum(values);
}

/**
 * The sum of the products x[i]·y[i], in double precision.
 *
 * @example
 * vec.dot([1, 2], [3, 4]); // 11
 */
export function dot(x: AnyVector, y: AnyVector, options?: SkipOptions): number {
  if (skips(options)) {
    const first = asFloats(x, 'x');
    const second = asFloats(y, 'y', first.length);
    const kept = positionsIn(logicalNot(logicalOr(findNaN(first), findNaN(second))));
    return dot(gather(first, kept), gather(second, kept));
  }
  if (isFloat64(x) && isFloat64(y) && x.length === y.length && x.length !== 0)
    return native.dotFloat64(x, y);
  if (isFloat32(x) && isFloat32(y)) return native.dot(asFloats(x, 'x'), asFloats(y, 'y', x.length));
  const left = asFloat64(x, 'x');
  return native.dotFloat64(left, asFloat64(y, 'y', left.length));
}

/**
 * The mean, from a compensated sum that cannot overflow. NaN for an empty vector.
 *
 * @example
 * vec.mean([1, 2, 6]); // 3
 * vec.mean([1, NaN, 4], { skipNaN: true, weights: [2, 1, 1] }); // 2
 */
export function mean(x: AnyVector, options?: OrIndex<AverageOptions>): number {
  return options === undefined
    ? native.mean(asFloats(x, 'x'))
    : moment('mean', x, optionsOf(options, ['skipNaN', 'weights']));
}

/**
 * The variance, accurate even when the mean dwarfs the spread. NaN unless the length exceeds `ddof`.
 *
 * @example
 * vec.variance([1, 2, 3]); // 1
 * vec.variance([1, 3], { ddof: 0 }); // 1
 */
export function variance(x: AnyVector, options?: OrIndex<SpreadOptions>): number {
  return moment('variance', x, optionsOf(options, ['ddof', 'skipNaN', 'weights']));
}

/**
 * The standard deviation: the square root of the variance, without its overflow or underflow.
 *
 * @example
 * vec.std([2, 4, 6]); // 2
 */
export function std(x: AnyVector, options?: OrIndex<SpreadOptions>): number {
  return moment('std', x, optionsOf(options, ['ddof', 'skipNaN', 'weights']));
}

/**
 * The least element, or NaN if there is one. An empty vector is an error.
 *
 * @example
 * vec.min([3, 1, 2]); // 1
 */
export function min(x: AnyVector, options?: OrIndex<SkipOptions>): number {
  return extreme('min', x, options);
}

/**
 * The greatest element, or NaN if there is one. An empty vector is an error.
 *
 * @example
 * vec.max([3, 1, 2]); // 3
 */
export function max(x: AnyVector, options?: OrIndex<SkipOptions>): number {
  return extreme('max', x, options);
}

/**
 * The first index of the least element, or of NaN if there is one.
 *
 * @example
 * vec.argmin([3, 1, 1]); // 1
 */
export function argmin(x: AnyVector, options?: OrIndex<SkipOptions>): number {
  return placeOf('argmin', x, options);
}

/**
 * The first index of the greatest element, or of NaN if there is one.
 *
 * @example
 * vec.argmax([1, 3, 3]); // 1
 */
export function argmax(x: AnyVector, options?: OrIndex<SkipOptions>): number {
  return placeOf('argmax', x, options);
}

/**
 * The Euclidean length. It overflows or underflows only if the result does.
 *
 * @example
 * vec.norm([3e200, 4e200]); // 5e200
 */
export function norm(x: AnyVector, options?: OrIndex<SkipOptions>): number {
  return native.norm(taken(x, options));
}

/**
 * The sum of the squares.
 *
 * @example
 * vec.normSquared([3, 4]); // 25
 */
export function normSquared(x: AnyVector, options?: OrIndex<SkipOptions>): number {
  const values = taken(x, options);
  return dot(values, values);
}
