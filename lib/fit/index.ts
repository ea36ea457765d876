import { strict } from '../runtime/surplus.js';
import * as functions from './functions.js';

/**
 * Regressions and curve fits, with their standard errors.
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
export type { LogisticOptions, PoissonOptions } from './linear/generalized.js';
export type { GeneralizedFit } from './linear/generalized-result.js';
export type { CoefficientSummary, Prediction } from './linear/model.js';
export type { LinearFit, PredictionOptions } from './linear/result.js';
export type { LinearOptions } from './linear/steps.js';
export type { Predictors } from './linear/terms.js';
export type { WeightOptions } from './observations.js';
