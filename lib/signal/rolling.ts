import type { Matrix } from '../matrix/matrix.js';
import type { EntriesOf, MatrixLike } from '../matrix/operands.js';
import type { AnyVector, FloatResult } from '../runtime/arrays.js';
import { checkBoolean, checkChoice, checkNonNegative, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { type AsyncOptions, lend, run, runAsync, type Steps } from '../runtime/steps.js';
import { type ChannelOptions, Channels, type SignalMatrix, type Signals } from './channels.js';
import { native, STATISTICS } from './native.js';
import { checkPositive, checkSpan } from './operands.js';

/** What `signal.rolling` can compute. */
export type RollingStatistic = 'sum' | 'mean' | 'variance' | 'std' | 'min' | 'max' | 'median';

/** Options of `signal.rolling`. */
export interface RollingOptions<Out> extends ChannelOptions {
  /** `'variance'` and `'std'` divide by the window less this; 1 by default. */
  ddof?: number;
  out?: Out;
}

/** Options of `signal.exponentialMean`, which needs one of the first three. */
export interface ExponentialOptions<Out> extends ChannelOptions {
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

function* rollingSteps(
  given: unknown,
  window: unknown,
  statistic: unknown,
  options?: RollingOptions<unknown> & AsyncOptions,
): Steps<Signals> {
  const kind = checkChoice(statistic, 'statistic', STATISTICS);
  const isSpread = kind === 'variance' || kind === 'std';
  const {
    ddof = 1,
    by,
    out,
  } = checkOptions(options, isSpread ? ['ddof', 'by', 'out', 'signal'] : ['by', 'out', 'signal']);
  const x = new Channels(given, by);
  const size = checkSpan(window, 'window', x);
  checkNonNegative(ddof, 'ddof');
  const [result, y] = x.output(out);
  const code = STATISTICS.indexOf(kind);
  yield* lend(out ? [] : [y], native.rolling, ...x.layout, x.data, code, size, ddof, y);
  return result;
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

function* exponentialSteps(
  given: unknown,
  options: ExponentialOptions<unknown> & AsyncOptions,
): Steps<Signals> {
  const {
    adjust = true,
    by,
    out,
    ...decay
  } = checkOptions(options, ['alpha', 'span', 'halfLife', 'adjust', 'by', 'out', 'signal']);
  const [x, alpha] = [new Channels(given, by), alphaOf(decay)];
  checkBoolean(adjust, 'adjust');
  const [result, y] = x.output(out);
  yield* lend(out ? [] : [y], native.exponentialMean, ...x.layout, x.data, alpha, adjust, y);
  return result;
}

/**
 * A statistic of the window that ends at each sample. It is NaN until the window is full, and while
 * a NaN is in it. A value that has left the window leaves no trace.
 *
 * @example
 * signal.rolling([1, 3, 8, 4], 2, 'mean'); // Float64Array [NaN, 2, 5.5, 6]
 * signal.rolling([1, 3, 8, 4], 3, 'median'); // Float64Array [NaN, NaN, 3, 4]
 * signal.rolling([[1, 10], [3, 30]], 2, 'sum', { by: 'column' }).row(1); // Float64Array [4, 40]
 */
export function rolling<X extends MatrixLike>(
  x: SignalMatrix<X>,
  window: number,
  statistic: RollingStatistic,
  options?: RollingOptions<Matrix<EntriesOf<X>>>,
): Matrix<EntriesOf<X>>;
export function rolling<X extends AnyVector>(
  x: X,
  window: number,
  statistic: RollingStatistic,
  options?: RollingOptions<FloatResult<X>>,
): FloatResult<X>;
export function rolling(
  x: unknown,
  window: number,
  statistic: RollingStatistic,
  options?: RollingOptions<unknown>,
): Signals {
  return run(rollingSteps(x, window, statistic, options));
}

/**
 * `signal.rolling` off the event loop.
 *
 * @example
 * await signal.rollingAsync([1, 3, 8, 4], 2, 'std', { ddof: 0 }); // Float64Array [NaN, 1, 2.5, 2]
 */
export function rollingAsync<X extends MatrixLike>(
  x: SignalMatrix<X>,
  window: number,
  statistic: RollingStatistic,
  options?: RollingOptions<Matrix<EntriesOf<X>>> & AsyncOptions,
): Promise<Matrix<EntriesOf<X>>>;
export function rollingAsync<X extends AnyVector>(
  x: X,
  window: number,
  statistic: RollingStatistic,
  options?: RollingOptions<FloatResult<X>> & AsyncOptions,
): Promise<FloatResult<X>>;
export function rollingAsync(
  x: unknown,
  window: number,
  statistic: RollingStatistic,
  options?: RollingOptions<unknown> & AsyncOptions,
): Promise<Signals> {
  return runAsync(rollingSteps(x, window, statistic, options), options);
}

/**
 * The exponentially weighted mean up to each sample, as pandas' `ewm` has it. A NaN or an infinity
 * counts as missing: the mean before it stands, and its weights go on decaying.
 *
 * @example
 * signal.exponentialMean([4, 8, 2], { alpha: 0.5, adjust: false }); // Float64Array [4, 6, 4]
 */
export function exponentialMean<X extends MatrixLike>(
  x: SignalMatrix<X>,
  options: ExponentialOptions<Matrix<EntriesOf<X>>>,
): Matrix<EntriesOf<X>>;
export function exponentialMean<X extends AnyVector>(
  x: X,
  options: ExponentialOptions<FloatResult<X>>,
): FloatResult<X>;
export function exponentialMean(x: unknown, options: ExponentialOptions<unknown>): Signals {
  return run(exponentialSteps(x, options));
}

/**
 * `signal.exponentialMean` off the event loop.
 *
 * @example
 * await signal.exponentialMeanAsync([3, 6, NaN], { span: 3 }); // Float64Array [3, 5, 5]
 */
export function exponentialMeanAsync<X extends MatrixLike>(
  x: SignalMatrix<X>,
  options: ExponentialOptions<Matrix<EntriesOf<X>>> & AsyncOptions,
): Promise<Matrix<EntriesOf<X>>>;
export function exponentialMeanAsync<X extends AnyVector>(
  x: X,
  options: ExponentialOptions<FloatResult<X>> & AsyncOptions,
): Promise<FloatResult<X>>;
export function exponentialMeanAsync(
  x: unknown,
  options: ExponentialOptions<unknown> & AsyncOptions,
): Promise<Signals> {
  return runAsync(exponentialSteps(x, options), options);
}
