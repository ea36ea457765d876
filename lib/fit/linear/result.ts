import { INSPECT } from '../../matrix/display.js';
import { type SymmetricMatrix, toSymmetric } from '../../matrix/symmetric.js';
import { checkChoice, checkOptions } from '../../runtime/check.js';
import { plainFields } from '../../runtime/models.js';
import {
  type AsyncOptions,
  run,
  runAsync,
  runAsyncPlain,
  type Steps,
} from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import { f } from '../../stats/distributions/functions.js';
import * as vec from '../../vector/functions.js';
import { criticalValue, intervalsOf, type Noise, noiseOf, pValuesOf } from '../inference.js';
import { rounded, table } from '../report.js';
import { type Points, type Predictor, predictSteps, type Regression } from './steps.js';

type Each<X> = X extends number ? number : Float64Array;

/** Options of `LinearFit.predictIntervals`. */
export interface PredictionOptions {
  /** 0.95 by default. */
  level?: number;
  /** The interval for the model's `'mean'`, by default, or for a new `'observation'` of weight 1. */
  of?: 'mean' | 'observation';
}

/** What `LinearFit.predictIntervals` returns. */
export interface Prediction {
  values: Float64Array;
  standardErrors: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

/**
 * What `fit.linear` and `fit.polynomial` return. It prints as a table. With no more points than
 * coefficients, the standard errors and what follows from them are NaN.
 *
 * @example
 * fit.linear([0, 1, 2, 3], [1, 3, 4, 8]).rSquared; // 24.2 / 26
 */
export class LinearFit {
  /** One for each coefficient. */
  readonly names: string[];
  readonly coefficients: Float64Array;
  readonly standardErrors: Float64Array;
  readonly tValues: Float64Array;
  /** Two-sided, for the hypothesis that a coefficient is zero. */
  readonly pValues: Float64Array;
  readonly covariance: SymmetricMatrix;
  /** y less the model, without weights. */
  readonly residuals: Float64Array;
  /** With weights. */
  readonly residualSumOfSquares: number;
  readonly residualStandardError: number;
  readonly degreesOfFreedom: number;
  /** About the mean of y, or about zero if there is no intercept. */
  readonly rSquared: number;
  readonly adjustedRSquared: number;
  /** For the hypothesis that all coefficients but the intercept are zero. */
  readonly fValue: number;
  readonly fPValue: number;
  readonly #predictor: Predictor;
  readonly #noise: Noise;

  /** @internal */
  constructor(found: Regression) {
    const { predictor, residualNorm, explained } = found;
    const { standardErrors, covariance, noise } = found.uncertainty;
    const slopes = predictor.terms.names.length - Number(predictor.terms.hasIntercept);
    const freedom = found.count - predictor.terms.names.length;
    this.#predictor = predictor;
    this.#noise = noise;
    this.names = [...predictor.terms.names];
    this.coefficients = found.coefficients;
    this.standardErrors = standardErrors;
    this.tValues = found.coefficients.map((value, j) => value / standardErrors[j]);
    this.pValues = pValuesOf(this.tValues, noise);
    this.covariance = toSymmetric(covariance);
    this.residuals = found.residuals;
    this.residualSumOfSquares = residualNorm ** 2;
    this.residualStandardError = noiseOf(residualNorm, freedom).std;
    this.degreesOfFreedom = freedom;
    this.rSquared = 1 / (1 + (residualNorm / explained) ** 2);
    this.adjustedRSquared =
      1 -
      (this.residualStandardError / Math.hypot(residualNorm, explained)) ** 2 * (freedom + slopes);
    this.fValue = (explained / this.residualStandardError) ** 2 / slopes;
    this.fPValue = Number.isNaN(this.fValue) ? NaN : f(slopes, freedom).survival(this.fValue);
  }

