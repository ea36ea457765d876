// The fit uses polynomials that are orthonormal on the window, which keeps it accurate at any size.

import type { Matrix } from '../../matrix/matrix.js';
import type { EntriesOf, MatrixLike } from '../../matrix/operands.js';
import { type AnyVector, checkAllocation, type FloatResult, zeros } from '../../runtime/arrays.js';
import { checkInteger, checkOptions } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, lend, run, runAsync, type Steps } from '../../runtime/steps.js';
import { asFloat64, asFloats } from '../../runtime/vectors.js';
import * as vec from '../../vector/functions.js';
import { type ChannelOptions, Channels, type SignalMatrix, type Signals } from '../channels.js';
import { native } from '../native.js';
import { checkPositive, checkSpan, typedLike } from '../operands.js';

/** Options of `signal.savitzkyGolay`. */
export interface SavitzkyGolayOptions<Out> extends ChannelOptions {
  /** An odd number of samples. */
  window: number;
  /** Of the polynomial; less than the window. */
  degree: number;
  /** Gives this derivative of the polynomial; 0 by default. */
  derivative?: number;
  /** The distance between samples, for a derivative; 1 by default. */
  spacing?: number;
  out?: Out;
}

const MAX_DEGREE = 20;

/** A polynomial at the window's samples: its values, its first derivative, and so on. */
type Derivatives = Float64Array[];

/** Each is the last times the position, less its parts along all earlier ones. */
function basisOf(window: number, degree: number, derivative: number): Derivatives[] {
  checkAllocation(window * (degree + 1) * (derivative + 1), 8, 'the polynomials');
  const positions = vec.sub(vec.ramp(window), (window - 1) / 2);
  const constant = Array.from({ length: derivative + 1 }, () => zeros('float64', window));
  constant[0].fill(1 / Math.sqrt(window));
  const basis: Derivatives[] = [constant];
  for (let k = 0; k < degree; k++) {
    const next = basis[k].map((values) => vec.mul(values, positions));
    for (let d = 1; d <= derivative; d++) vec.axpy(d, basis[k][d - 1], next[d]);
    for (const earlier of basis) {
      const share = vec.dot(next[0], earlier[0]);
      for (let d = 0; d <= derivative; d++) vec.axpy(-share, earlier[d], next[d]);
    }
    const size = vec.norm(next[0]);
    basis.push(next.map((values) => vec.div(values, size)));
  }
  return basis;
}

/** The sum over the basis of `weight` times the derivative of that order. */
function combine(
  basis: Derivatives[],
  order: number,
  weight: (polynomial: Derivatives) => number,
): Float64Array {
  const sum = zeros('float64', basis[0][0].length);
  for (const polynomial of basis) vec.axpy(weight(polynomial), polynomial[order], sum);
  return sum;
}

function* savitzkyGolaySteps(
  given: unknown,
  options: SavitzkyGolayOptions<unknown> & AsyncOptions,
): Steps<Signals> {
  const {
    derivative = 0,
    spacing = 1,
    by,
    out,
    ...fit
  } = checkOptions(options, ['window', 'degree', 'derivative', 'spacing', 'by', 'out', 'signal']);
  const x = new Channels(given, by);
  const window = checkSpan(fit.window, 'window', x);
  if (window % 2 === 0) fail('ERR_INVALID_VALUE', `window must be odd, but is ${window}`);
  const degree = checkInteger(fit.degree, 'degree', 0, Math.min(window - 1, MAX_DEGREE));
  const basis = basisOf(window, degree, checkInteger(derivative, 'derivative', 0, degree));
  const scale = checkPositive(spacing, 'spacing') ** -derivative;
  const [{ length }, half] = [x, (window - 1) / 2];
  const [result, y] = x.output(out);
  // The taps of a derivative cancel an offset only if they and their sum keep all their digits.
  const samples = derivative > 0 ? asFloat64(x.data, 'x') : asFloats(x.data, 'x');
  const sums = samples.BYTES_PER_ELEMENT === y.BYTES_PER_ELEMENT ? y : zeros('float64', y.length);
  const fitted = (channel: number, first: number) => {
    const part = zeros('float64', window).map((_, i) => samples[x.indexOf(channel, first + i)]);
    return combine(basis, derivative, ([values]) => scale * vec.dot(values, part));
  };
  const ends = Array.from({ length: x.count }, (_, c) => [
    fitted(c, 0),
    fitted(c, length - window),
  ]);
  const taps = typedLike(
    samples,
    combine(basis, 0, (polynomial) => scale * polynomial[derivative][half]),
  );
  const own = out && sums === y ? [taps] : [taps, sums];
  yield* lend(own, native.convolve, ...x.layout, samples, taps, true, 0, half, sums);
  if (sums !== y) y.set(sums);
  ends.forEach(([head, tail], c) => {
    for (let i = 0; i < half; i++) {
      y[x.indexOf(c, i)] = head[i];
      y[x.indexOf(c, length - 1 - i)] = tail[window - 1 - i];
    }
  });
  return result;
}

/**
 * Smooths or differentiates, by fitting a polynomial to the window around each sample. Near an end,
 * the polynomial of the first or last window serves.
 *
 * @example
 * const slopes = signal.savitzkyGolay([0, 1, 4, 9, 16], { window: 3, degree: 2, derivative: 1 });
 * slopes[3].toFixed(6); // '6.000000'
 */
export function savitzkyGolay<X extends MatrixLike>(
  x: SignalMatrix<X>,
  options: SavitzkyGolayOptions<Matrix<EntriesOf<X>>>,
): Matrix<EntriesOf<X>>;
export function savitzkyGolay<X extends AnyVector>(
  x: X,
  options: SavitzkyGolayOptions<FloatResult<X>>,
): FloatResult<X>;
export function savitzkyGolay(x: unknown, options: SavitzkyGolayOptions<unknown>): Signals {
  return run(savitzkyGolaySteps(x, options));
}

/**
 * `signal.savitzkyGolay` off the event loop.
 *
 * @example
 * (await signal.savitzkyGolayAsync([1, 8, 3], { window: 3, degree: 1 }))[1].toFixed(6); // '4.000000'
 */
export function savitzkyGolayAsync<X extends MatrixLike>(
  x: SignalMatrix<X>,
  options: SavitzkyGolayOptions<Matrix<EntriesOf<X>>> & AsyncOptions,
): Promise<Matrix<EntriesOf<X>>>;
export function savitzkyGolayAsync<X extends AnyVector>(
  x: X,
  options: SavitzkyGolayOptions<FloatResult<X>> & AsyncOptions,
): Promise<FloatResult<X>>;
export function savitzkyGolayAsync(
  x: unknown,
  options: SavitzkyGolayOptions<unknown> & AsyncOptions,
): Promise<Signals> {
  return runAsync(savitzkyGolaySteps(x, options), options);
}
