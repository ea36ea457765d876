export { compile } from './compile.js';
export { convert, linspace, ramp, resize } from './create.js';
export * from './elementwise.js';
export { cross, normalizeInPlace } from './geometry.js';
export { cumsum, runningIntegral, trapezoid } from './integrate.js';
export { argsort, argsortAsync, quantile, quantileAsync, sort, sortAsync } from './order.js';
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
export { axpy, clamp, select } from './ternary.js';
