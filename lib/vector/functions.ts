export { concat, convert, linspace, ramp, resize, share } from './create.js';
export * from './elementwise.js';
export { cross, normalizeInPlace } from './geometry.js';
export { all, any, count, filter, nonzero, put, take } from './masks.js';
export {
  argsort,
  argsortAsync,
  median,
  medianAsync,
  quantile,
  quantileAsync,
  rank,
  rankAsync,
  sort,
  sortAsync,
} from './order.js';
export {
  argmax,
  argmin,
  dot,
  max,
  mean,
  min,
  norm,
  normSquared,
  std,
  sum,
  variance,
} from './reduce.js';
export {
  interpolate,
  interpolateAsync,
  searchSorted,
  searchSortedAsync,
  topK,
  topKAsync,
  unique,
  uniqueAsync,
} from './search.js';
export { cumprod, cumsum, diff, runningIntegral, trapezoid } from './sequences.js';
export { axpy, clamp, select } from './ternary.js';
