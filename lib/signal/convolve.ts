import { type AnyVector, elementType, type FloatResult, floatType } from '../runtime/arrays.js';
import { checkChoice, checkOptions } from '../runtime/check.js';
import { type AsyncOptions, lend, run, runAsync, type Steps } from '../runtime/steps.js';
import { output } from '../runtime/vectors.js';
import { METHODS, native } from './native.js';
import { asSignal, inOneType } from './operands.js';

/** Options of `signal.convolve` and `signal.correlate`. */
export interface ConvolveOptions<Out> {
  /**
   * Which outputs: by default all; `'same'`, as many as x has, from the middle; or `'valid'`, those
   * where the shorter signal lies within the longer.
   */
  mode?: 'full' | 'same' | 'valid';
  /** By default the quickest for the sizes. */
  method?: 'auto' | 'direct' | 'fft' | 'overlap-add';
  out?: Out;
}

type Options<X> = ConvolveOptions<FloatResult<X>>;

const isInteger = (x: unknown) => elementType(x)?.includes('int');

function* convolveSteps<X>(
  x: unknown,
  h: unknown,
  reverses: boolean,
  given: (Options<X> & AsyncOptions) | undefined,
): Steps<FloatResult<X>> {
  const {
    mode = 'full',
    method = 'auto',
    out,
  } = checkOptions(given, ['mode', 'method', 'out', 'signal']);
  const [a, b] = inOneType(asSignal(x), asSignal(h, 'h'));
  const [n, m] = [a.length, b.length];
  const [first, count] = {
    full: [0, n + m - 1],
    same: [Math.floor((m - 1) / 2), n],
    valid: [Math.min(n, m) - 1, Math.abs(n - m) + 1],
  }[checkChoice(mode, 'mode', ['full', 'same', 'valid'])];
  const choice = METHODS.indexOf(checkChoice(method, 'method', METHODS));
  const result = output(out, floatType(a), count);
  yield* lend(out ? [] : [result], native.convolve, a, b, reverses, choice, first, result);
  // Sums of integers are integers, whatever a transform has rounded.
  if (isInteger(x) && isInteger(h))
    for (let i = 0; i < count; i++) result[i] = Math.round(result[i]) + 0;
  return result as FloatResult<X>;
}

/**
 * The convolution of two real signals. A NaN spoils only the outputs that have it as a term.
 *
 * @example
 * signal.convolve([1, 2, 3], [1, 10]); // Float64Array [1, 12, 23, 30]
 * signal.convolve([1, 2, 3], [1, 10], { mode: 'valid' }); // Float64Array [12, 23]
 */
export function convolve<X extends AnyVector, H extends AnyVector>(
  x: X,
  h: H,
  options?: Options<X | H>,
): FloatResult<X | H> {
  return run(convolveSteps<X | H>(x, h, false, options));
}

/**
 * `signal.convolve` off the event loop.
 *
 * @example
 * await signal.convolveAsync([1, 2, 3], [1, 10]); // Float64Array [1, 12, 23, 30]
 */
export function convolveAsync<X extends AnyVector, H extends AnyVector>(
  x: X,
  h: H,
  options?: Options<X | H> & AsyncOptions,
): Promise<FloatResult<X | H>> {
  return runAsync(convolveSteps<X | H>(x, h, false, options), options);
}

/**
 * The cross-correlation. In the full result, index k has the lag k − (h.length − 1): the sum of
 * x[i + lag]·h[i].
 *
 * @example
 * signal.correlate([1, 2, 3], [1, 10]); // Float64Array [10, 21, 32, 3]
 */
export function correlate<X extends AnyVector, H extends AnyVector>(
  x: X,
  h: H,
  options?: Options<X | H>,
): FloatResult<X | H> {
  return run(convolveSteps<X | H>(x, h, true, options));
}

/**
 * `signal.correlate` off the event loop.
 *
 * @example
 * await signal.correlateAsync([1, 2, 3], [1, 10], { mode: 'valid' }); // Float64Array [21, 32]
 */
export function correlateAsync<X extends AnyVector, H extends AnyVector>(
  x: X,
  h: H,
  options?: Options<X | H> & AsyncOptions,
): Promise<FloatResult<X | H>> {
  return runAsync(convolveSteps<X | H>(x, h, true, options), options);
}
