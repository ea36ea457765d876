export type { SplineEnd, SplineOptions } from './fit.js';
export { CubicSpline, type EvaluateOptions } from './spline.js';
