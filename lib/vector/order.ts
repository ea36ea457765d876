import { type AnyVector, type FloatResult, floatType, uninitialized } from '../runtime/arrays.js';
import { checkBoolean, checkOptions, type OrIndex, optionsOf } from '../runtime/check.js';
import {
  type AsyncOptions,
  call,
  lend,
  type OutAndOptions,
  run,
  runAsync,
  runAsyncPlain,
  runAsyncWithOut,
  type Steps,
} from '../runtime/steps.js';
import { asFloat64, asFloats, output } from '../runtime/vectors.js';
import { native } from './native.js';
import { asFilled, type SkipOptions, withoutNaN } from './reduce.js';

export type Quantiles<Q> = Q extends number ? number : Float64Array;

function* sortSteps<X>(x: X, out: unknown): Steps<FloatResult<X>> {
  const values = asFloats(x, 'x');
  const result = output(out, floatType(values), values.length);
  yield* call(native.sort, values, result);
  return result as FloatResult<X>;
}

function* argsortSteps(x: unknown, out: unknown): Steps<Int32Array> {
  const values = asFloats(x, 'x');
  const result = output(out, 'int32', values.length);
  yield* call(native.argsort, values, result);
  return result;
}

export function* rankSteps(x: unknown): Steps<Float64Array> {
  const values = asFloat64(x, 'x');
  const result = uninitialized('float64', values.length);
  yield* lend([result], native.ranks, values, result);
  return result;
}

function* quantileSteps<Q>(
  x: unknown,
  q: Q,
  options?: SkipOptions & AsyncOptions,
): Steps<Quantiles<Q>> {
  const levels = asFloat64(typeof q === 'number' ? [q] : q, 'q');
  const result = uninitialized('float64', levels.length);
  const { skipNaN = false } = checkOptions(options, ['skipNaN', 'signal']);
  const values = checkBoolean(skipNaN, 'skipNaN') ? withoutNaN(asFilled(x)) : asFilled(x);
  yield* call(native.quantiles, values.length > 0 ? values : Float64Array.of(NaN), levels, result);
  return (typeof q === 'number' ? result[0] : result) as Quantiles<Q>;
}

/**
 * Sorts in ascending order, with -0 before 0 and NaN last. Pass x as `out` to sort in place.
 *
 * @example
 * vec.sort([3, NaN, 1]); // Float64Array [1, 3, NaN]
 */
export function sort<X extends AnyVector>(x: X, out?: FloatResult<X>): FloatResult<X> {
  return run(sortSteps(x, out));
}

/**
 * `vec.sort` off the event loop.
 *
 * @example
 * await vec.sortAsync([3, 1, 2], { signal: AbortSignal.timeout(1000) }); // Float64Array [1, 2, 3]
 */
export function sortAsync<X extends AnyVector>(
  x: X,
  ...rest: OutAndOptions<FloatResult<X>>
): Promise<FloatResult<X>> {
  return runAsyncWithOut(rest, (out) => sortSteps(x, out));
}

/**
 * The indices that sort x, with NaN last. Equal elements keep their order.
 *
 * @example
 * vec.argsort([30, 10, 20]); // Int32Array [1, 2, 0]
 */
export function argsort(x: AnyVector, out?: Int32Array): Int32Array {
  return run(argsortSteps(x, out));
}

/**
 * `vec.argsort` off the event loop.
 *
 * @example
 * await vec.argsortAsync([30, 10, 20]); // Int32Array [1, 2, 0]
 */
export function argsortAsync(
  x: AnyVector,
  ...rest: OutAndOptions<Int32Array>
): Promise<Int32Array> {
  return runAsyncWithOut(rest, (out) => argsortSteps(x, out));
}

/**
 * The quantile at each q from 0 to 1, interpolated linearly as NumPy's default is. NaN if x has one.
 *
 * @example
 * vec.quantile([4, 1, 3, 2], 0.5); // 2.5
 * vec.quantile([4, 1, 3, 2], [0, 1]); // Float64Array [1, 4]
 */
export function quantile<Q extends number | AnyVector>(
  x: AnyVector,
  q: Q,
  options?: SkipOptions,
): Quantiles<Q> {
  return run(quantileSteps(x, q, options));
}

/**
 * `vec.quantile` off the event loop.
 *
 * @example
 * await vec.quantileAsync([4, 1, 3, 2], 0.5); // 2.5
 */
export function quantileAsync<Q extends number | AnyVector>(
  x: AnyVector,
  q: Q,
  options?: SkipOptions & AsyncOptions,
): Promise<Quantiles<Q>> {
  return runAsync(quantileSteps(x, q, options), options);
}

/**
 * The middle value, or the mean of the two middle ones. NaN if x has one.
 *
 * @example
 * vec.median([4, 1, 3, 2]); // 2.5
 * vec.median([5, NaN, 1, 2], { skipNaN: true }); // 2
 */
export function median(x: AnyVector, options?: OrIndex<SkipOptions>): number {
  return run(quantileSteps(x, 0.5, optionsOf(options, ['skipNaN'])));
}

/**
 * `vec.median` off the event loop.
 *
 * @example
 * await vec.medianAsync([4, 1, 3]); // 3
 */
export function medianAsync(x: AnyVector, options?: SkipOptions & AsyncOptions): Promise<number> {
  return runAsync(quantileSteps(x, 0.5, options), options);
}

/**
 * The place of each element in ascending order, from 1. Ties share the mean of their places, and
 * NaN stays NaN and is not counted. The result is Float64, because Float32 would round large ranks.
 *
 * @example
 * vec.rank([30, 10, 30, 20]); // Float64Array [3.5, 1, 3.5, 2]
 */
export function rank(x: AnyVector): Float64Array {
  return run(rankSteps(x));
}

/**
 * `vec.rank` off the event loop.
 *
 * @example
 * await vec.rankAsync([5, NaN, 1]); // Float64Array [2, NaN, 1]
 */
export function rankAsync(x: AnyVector, options?: AsyncOptions): Promise<Float64Array> {
  return runAsyncPlain(rankSteps(x), options);
}
