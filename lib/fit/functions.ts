import type { AnyVector } from '../runtime/arrays.js';
import { type AsyncOptions, andThen, run, runAsync } from '../runtime/steps.js';
import { CurveFit } from './curve/result.js';
import { curveSteps } from './curve/steps.js';
import type { CurveData, CurveFunction, CurveOptions } from './curve/types.js';
import {
  generalizedSteps,
  type LogisticOptions,
  type PoissonOptions,
} from './linear/generalized.js';
import { GeneralizedFit } from './linear/generalized-result.js';
import { LinearFit } from './linear/result.js';
import { type LinearOptions, linearSteps, polynomialSteps } from './linear/steps.js';
import type { Predictors } from './linear/terms.js';
import type { WeightOptions } from './observations.js';

/**
 * Linear regression of y on the columns of X. The intercept comes first. A column of text is
 * categorical, with its first level in sorted order as the base. Columns that depend on each other
 * are an error that names them.
 *
 * @example
 * const line = fit.linear({ dose: [0, 1, 2, 3] }, [1, 3, 4, 8]);
 * line.names; // ['intercept', 'dose']
 * line.coefficients; // Float64Array [0.7, 2.2]
 * line.standardErrors[1]; // Math.sqrt(0.18)
 * fit.linear({ city: ['Oslo', 'Bern', 'Oslo'] }, [5, 1, 7]).parameters['city=Oslo']; // 5
 */
export function linear(X: Predictors, y: AnyVector, options?: LinearOptions): LinearFit {
  return new LinearFit(run(linearSteps(X, y, options)));
}

/**
 * `linear` off the event loop.
 *
 * @example
 * (await fit.linearAsync([[1], [2]], [3, 6], { intercept: false })).coefficients; // Float64Array [3]
 */
export function linearAsync(
  X: Predictors,
  y: AnyVector,
  options?: LinearOptions & AsyncOptions,
): Promise<LinearFit> {
  return runAsync(
    andThen(linearSteps(X, y, options), (found) => new LinearFit(found)),
    options,
  );
}

/**
 * Fits a polynomial, with its coefficients from the constant up. It works in a basis that suits the
 * range of x, so `predict` stays accurate for a high degree and for x such as dates.
 *
 * @example
 * fit.polynomial([0, 1, 2, 3], [1, 2, 5, 10], 2).coefficients; // Float64Array [1, 0, 1]
 */
export function polynomial(
  x: AnyVector,
  y: AnyVector,
  degree: number,
  options?: WeightOptions,
): LinearFit {
  return new LinearFit(run(polynomialSteps(x, y, degree, options)));
}

/**
 * `polynomial` off the event loop.
 *
 * @example
 * (await fit.polynomialAsync([0, 1, 2], [1, 3, 5], 1)).predict(10); // 21
 */
export function polynomialAsync(
  x: AnyVector,
  y: AnyVector,
  degree: number,
  options?: WeightOptions & AsyncOptions,
): Promise<LinearFit> {
  return runAsync(
    andThen(polynomialSteps(x, y, degree, options), (found) => new LinearFit(found)),
    options,
  );
}

/**
 * Logistic regression by maximum likelihood, without a penalty. X is as for `linear`, and y holds
 * zeros and ones, booleans, or proportions with their trials as `weights`. Data that some columns
 * predict perfectly have no finite estimate, and are an error that names those columns.
 *
 * @example
 * const model = fit.logistic({ dose: [0, 0, 1, 1, 1, 1] }, [0, 1, 0, 1, 1, 1]);
 * Math.exp(model.parameters.dose); // 3
 * model.predict({ dose: [0, 1] }); // Float64Array [0.5, 0.75]
 */
export function logistic(
  X: Predictors,
  y: AnyVector | readonly boolean[],
  options?: LogisticOptions,
): GeneralizedFit {
  return new GeneralizedFit(run(generalizedSteps('logistic', X, y, options)));
}

/**
 * `logistic` off the event loop.
 *
 * @example
 * (await fit.logisticAsync([0, 1], [0.5, 0.9], { weights: [10, 10] })).predict(1); // 0.9
 */
export function logisticAsync(
  X: Predictors,
  y: AnyVector | readonly boolean[],
  options?: LogisticOptions & AsyncOptions,
): Promise<GeneralizedFit> {
  return runAsync(
    andThen(generalizedSteps('logistic', X, y, options), (found) => new GeneralizedFit(found)),
    options,
  );
}

/**
 * Poisson regression of counts, whose log mean is linear in the columns of X. With `exposure`, the
 * model is that of the count for each unit of exposure, and so is what `predict` gives.
 *
 * @example
 * fit.poisson([0, 1, 2], [3, 6, 12]).predict(3); // 24
 * fit.poisson(['day', 'night'], [30, 4], { exposure: [10, 8] }).predict('night'); // 0.5
 */
export function poisson(X: Predictors, y: AnyVector, options?: PoissonOptions): GeneralizedFit {
  return new GeneralizedFit(run(generalizedSteps('poisson', X, y, options)));
}

/**
 * `poisson` off the event loop.
 *
 * @example
 * (await fit.poissonAsync([0, 1, 2], [1, 2, 4])).coefficients[1]; // Math.LN2
 */
export function poissonAsync(
  X: Predictors,
  y: AnyVector,
  options?: PoissonOptions & AsyncOptions,
): Promise<GeneralizedFit> {
  return runAsync(
    andThen(generalizedSteps('poisson', X, y, options), (found) => new GeneralizedFit(found)),
    options,
  );
}

/**
 * Nonlinear least squares, by the Levenberg-Marquardt method. The model is a formula as `vec.compile` takes
 * it, which is differentiated exactly, or a function that gives all of its values. Check `status`.
 *
 * @example
 * const [x, y] = [[0, 1, 2, 3], [8, 4, 2, 1]];
 * const decay = fit.curve('a * exp(-b * x)', { x }, y, { start: { a: 1, b: 1 } });
 * decay.status; // 'optimal'
 * decay.parameters.b; // Math.LN2
 * fit.curve(({ x }, { a }) => vec.div(a, vec.pow(2, x)), { x }, y, { start: { a: 1 } }).parameters.a; // 8
 */
export function curve<Data extends CurveData, Name extends string>(
  model: string | CurveFunction<Data, Name>,
  data: Data,
  y: AnyVector,
  options: CurveOptions<Name, Data>,
): CurveFit<Name> {
  return new CurveFit(run(curveSteps(model, data, y, options as CurveOptions)));
}

/**
 * `curve` off the event loop. The model and `onStep` may return promises.
 *
 * @example
 * (await fit.curveAsync('x ** p', [1, 2, 3], [1, 8, 27], { start: { p: 1 } })).parameters.p; // 3
 */
export function curveAsync<Data extends CurveData, Name extends string>(
  model: string | CurveFunction<Data, Name>,
  data: Data,
  y: AnyVector,
  options: CurveOptions<Name, Data> & AsyncOptions,
): Promise<CurveFit<Name>> {
  const steps = curveSteps(model, data, y, options as CurveOptions);
  return runAsync(
    andThen(steps, (found) => new CurveFit<Name>(found)),
    options,
  );
}
