export { convolve, convolveAsync, correlate, correlateAsync } from './convolve.js';
export { detrend, detrendAsync } from './detrend.js';
export {
  fft,
  fft2,
  fft2Async,
  fftAsync,
  ifft,
  ifft2,
  ifft2Async,
  ifftAsync,
  irfft,
  irfft2,
  irfft2Async,
  irfftAsync,
  rfft,
  rfft2,
  rfft2Async,
  rfftAsync,
} from './fft.js';
export { butterworth, filter, fir, notch } from './filters/design.js';
export { resample, resampleAsync } from './filters/resample.js';
export { savitzkyGolay, savitzkyGolayAsync } from './filters/savitzky-golay.js';
export {
  fftFrequencies,
  fftShift,
  ifftShift,
  nextFastLength,
  rfftFrequencies,
} from './frequencies.js';
export { hilbert, hilbertAsync } from './hilbert.js';
export { findPeaks, findPeaksAsync } from './peaks.js';
export { exponentialMean, exponentialMeanAsync, rolling, rollingAsync } from './rolling.js';
export { spectrogram, spectrogramAsync, welch, welchAsync } from './spectra.js';
export { istft, istftAsync, stft, stftAsync } from './stft.js';
export { window } from './windows.js';