  /**
   * For each coefficient, by Student's t.
   *
   * @example
   * const { lower, upper } = fit.linear([0, 1, 2, 3], [1, 3, 4, 8]).confidenceIntervals({ level: 0.9 });
   * lower[1] > 0 && upper[1] < 4; // true
   */
  confidenceIntervals(options?: { level?: number }): { lower: Float64Array; upper: Float64Array } {
    const { level = 0.95 } = checkOptions(options, ['level']);
    return intervalsOf(this.coefficients, this.standardErrors, criticalValue(level, this.#noise));
  }

  /**
   * The model at new points, given as X was. A model of several columns takes a vector,
   * or numbers by name, as one point.
   *
   * @example
   * fit.linear([1, 2, 3], [3, 5, 7]).predict([0, 10]); // Float64Array [1, 21]
   */
  predict<X extends Points>(X: X): Each<X> {
    return run(this.#predictSteps(X));
  }

  /**
   * `predict` off the event loop.
   *
   * @example
   * await fit.linear([1, 2, 3], [3, 5, 7]).predictAsync([[4]]); // Float64Array [9]
   */
  predictAsync<X extends Points>(X: X, options?: AsyncOptions): Promise<Each<X>> {
    return runAsyncPlain(this.#predictSteps(X), options);
  }

  /**
   * `predict`, with standard errors and intervals.
   *
   * @example
   * fit.linear([0, 1, 2, 3], [1, 3, 4, 8]).predictIntervals([1.5]).standardErrors; // Float64Array [Math.sqrt(0.225)]
   */
  predictIntervals(X: Points, options?: PredictionOptions): Prediction {
    return run(this.#intervalSteps(X, options));
  }

  /**
   * `predictIntervals` off the event loop.
   *
   * @example
   * const line = fit.linear([0, 1, 2, 3], [1, 3, 4, 8]);
   * (await line.predictIntervalsAsync([1.5], { of: 'observation' })).values; // Float64Array [4]
   */
  predictIntervalsAsync(
    X: Points,
    options?: PredictionOptions & AsyncOptions,
  ): Promise<Prediction> {
    return runAsync(this.#intervalSteps(X, options), options);
  }

  /**
   * The table that `console.log` shows.
   *
   * @example
   * fit.linear([0, 1, 2, 3], [1, 3, 4, 8]).toString().includes('intercept'); // true
   */
  toString(): string {
    const { lower, upper } = this.confidenceIntervals();
    const rows = this.names.map((name, j) => [
      name,
      rounded(this.coefficients[j]),
      rounded(this.standardErrors[j], 4),
      rounded(this.tValues[j], 4),
      rounded(this.pValues[j], 3),
      rounded(lower[j]),
      rounded(upper[j]),
    ]);
    return [
      `Linear fit of ${this.degreesOfFreedom + rows.length} points`,
      ...table([['', 'estimate', 'std. error', 't', 'p', '2.5%', '97.5%'], ...rows]),
      `Residual standard error ${rounded(this.residualStandardError, 4)} on ${this.degreesOfFreedom} degrees of freedom`,
      `R² ${rounded(this.rSquared)}, adjusted ${rounded(this.adjustedRSquared)}; F ${rounded(this.fValue, 4)}, p ${rounded(this.fPValue, 3)}`,
    ].join('\n');
  }

  /**
   * The fields, with plain arrays.
   *
   * @example
   * JSON.parse(JSON.stringify(fit.linear([0, 1, 2], [1, 3, 5]))).coefficients; // [1, 2]
   */
  toJSON(): Record<string, unknown> {
    return plainFields(this);
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  *#predictSteps<X>(X: X): Steps<Each<X>> {
    const [values] = yield* predictSteps(this.#predictor, X, false);
    return (typeof X === 'number' ? values[0] : values) as Each<X>;
  }

  *#intervalSteps(X: unknown, options?: PredictionOptions & AsyncOptions): Steps<Prediction> {
    const { level = 0.95, of = 'mean' } = checkOptions(options, ['level', 'of', 'signal']);
    const own = checkChoice(of, 'of', ['mean', 'observation']) === 'mean' ? 0 : 1;
    const critical = criticalValue(level, this.#noise);
    const [values, unitErrors] = yield* predictSteps(this.#predictor, X, true);
    const standardErrors = vec.mul(vec.hypot(unitErrors, own), this.#noise.std);
    return { values, standardErrors, ...intervalsOf(values, standardErrors, critical) };
  }
}

strict(LinearFit);
