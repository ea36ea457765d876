export type { BinOptions } from './binning.js';
export { type Histogram, type HistogramOptions, histogram, histogramAsync } from './histogram.js';
