// Finding values: the best few, the distinct ones, and places in a sorted vector.
import { type AnyVector, type FloatResult, floatType, uninitialized } from '../runtime/arrays.js';
import { checkBoolean, checkChoice, checkInteger, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import {
  type AsyncOptions,
  call,
  run,
  runAsync,
  runAsyncPlain,
  type Steps,
} from '../runtime/steps.js';
import { asFloat64, asFloats } from '../runtime/vectors.js';
import { native } from './native.js';

/** Options of `topK`. */
export interface TopKOptions {
  /** Finds the least elements instead of the greatest. */
  smallest?: boolean;
}

/** The best elements and their places, best first. */
export interface TopK<Values = Float64Array> {
  indices: Int32Array;
  values: Values;
}

/** Options of `vec.searchSorted`. */
export interface SearchOptions {
  /** Where a value goes among equal ones: before them (`'left'`, the default) or after them. */
  side?: 'left' | 'right';
  /** Skips the pass that checks the order, which would cost more than a few searches. */
  trusted?: boolean;
}

/** Options of `vec.interpolate`. */
export interface InterpolateOptions {
  /** Beyond the knots: the value at the nearest (`'clamp'`, the default), the end piece's line, or NaN. */
  outside?: 'clamp' | 'extrapolate' | 'nan';
}

type OneOrMany<X, Many> = X extends number ? number : Many;

const OUTSIDE = ['clamp', 'extrapolate', 'nan'] as const;

function* topKSteps<X>(
  x: X,
  k: number,
  options?: TopKOptions & AsyncOptions,
): Steps<TopK<FloatResult<X>>> {
  const { smallest = false } = checkOptions(options, ['smallest', 'signal']);
  const all = asFloats(x, 'x');
  const indices = uninitialized('int32', checkInteger(k, 'k', 0, all.length));
  const values = uninitialized(floatType(all), k);
  yield* call(native.topK, all, checkBoolean(smallest, 'smallest'), indices, values);
  return { indices, values: values as FloatResult<X> };
}

function* uniqueSteps<X>(x: X): Steps<FloatResult<X>> {
  const values = asFloats(x, 'x');
  const sorted = uninitialized(floatType(values), values.length);
  return sorted.slice(0, yield* call(native.unique, values, sorted)) as FloatResult<X>;
}

function* searchSteps<X>(
  sorted: unknown,
  x: X,
  options?: SearchOptions & AsyncOptions,
): Steps<OneOrMany<X, Int32Array>> {
  const { side = 'left', trusted = false } = checkOptions(options, ['side', 'trusted', 'signal']);
  const isRight = checkChoice(side, 'side', ['left', 'right']) === 'right';
  const values = asFloat64(typeof x === 'number' ? [x] : x, 'x');
  const places = uninitialized('int32', values.length);
  yield* call(
    native.searchSorted,
    asFloats(sorted, 'sorted'),
    values,
    isRight,
    checkBoolean(trusted, 'trusted'),
    places,
  );
  return (typeof x === 'number' ? places[0] : places) as OneOrMany<X, Int32Array>;
}

function* interpolateSteps<X>(
  x: X,
  knots: unknown,
  values: unknown,
  options?: InterpolateOptions & AsyncOptions,
): Steps<OneOrMany<X, FloatResult<X>>> {
  const outside = checkChoice(
    checkOptions(options, ['outside', 'signal']).outside ?? 'clamp',
    'outside',
    OUTSIDE,
  );
  const [points, grid] = [
    asFloats(typeof x === 'number' ? [x] : x, 'x'),
    asFloat64(knots, 'knots'),
  ];
  if (grid.length === 0) fail('ERR_EMPTY', 'knots must not be empty');
  const result = uninitialized(floatType(points), points.length);
  yield* call(
    native.interpolate,
    points,
    grid,
    asFloat64(values, 'values', grid.length),
    OUTSIDE.indexOf(outside),
    result,
  );
  return (typeof x === 'number' ? result[0] : result) as OneOrMany<X, FloatResult<X>>;
}

/**
 * The k greatest or least elements, best first. Ties go by index, and NaN comes last either way.
 *
 * @example
 * vec.topK([3, 9, 1, 9], 2).indices; // Int32Array [1, 3]
 * vec.topK([3, 9, 1, 9], 2, { smallest: true }).values; // Float64Array [1, 3]
 */
export function topK<X extends AnyVector>(
  x: X,
  k: number,
  options?: TopKOptions,
): TopK<FloatResult<X>> {
  return run(topKSteps(x, k, options));
}

/**
 * `vec.topK` off the event loop.
 *
 * @example
 * (await vec.topKAsync([3, 9, 1], 1)).values; // Float64Array [9]
 */
export function topKAsync<X extends AnyVector>(
  x: X,
  k: number,
  options?: TopKOptions & AsyncOptions,
): Promise<TopK<FloatResult<X>>> {
  return runAsync(topKSteps(x, k, options), options);
}

/**
 * The distinct values in ascending order. The two zeros count as one value, and so do all NaN.
 *
 * @example
 * vec.unique([3, 1, 3, NaN, NaN]); // Float64Array [1, 3, NaN]
 */
export function unique<X extends AnyVector>(x: X): FloatResult<X> {
  return run(uniqueSteps(x));
}

/**
 * `vec.unique` off the event loop.
 *
 * @example
 * await vec.uniqueAsync([3, 1, 3]); // Float64Array [1, 3]
 */
export function uniqueAsync<X extends AnyVector>(
  x: X,
  options?: AsyncOptions,
): Promise<FloatResult<X>> {
  return runAsyncPlain(uniqueSteps(x), options);
}

/**
 * Where a number, or each element of x, would go in a vector that is sorted as by `vec.sort`.
 *
 * @example
 * vec.searchSorted([10, 20, 30], [20, 25]); // Int32Array [1, 2]
 * vec.searchSorted([10, 20, 30], 20, { side: 'right' }); // 2
 */
export function searchSorted<X extends number | AnyVector>(
  sorted: AnyVector,
  x: X,
  options?: SearchOptions,
): OneOrMany<X, Int32Array> {
  return run(searchSteps(sorted, x, options));
}

/**
 * `vec.searchSorted` off the event loop.
 *
 * @example
 * await vec.searchSortedAsync([10, 20], [15]); // Int32Array [1]
 */
export function searchSortedAsync<X extends number | AnyVector>(
  sorted: AnyVector,
  x: X,
  options?: SearchOptions & AsyncOptions,
): Promise<OneOrMany<X, Int32Array>> {
  return runAsync(searchSteps(sorted, x, options), options);
}

/**
 * The broken line through (knots, values), at a number or at each element of x. The knots must be
 * finite and must not decrease.
 *
 * @example
 * vec.interpolate([0.5, 9], [0, 1, 2], [10, 20, 0]); // Float64Array [15, 0]
 */
export function interpolate<X extends number | AnyVector>(
  x: X,
  knots: AnyVector,
  values: AnyVector,
  options?: InterpolateOptions,
): OneOrMany<X, FloatResult<X>> {
  return run(interpolateSteps(x, knots, values, options));
}

/**
 * `vec.interpolate` off the event loop.
 *
 * @example
 * await vec.interpolateAsync([3], [0, 1], [0, 2], { outside: 'extrapolate' }); // Float64Array [6]
 */
export function interpolateAsync<X extends number | AnyVector>(
  x: X,
  knots: AnyVector,
  values: AnyVector,
  options?: InterpolateOptions & AsyncOptions,
): Promise<OneOrMany<X, FloatResult<X>>> {
  return runAsync(interpolateSteps(x, knots, values, options), options);
}
