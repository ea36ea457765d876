import { strict } from '../runtime/surplus.js';
import * as functions from './functions.js';

/**
 * Least-squares fits, with their standard errors.
 *
 * @example
 * fit.linear([1, 2, 3], [3, 5, 7]).coefficients; // Float64Array [1, 2]
 */
export const fit: typeof functions = strict({ ...functions });

export * from '../optimize/scalar/index.js';
export * from '../optimize/smooth/index.js';
export type { CurveFit } from './curve/result.js';
export type {
  CurveData,
  CurveFunction,
  CurveOptions,
  CurveProgress,
  CurveStatus,
  Loss,
} from './curve/types.js';
export type { LinearFit, Prediction, PredictionOptions } from './linear/result.js';
export type { LinearOptions, Predictors } from './linear/steps.js';
export type { WeightOptions } from './observations.js';
