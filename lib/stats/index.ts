export type { BinOptions } from './binning.js';
export {
  type CorrelationOptions,
  correlation,
  correlationAsync,
  covariance,
  covarianceAsync,
} from './covariance.js';
export { type Histogram, type HistogramOptions, histogram, histogramAsync } from './histogram.js';
export { MultivariateNormal } from './normal.js';
export { type NormalOptions, Random, type UniformOptions } from './random.js';
export type { ChoiceOptions, IntegerOptions } from './sampling.js';
