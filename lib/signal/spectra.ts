import { type Matrix, toMatrix } from '../matrix/matrix.js';
import type { EntriesOf, MatrixLike } from '../matrix/operands.js';
import {
  type AnyVector,
  type FloatArray,
  type FloatResult,
  uninitialized,
} from '../runtime/arrays.js';
import { checkChoice, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { type AsyncOptions, lend, run, runAsync, type Steps } from '../runtime/steps.js';
import { type ChannelOptions, Channels, type SignalMatrix, type Signals } from './channels.js';
import { rfftFrequencies } from './frequencies.js';
import { DETRENDS, native } from './native.js';
import { asSignal, checkPositive } from './operands.js';
import { segmentsOf } from './segments.js';
import type { WindowLike } from './windows.js';

/** Options of `signal.welch` and `signal.spectrogram`. */
export interface SpectrumOptions {
  /** Samples for each unit of time; 1 by default. */
  sampleRate?: number;
  /** Samples in a segment: by default 256, or all if there are fewer, or as many as `window` has. */
  segment?: number;
  /** Samples that neighbours share: by default half a segment, and in a spectrogram an eighth. */
  overlap?: number;
  /** By default Hann's, and in a spectrogram Tukey's with alpha 0.25. */
  window?: WindowLike;
  /** Pads each segment with zeros to this length. */
  length?: number;
  /** What is taken off each segment; by default `'constant'`, its mean. */
  detrend?: 'constant' | 'linear' | 'none';
  /** By default `'density'`, in units² for each unit of frequency; `'spectrum'` is in units². */
  scaling?: 'density' | 'spectrum';
}

/** The power at each frequency from 0 to half the sample rate. */
export interface Spectrum<Data extends FloatArray | Matrix<FloatArray> = Float64Array> {
  frequencies: Float64Array;
  /** For a matrix, each signal's spectrum lies along a row or a column, as the signal does. */
  power: Data;
}

/** The power over time. */
export interface Spectrogram<Data extends FloatArray = Float64Array> {
  frequencies: Float64Array;
  /** The middle of each segment. */
  times: Float64Array;
  /** A row for each frequency, and a column for each time. */
  power: Matrix<Data>;
}

type Options = SpectrumOptions & AsyncOptions;

const KEYS = [
  'sampleRate',
  'segment',
  'overlap',
  'window',
  'length',
  'detrend',
  'scaling',
  'signal',
] as const;

interface Defaults {
  window: WindowLike;
  overlap: number;
  averages: boolean;
}

const WELCH: Defaults = { window: 'hann', overlap: 1 / 2, averages: true };
const SPECTROGRAM: Defaults = {
  window: { type: 'tukey', alpha: 0.25 },
  overlap: 1 / 8,
  averages: false,
};

function scaleOf(window: Float64Array, scaling: unknown, sampleRate: number): number {
  let [sum, squares] = [0, 0];
  for (let i = 0; i < window.length; i++) {
    sum += window[i];
    squares += window[i] * window[i];
  }
  const isDensity = checkChoice(scaling, 'scaling', ['density', 'spectrum']) === 'density';
  const divisor = isDensity ? sampleRate * squares : sum * sum;
  return divisor > 0 ? 1 / divisor : fail('ERR_INVALID_VALUE', 'window must not add up to 0');
}

function* powerSteps(
  x: Channels,
  { window, detrend = 'constant', scaling = 'density', sampleRate: rate, ...sizes }: Options,
  defaults: Defaults,
) {
  const sampleRate = checkPositive(rate ?? 1, 'sampleRate');
  const shape = window === undefined ? defaults.window : window;
  const { segment, step, length, taper } = segmentsOf(x, shape, sizes, defaults.overlap);
  const trend = DETRENDS.indexOf(checkChoice(detrend, 'detrend', DETRENDS));
  const scale = scaleOf(taper, scaling, sampleRate);
  const frequencies = rfftFrequencies(length, { sampleRate });
  const { averages } = defaults;
  const times = uninitialized(
    'float64',
    averages ? 1 : Math.floor((x.length - segment) / step) + 1,
  );
  const [power, values] = x.output(undefined, frequencies.length * times.length);
  for (let k = 0; k < times.length; k++) times[k] = (segment / 2 + k * step) / sampleRate;
  const request = [taper, step, length, trend, scale, averages] as const;
  yield* lend([taper, values], native.powerSpectra, ...x.layout, x.data, ...request, values);
  return { frequencies, times, power };
}

function* welchSteps(x: unknown, options?: Options & ChannelOptions): Steps<Spectrum<Signals>> {
  const checked = checkOptions(options, [...KEYS, 'by']);
  const { frequencies, power } = yield* powerSteps(new Channels(x, checked.by), checked, WELCH);
  return { frequencies, power };
}

function* spectrogramSteps<X>(x: X, options?: Options): Steps<Spectrogram<FloatResult<X>>> {
  const checked = checkOptions(options, KEYS);
  const one = new Channels(asSignal(x), undefined);
  const { frequencies, times, power } = yield* powerSteps(one, checked, SPECTROGRAM);
  const data = power as FloatResult<X>;
  return {
    frequencies,
    times,
    power: toMatrix({ rows: frequencies.length, cols: times.length, data }),
  };
}

/**
 * The one-sided power spectrum of a real signal, or of each row or column of a matrix, as the mean
 * over windowed segments.
 *
 * @example
 * const tone = vec.sin(vec.mul(vec.ramp(4000), (2 * Math.PI * 125) / 1000));
 * const { frequencies, power } = signal.welch(tone, { sampleRate: 1000, segment: 64 });
 * frequencies[vec.argmax(power)]; // 125
 */
export function welch<X extends MatrixLike>(
  x: SignalMatrix<X>,
  options?: SpectrumOptions & ChannelOptions,
): Spectrum<Matrix<EntriesOf<X>>>;
export function welch<X extends AnyVector>(
  x: X,
  options?: SpectrumOptions & ChannelOptions,
): Spectrum<FloatResult<X>>;
export function welch(x: unknown, options?: SpectrumOptions & ChannelOptions): Spectrum<Signals> {
  return run(welchSteps(x, options));
}

/**
 * `signal.welch` off the event loop.
 *
 * @example
 * (await signal.welchAsync([1, -1, 1, -1], { window: 'rectangular' })).power; // Float64Array [0, 0, 4]
 */
export function welchAsync<X extends MatrixLike>(
  x: SignalMatrix<X>,
  options?: SpectrumOptions & ChannelOptions & AsyncOptions,
): Promise<Spectrum<Matrix<EntriesOf<X>>>>;
export function welchAsync<X extends AnyVector>(
  x: X,
  options?: SpectrumOptions & ChannelOptions & AsyncOptions,
): Promise<Spectrum<FloatResult<X>>>;
export function welchAsync(
  x: unknown,
  options?: SpectrumOptions & ChannelOptions & AsyncOptions,
): Promise<Spectrum<Signals>> {
  return runAsync(welchSteps(x, options), options);
}

/**
 * The one-sided power spectrum of each windowed segment of a real signal.
 *
 * @example
 * const { times, power } = signal.spectrogram(vec.ramp(12), { segment: 4, sampleRate: 2 });
 * times; // Float64Array [1, 3, 5]
 * [power.rows, power.cols]; // [3, 3]
 */
export function spectrogram<X extends AnyVector>(
  x: X,
  options?: SpectrumOptions,
): Spectrogram<FloatResult<X>> {
  return run(spectrogramSteps(x, options));
}

/**
 * `signal.spectrogram` off the event loop.
 *
 * @example
 * (await signal.spectrogramAsync(vec.ramp(8), { segment: 4 })).times; // Float64Array [2, 6]
 */
export function spectrogramAsync<X extends AnyVector>(
  x: X,
  options?: SpectrumOptions & AsyncOptions,
): Promise<Spectrogram<FloatResult<X>>> {
  return runAsync(spectrogramSteps(x, options), options);
}
