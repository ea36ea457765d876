import type { Matrix } from '../matrix/matrix.js';
import type { EntriesOf, MatrixLike } from '../matrix/operands.js';
import { type AnyVector, elementType, type FloatResult, floatType } from '../runtime/arrays.js';
import { checkChoice, checkOptions } from '../runtime/check.js';
import { type AsyncOptions, lend, run, runAsync, type Steps } from '../runtime/steps.js';
import { type ChannelOptions, Channels, type SignalMatrix, type Signals } from './channels.js';
import { METHODS, native } from './native.js';
import { asSignal, inOneType } from './operands.js';

/** Options of `signal.convolve` and `signal.correlate`. */
export interface ConvolveOptions<Out> extends ChannelOptions {
  /**
   * Which outputs: by default all; `'same'`, as many as x has, from the middle; or `'valid'`, those
   * where the shorter signal lies within the longer.
   */
  mode?: 'full' | 'same' | 'valid';
  /** By default the quickest for the sizes. */
  method?: 'auto' | 'direct' | 'fft' | 'overlap-add';
  out?: Out;
}

const isInteger = (x: unknown) => elementType(x)?.includes('int');

function* convolveSteps(
  given: unknown,
  h: unknown,
  reverses: boolean,
  options: (ConvolveOptions<unknown> & AsyncOptions) | undefined,
): Steps<Signals> {
  const {
    mode = 'full',
    method = 'auto',
    by,
    out,
  } = checkOptions(options, ['mode', 'method', 'by', 'out', 'signal']);
  const x = new Channels(given, by);
  const [a, b] = inOneType(x.data, asSignal(h, 'h'));
  const [n, m] = [x.length, b.length];
  const [first, count] = {
    full: [0, n + m - 1],
    same: [Math.floor((m - 1) / 2), n],
    valid: [Math.min(n, m) - 1, Math.abs(n - m) + 1],
  }[checkChoice(mode, 'mode', ['full', 'same', 'valid'])];
  const choice = METHODS.indexOf(checkChoice(method, 'method', METHODS));
  const [result, y] = x.output(out, count, floatType(a));
  yield* lend(out ? [] : [y], native.convolve, ...x.layout, a, b, reverses, choice, first, y);
  // Sums of integers are integers, whatever a transform has rounded.
  if (isInteger(given) && isInteger(h)) for (let i = 0; i < count; i++) y[i] = Math.round(y[i]) + 0;
  return result;
}

/**
 * The convolution of two real signals, or of each row or column of a matrix with h. A NaN spoils only
 * the outputs that have it as a term.
 *
 * @example
 * signal.convolve([1, 2, 3], [1, 10]); // Float64Array [1, 12, 23, 30]
 * signal.convolve([1, 2, 3], [1, 10], { mode: 'valid' }); // Float64Array [12, 23]
 */
export function convolve<X extends MatrixLike, H extends AnyVector>(
  x: SignalMatrix<X>,
  h: H,
  options?: ConvolveOptions<Matrix<FloatResult<EntriesOf<X> | H>>>,
): Matrix<FloatResult<EntriesOf<X> | H>>;
export function convolve<X extends AnyVector, H extends AnyVector>(
  x: X,
  h: H,
  options?: ConvolveOptions<FloatResult<X | H>>,
): FloatResult<X | H>;
export function convolve(x: unknown, h: AnyVector, options?: ConvolveOptions<unknown>): Signals {
  return run(convolveSteps(x, h, false, options));
}

/**
 * `signal.convolve` off the event loop.
 *
 * @example
 * await signal.convolveAsync([1, 2, 3], [1, 10]); // Float64Array [1, 12, 23, 30]
 */
export function convolveAsync<X extends MatrixLike, H extends AnyVector>(
  x: SignalMatrix<X>,
  h: H,
  options?: ConvolveOptions<Matrix<FloatResult<EntriesOf<X> | H>>> & AsyncOptions,
): Promise<Matrix<FloatResult<EntriesOf<X> | H>>>;
export function convolveAsync<X extends AnyVector, H extends AnyVector>(
  x: X,
  h: H,
  options?: ConvolveOptions<FloatResult<X | H>> & AsyncOptions,
): Promise<FloatResult<X | H>>;
export function convolveAsync(
  x: unknown,
  h: AnyVector,
  options?: ConvolveOptions<unknown> & AsyncOptions,
): Promise<Signals> {
  return runAsync(convolveSteps(x, h, false, options), options);
}

/**
 * The cross-correlation. In the full result, index k has the lag k − (h.length − 1): the sum of
 * x[i + lag]·h[i].
 *
 * @example
 * signal.correlate([1, 2, 3], [1, 10]); // Float64Array [10, 21, 32, 3]
 */
export function correlate<X extends MatrixLike, H extends AnyVector>(
  x: SignalMatrix<X>,
  h: H,
  options?: ConvolveOptions<Matrix<FloatResult<EntriesOf<X> | H>>>,
): Matrix<FloatResult<EntriesOf<X> | H>>;
export function correlate<X extends AnyVector, H extends AnyVector>(
  x: X,
  h: H,
  options?: ConvolveOptions<FloatResult<X | H>>,
): FloatResult<X | H>;
export function correlate(x: unknown, h: AnyVector, options?: ConvolveOptions<unknown>): Signals {
  return run(convolveSteps(x, h, true, options));
}

/**
 * `signal.correlate` off the event loop.
 *
 * @example
 * await signal.correlateAsync([1, 2, 3], [1, 10], { mode: 'valid' }); // Float64Array [21, 32]
 */
export function correlateAsync<X extends MatrixLike, H extends AnyVector>(
  x: SignalMatrix<X>,
  h: H,
  options?: ConvolveOptions<Matrix<FloatResult<EntriesOf<X> | H>>> & AsyncOptions,
): Promise<Matrix<FloatResult<EntriesOf<X> | H>>>;
export function correlateAsync<X extends AnyVector, H extends AnyVector>(
  x: X,
  h: H,
  options?: ConvolveOptions<FloatResult<X | H>> & AsyncOptions,
): Promise<FloatResult<X | H>>;
export function correlateAsync(
  x: unknown,
  h: AnyVector,
  options?: ConvolveOptions<unknown> & AsyncOptions,
): Promise<Signals> {
  return runAsync(convolveSteps(x, h, true, options), options);
}
