import { toMatrix } from '../../matrix/matrix.js';
import { checkNumber, checkOptions, checkSize } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { checkPositive } from '../operands.js';
import type { WindowLike } from '../windows.js';
import { type BandOptions, bandOf, type Cutoff } from './band.js';
import { butterworthSections } from './butterworth.js';
import { Filter, type FilterCoefficients } from './filter.js';
import { SECTION } from './sections.js';
import { sincTaps } from './sinc.js';

/** Options of `signal.fir`. */
export interface FirOptions extends BandOptions {
  /** Hamming's by default. */
  window?: WindowLike;
}

/** Options of `signal.notch`. */
export interface NotchOptions {
  /** By default 2, so that frequencies count in parts of half the sample rate. */
  sampleRate?: number;
  /** The frequency over the width of the notch, between its gains of 1/√2; 30 by default. */
  quality?: number;
}

/** Beyond this, the resonances of a cascade amplify its rounding errors until few digits are left. */
const MAX_ORDER = 64;
const MAX_TAPS = 2 ** 22;

/**
 * A Butterworth filter, whose gain at a cutoff is 1/√2. A band has twice the order, as in SciPy.
 *
 * @example
 * const hum = signal.butterworth(2, [48, 52], { sampleRate: 1000, type: 'bandstop' });
 * complex.abs(hum.response([50]))[0] < 0.01; // true
 */
export function butterworth(order: number, cutoff: Cutoff, options?: BandOptions): Filter {
  const band = bandOf(cutoff, checkOptions(options, ['sampleRate', 'type']));
  const data = butterworthSections(checkSize(order, 'order', 1, MAX_ORDER), band);
  const sections = toMatrix({ rows: data.length / SECTION, cols: SECTION, data });
  return new Filter({ sections, sampleRate: band.sampleRate });
}

/**
 * A filter of that many taps, by the window method. Its gain at a cutoff is ½, and it delays every
 * frequency by (taps − 1)/2 samples.
 *
 * @example
 * complex.abs(signal.fir(101, 100, { sampleRate: 1000 }).response([100]))[0].toFixed(2); // '0.50'
 */
export function fir(taps: number, cutoff: Cutoff, options?: FirOptions): Filter {
  const { window = 'hamming', ...rest } = checkOptions(options, ['sampleRate', 'type', 'window']);
  const band = bandOf(cutoff, rest);
  const count = checkSize(taps, 'taps', 1, MAX_TAPS);
  return new Filter({ taps: sincTaps(count, band, window), sampleRate: band.sampleRate });
}

/**
 * A second-order filter that removes one frequency, such as mains hum, as SciPy's `iirnotch`.
 *
 * @example
 * const hum = signal.notch(50, { sampleRate: 1000, quality: 30 });
 * complex.abs(hum.response([0, 50, 500])); // Float64Array [1, 0, 1]
 */
export function notch(frequency: number, options?: NotchOptions): Filter {
  const { quality = 30, ...rest } = checkOptions(options, ['sampleRate', 'quality']);
  const { edges, sampleRate } = bandOf(checkNumber(frequency, 'frequency'), rest, 'frequency');
  const width = edges[0] / checkPositive(quality, 'quality');
  if (width >= 1)
    fail(
      'ERR_OUT_OF_DOMAIN',
      `quality must be above ${edges[0]}, or the notch is wider than the spectrum`,
    );
  const gain = 1 / (1 + Math.tan((Math.PI * width) / 2));
  const middle = -2 * gain * Math.cos(Math.PI * edges[0]);
  return new Filter({ sections: [[gain, middle, gain, 1, middle, 2 * gain - 1]], sampleRate });
}

/**
 * A filter with coefficients of your own.
 *
 * @example
 * signal.filter({ taps: [1, -1] }).apply([1, 4, 9]); // Float64Array [1, 3, 5]
 * signal.filter({ b: [2], a: [2, -1] }).apply([8, 0, 0]); // Float64Array [8, 4, 2]
 */
export function filter(coefficients: FilterCoefficients): Filter {
  return new Filter(coefficients);
}
