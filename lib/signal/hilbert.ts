// The analytic signal by the FFT (Marple, 1999): the negative frequencies are dropped, and the
// positive ones doubled.

import { type Matrix, toMatrix } from '../matrix/matrix.js';
import type { EntriesOf, MatrixLike } from '../matrix/operands.js';
import {
  type AnyVector,
  type FloatArray,
  type FloatResult,
  floatType,
  uninitialized,
} from '../runtime/arrays.js';
import { type OrIndex, optionsOf } from '../runtime/check.js';
import { type AsyncOptions, lend, run, runAsync, type Steps } from '../runtime/steps.js';
import { asFloats } from '../runtime/vectors.js';
import { type ChannelOptions, Channels, type SignalMatrix, type Signals } from './channels.js';
import { native, TRANSFORM } from './native.js';

type Options = ChannelOptions & AsyncOptions;

function* hilbertSteps(given: unknown, options?: OrIndex<Options>): Steps<Signals> {
  const x = new Channels(given, optionsOf(options, ['by', 'signal']).by);
  const { count, length: n, byColumn } = x;
  const data = asFloats(x.data, 'x');
  x.requireFinite(data);
  const bins = Math.floor(n / 2) + 1;
  const spectra = uninitialized(floatType(data), 2 * bins * count);
  const result = uninitialized(floatType(data), 2 * n * count);
  const transform = (kind: number, held: number, scale: number, from: FloatArray, to: FloatArray) =>
    lend([spectra, to], native.fourierTransform, kind, byColumn, count, held, n, scale, from, to);

  yield* transform(TRANSFORM.fromReal, n, 2 / n, data, spectra);
  // These frequencies are their own negatives, so they are not doubled. Their values are real.
  for (const bin of n % 2 === 0 ? [0, n / 2] : [0]) {
    for (let c = 0; c < count; c++) spectra[2 * (byColumn ? bin * count + c : c * bins + bin)] /= 2;
  }
  yield* transform(TRANSFORM.inverse, bins, 1, spectra, result);
  const rows = byColumn ? n : count;
  return x.isMatrix ? toMatrix({ rows, cols: result.length / rows, data: result }) : result;
}

/**
 * The analytic signal, as SciPy's `hilbert`: a complex vector whose real part is x, and whose
 * imaginary part is the Hilbert transform. Its modulus is the envelope. A matrix gives a complex
 * matrix, with twice the columns.
 *
 * @example
 * signal.hilbert([2, 0, -2, 0]); // Float64Array [2, 0, 0, 2, -2, 0, 0, -2]
 * complex.abs(signal.hilbert([2, 0, -2, 0])); // Float64Array [2, 2, 2, 2]
 */
export function hilbert<X extends MatrixLike>(
  x: SignalMatrix<X>,
  options?: ChannelOptions,
): Matrix<EntriesOf<X>>;
export function hilbert<X extends AnyVector>(
  x: X,
  options?: OrIndex<ChannelOptions>,
): FloatResult<X>;
export function hilbert(x: unknown, options?: OrIndex<Options>): Signals {
  return run(hilbertSteps(x, options));
}

/**
 * `signal.hilbert` off the event loop.
 *
 * @example
 * await signal.hilbertAsync([1, 3]); // Float64Array [1, 0, 3, 0]
 */
export function hilbertAsync<X extends MatrixLike>(
  x: SignalMatrix<X>,
  options?: ChannelOptions & AsyncOptions,
): Promise<Matrix<EntriesOf<X>>>;
export function hilbertAsync<X extends AnyVector>(
  x: X,
  options?: ChannelOptions & AsyncOptions,
): Promise<FloatResult<X>>;
export function hilbertAsync(x: unknown, options?: Options): Promise<Signals> {
  return runAsync(hilbertSteps(x, options), options);
}
