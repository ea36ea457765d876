export type { BinOptions } from './binning.js';
export type { BoxCorner, BoxOptions, BoxProbability } from './box.js';
export {
  type CorrelationOptions,
  correlation,
  correlationAsync,
  covariance,
  covarianceAsync,
} from './covariance.js';
export * from './distributions/index.js';
export { type GroupKeys, type Groups, groupBy, groupByAsync } from './groups.js';
export { type Histogram, type HistogramOptions, histogram, histogramAsync } from './histogram.js';
export * from './hypothesis/index.js';
export { type KMeans, type KMeansOptions, kMeans, kMeansAsync } from './kmeans.js';
export { MultivariateNormal } from './normal.js';
export { type PCA, type PCAOptions, pca, pcaAsync } from './pca.js';
export { type NormalOptions, Random, type UniformOptions } from './random.js';
export type { ChoiceOptions, IntegerOptions } from './sampling.js';
