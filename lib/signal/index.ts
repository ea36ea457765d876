import { strict } from '../runtime/surplus.js';
import * as functions from './functions.js';

/**
 * Fourier transforms, convolution, spectra, filters, peaks and rolling statistics.
 *
 * @example
 * complex.abs(signal.rfft([1, 0, -1, 0])); // Float64Array [0, 2, 0]
 */
export const signal: typeof functions = strict({ ...functions });

export type { ChannelOptions, SignalMatrix } from './channels.js';
export { complex } from './complex/index.js';
export type { ComplexOperand, Polar } from './complex/steps.js';
export type { ConvolveOptions } from './convolve.js';
export type { DetrendOptions } from './detrend.js';
export type { Transformed } from './fft.js';
export type { BandOptions } from './filters/band.js';
export type { FirOptions, NotchOptions } from './filters/design.js';
export type { Filter, FilterCoefficients, ZeroPhaseOptions } from './filters/filter.js';
export type { ResampleOptions } from './filters/resample.js';
export type { SavitzkyGolayOptions } from './filters/savitzky-golay.js';
export type { ApplyOptions, FilterStream, StreamOptions } from './filters/stream.js';
export type { FrequencyOptions, ShiftOptions } from './frequencies.js';
export type { PeakOptions, Peaks } from './peaks.js';
export type { ExponentialOptions, RollingOptions, RollingStatistic } from './rolling.js';
export type { Spectrogram, Spectrum, SpectrumOptions } from './spectra.js';
export type { InverseStftOptions, Stft, StftOptions } from './stft.js';
export type { Fft2Options, FftOptions, InverseFft2Options } from './transform.js';
export type { WindowKind, WindowLike } from './windows.js';
