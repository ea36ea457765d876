import { type AnyVector, type FloatResult, floatType } from '../runtime/arrays.js';
import { checkBoolean, checkChoice, checkNonNegative, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { type AsyncOptions, lend, run, runAsync, type Steps } from '../runtime/steps.js';
import { output } from '../runtime/vectors.js';
import { native, STATISTICS } from './native.js';
import { asSignal, checkPositive, checkSpan } from './operands.js';

/** What `signal.rolling` can compute. */
export type RollingStatistic = 'sum' | 'mean' | 'variance' | 'std' | 'min' | 'max' | 'median';

/** Options of `signal.rolling`. */
export interface RollingOptions<Out> {
  /** `'variance'` and `'std'` divide by the window less this; 1 by default. */
  ddof?: number;
  out?: Out;
}

/** Options of `signal.exponentialMean`, which needs one of the first three. */
export interface ExponentialOptions<Out> {
  /** Each sample weighs 1 − alpha times as much as the next. */
  alpha?: number;
  /** Stands for alpha = 2/(span + 1). */
  span?: number;
  /** The samples over which a weight halves. */
  halfLife?: number;
  /** By default the weights so far are scaled to add up to 1. With false, y = (1 − alpha)·y + alpha·x. */
  adjust?: boolean;
  /** Receives the result, and may be x. */
  out?: Out;
}

function* rollingSteps<X>(
  given: X,
  window: unknown,
  statistic: unknown,
  options?: RollingOptions<unknown> & AsyncOptions,
): Steps<FloatResult<X>> {
  const kind = checkChoice(statistic, 'statistic', STATISTICS);
  const isSpread = kind === 'variance' || kind === 'std';
  const { ddof = 1, out } = checkOptions(
    options,
    isSpread ? ['ddof', 'out', 'signal'] : ['out', 'signal'],
  );
  const x = asSignal(given);
  const size = checkSpan(window, 'window', x);
  checkNonNegative(ddof, 'ddof');
  const result = output(out, floatType(x), x.length);
  yield* lend(out ? [] : [result], native.rolling, x, STATISTICS.indexOf(kind), size, ddof, result);
  return result as FloatResult<X>;
}

function alphaOf({ alpha, span, halfLife }: ExponentialOptions<unknown>): number {
  if ([alpha, span, halfLife].filter((value) => value !== undefined).length !== 1)
    fail('ERR_INVALID_VALUE', 'options must have exactly one of alpha, span and halfLife');
  if (halfLife !== undefined) return -Math.expm1(-Math.LN2 / checkPositive(halfLife, 'halfLife'));
  if (span !== undefined) {
    if (checkPositive(span, 'span') >= 1) return 2 / (span + 1);
    fail('ERR_INVALID_VALUE', `span must be 1 or more, but is ${span}`);
  }
  if (checkPositive(alpha, 'alpha') <= 1) return alpha as number;
  fail('ERR_INVALID_VALUE', `alpha must be 1 or less, but is ${alpha}`);
}

function* exponentialSteps<X>(
  given: X,
  options: ExponentialOptions<unknown> & AsyncOptions,
): Steps<FloatResult<X>> {
  const {
    adjust = true,
    out,
    ...decay
  } = checkOptions(options, ['alpha', 'span', 'halfLife', 'adjust', 'out', 'signal']);
  const [x, alpha] = [asSignal(given), alphaOf(decay)];
  const result = output(out, floatType(x), x.length);
  yield* lend(
    out ? [] : [result],
    native.exponentialMean,
    x,
    alpha,
    checkBoolean(adjust, 'adjust'),
    result,
  );
  return result as FloatResult<X>;
}

/**
 * A statistic of the window that ends at each sample. It is NaN until the window is full, and while
 * a NaN is in it. A value that has left the window leaves no trace.
 *
 * @example
 * signal.rolling([1, 3, 8, 4], 2, 'mean'); // Float64Array [NaN, 2, 5.5, 6]
 * signal.rolling([1, 3, 8, 4], 3, 'median'); // Float64Array [NaN, NaN, 3, 4]
 */
export function rolling<X extends AnyVector>(
  x: X,
  window: number,
  statistic: RollingStatistic,
  options?: RollingOptions<FloatResult<X>>,
): FloatResult<X> {
  return run(rollingSteps(x, window, statistic, options));
}

/**
 * `signal.rolling` off the event loop.
 *
 * @example
 * await signal.rollingAsync([1, 3, 8, 4], 2, 'std', { ddof: 0 }); // Float64Array [NaN, 1, 2.5, 2]
 */
export function rollingAsync<X extends AnyVector>(
  x: X,
  window: number,
  statistic: RollingStatistic,
  options?: RollingOptions<FloatResult<X>> & AsyncOptions,
): Promise<FloatResult<X>> {
  return runAsync(rollingSteps(x, window, statistic, options), options);
}

/**
 * The exponentially weighted mean up to each sample, as pandas' `ewm` has it. A NaN or an infinity
 * counts as missing: the mean before it stands, and its weights go on decaying.
 *
 * @example
 * signal.exponentialMean([4, 8, 2], { alpha: 0.5, adjust: false }); // Float64Array [4, 6, 4]
 */
export function exponentialMean<X extends AnyVector>(
  x: X,
  options: ExponentialOptions<FloatResult<X>>,
): FloatResult<X> {
  return run(exponentialSteps(x, options));
}

/**
 * `signal.exponentialMean` off the event loop.
 *
 * @example
 * await signal.exponentialMeanAsync([3, 6, NaN], { span: 3 }); // Float64Array [3, 5, 5]
 */
export function exponentialMeanAsync<X extends AnyVector>(
  x: X,
  options: ExponentialOptions<FloatResult<X>> & AsyncOptions,
): Promise<FloatResult<X>> {
  return runAsync(exponentialSteps(x, options), options);
}
