import { type Matrix, toMatrix } from '../matrix/matrix.js';
import { asDense, isMatrixLike } from '../matrix/operands.js';
import {
  type AnyVector,
  type FloatArray,
  type FloatResult,
  floatType,
  uninitialized,
} from '../runtime/arrays.js';
import { checkOptions, checkSize } from '../runtime/check.js';
import { fail, failType } from '../runtime/errors.js';
import { type AsyncOptions, lend, run, runAsync, type Steps } from '../runtime/steps.js';
import { rfftFrequencies } from './frequencies.js';
import { native } from './native.js';
import { asSignal, checkPositive, countPairs } from './operands.js';
import { segmentsOf } from './segments.js';
import { isWindowValues, type WindowLike } from './windows.js';

/** Options of `signal.stft`. */
export interface StftOptions {
  /** Samples for each unit of time; 1 by default. */
  sampleRate?: number;
  /** Samples in a frame: by default 256, or all if there are fewer, or as many as `window` has. */
  segment?: number;
  /** Samples that neighbours share; by default half a segment. */
  overlap?: number;
  /** Hann's by default. */
  window?: WindowLike;
  /** Pads each frame with zeros to this length. */
  length?: number;
}

/** Options of `signal.istft`. A bare matrix needs those that `signal.stft` had. */
export interface InverseStftOptions extends StftOptions {
  /** The length of the signal. For a bare matrix it is by default up to the last frame's middle. */
  samples?: number;
}

/** The spectra of a signal's frames, and all that `signal.istft` needs in order to invert them. */
export interface Stft<Data extends FloatArray = Float64Array> {
  frequencies: Float64Array;
  /** The middle of each frame. */
  times: Float64Array;
  /** A complex matrix: a row for each frequency, and a real and an imaginary column for each time. */
  values: Matrix<Data>;
  /** The window's values, as many as a segment has. */
  window: Float64Array;
  overlap: number;
  /** The length of each transform. */
  length: number;
  /** The length of the signal. */
  samples: number;
}

const KEYS = ['sampleRate', 'segment', 'overlap', 'window', 'length', 'signal'] as const;

function* stftSteps<X>(
  given: X,
  options?: StftOptions & AsyncOptions,
): Steps<Stft<FloatResult<X>>> {
  const { window = 'hann', sampleRate = 1, ...sizes } = checkOptions(options, KEYS);
  const x = asSignal(given);
  const samples = x.length;
  const { segment, overlap, step, length, taper } = segmentsOf(x, window, sizes, 1 / 2);
  const frequencies = rfftFrequencies(length, {
    sampleRate: checkPositive(sampleRate, 'sampleRate'),
  });
  const count = Math.ceil((samples - (segment % 2)) / step) + 1;
  const data = uninitialized(floatType(x), 2 * count * frequencies.length);
  const times = uninitialized('float64', count);
  for (let k = 0; k < count; k++) times[k] = (k * step) / sampleRate;
  yield* lend([taper, data], native.stft, taper, step, length, count, x, data);
  const values = toMatrix({
    rows: frequencies.length,
    cols: 2 * count,
    data: data as FloatResult<X>,
  });
  return { frequencies, times, values, window: taper, overlap, length, samples };
}

/** The matrix, and the settings that came with it. */
function framesOf(given: unknown): [values: unknown, settings: InverseStftOptions] {
  if (isMatrixLike(given)) return [given, {}];
  const { values, window, overlap, length, samples } = (given ?? {}) as Stft;
  if (!isMatrixLike(values)) failType('frames', 'a result of stft, or its values', given);
  return [values, { window, overlap, length, samples }];
}

function* inverseSteps<Data extends FloatArray>(
  given: unknown,
  options?: InverseStftOptions & AsyncOptions,
): Steps<Data> {
  const asked = checkOptions(options, [...KEYS, 'samples']);
  const [values, saved] = framesOf(given);
  const { rows, cols, data } = asDense(values, 'frames');
  asSignal(data, 'frames');
  const count = countPairs(cols, 'a row of frames');
  const window = asked.window ?? saved.window ?? 'hann';
  const named = [window, saved.window].find(isWindowValues);
  const sizes = {
    segment: asked.segment ?? named?.length ?? Math.max(2 * (rows - 1), 1),
    overlap: asked.overlap ?? saved.overlap,
    length: asked.length ?? saved.length,
  };
  const { segment, step, length, taper } = segmentsOf({ length: Infinity }, window, sizes, 1 / 2);
  const bins = Math.floor(length / 2) + 1;
  if (rows !== bins)
    fail(
      'ERR_DIMENSION',
      `frames must have ${bins} rows for transforms of length ${length}, but has ${rows}`,
    );
  const covered = (count - 1) * step + (segment % 2);
  const samples = checkSize(asked.samples ?? saved.samples ?? covered, 'samples', 1);
  if (samples > covered)
    fail('ERR_DIMENSION', `samples is ${samples}, but the ${count} frames hold only ${covered}`);
  const result = uninitialized(floatType(data), samples);
  yield* lend([taper, result], native.inverseStft, taper, step, length, count, data, result);
  return result as Data;
}

/**
 * The short-time Fourier transform of a real signal, as SciPy's `stft`. The first frame is centred on
 * the first sample, and a sine of amplitude 2 has the modulus 1 at its frequency.
 *
 * @example
 * const { times, values } = signal.stft([2, 0, -2, 0, 2, 0, -2, 0], { segment: 4 });
 * times; // Float64Array [0, 2, 4, 6, 8]
 * complex.abs(values.row(1)); // Float64Array [1, 1, 1, 1, 0]
 */
export function stft<X extends AnyVector>(x: X, options?: StftOptions): Stft<FloatResult<X>> {
  return run(stftSteps(x, options));
}

/**
 * `signal.stft` off the event loop.
 *
 * @example
 * (await signal.stftAsync(vec.ramp(8), { segment: 4, sampleRate: 8 })).frequencies; // Float64Array [0, 2, 4]
 */
export function stftAsync<X extends AnyVector>(
  x: X,
  options?: StftOptions & AsyncOptions,
): Promise<Stft<FloatResult<X>>> {
  return runAsync(stftSteps(x, options), options);
}

/**
 * The inverse of `stft`. If the values were edited, it is the signal whose STFT is nearest to them.
 *
 * @example
 * signal.istft(signal.stft([3, 1, 4, 1, 5], { segment: 4 })); // Float64Array [3, 1, 4, 1, 5]
 */
export function istft<Data extends FloatArray = Float64Array>(
  frames: Stft<Data> | Matrix<Data> | readonly AnyVector[],
  options?: InverseStftOptions,
): Data {
  return run(inverseSteps(frames, options));
}

/**
 * `signal.istft` off the event loop.
 *
 * @example
 * const { values } = signal.stft([3, 1, 4, 1], { segment: 2 });
 * await signal.istftAsync(values, { segment: 2 }); // Float64Array [3, 1, 4, 1]
 */
export function istftAsync<Data extends FloatArray = Float64Array>(
  frames: Stft<Data> | Matrix<Data> | readonly AnyVector[],
  options?: InverseStftOptions & AsyncOptions,
): Promise<Data> {
  return runAsync(inverseSteps(frames, options), options);
}
