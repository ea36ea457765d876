import { INSPECT } from '../../matrix/display.js';
import { type SymmetricMatrix, toSymmetric } from '../../matrix/symmetric.js';
import { checkChoice, checkOptions } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { modelJSON } from '../../runtime/models.js';
import { type AsyncOptions, run, runAsyncPlain, type Steps } from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import { rounded, table } from '../../stats/report.js';
import * as vec from '../../vector/functions.js';
import { criticalValue, intervalsOf, type Noise, pValuesOf } from '../inference.js';
import { type Estimates, type Predictor, predictSteps } from './steps.js';
import { type Each, isValue, type Points } from './terms.js';

/** What `predictIntervals` returns. */
export interface Prediction {
  values: Float64Array;
  standardErrors: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

/** One row of a fit's table. `lower` and `upper` are the ends of its confidence interval. */
export interface CoefficientSummary {
  estimate: number;
  standardError: number;
  tValue: number;
  pValue: number;
  lower: number;
  upper: number;
}

/** What linear, logistic and Poisson regressions share. */
export abstract class LinearModel {
  /** One for each coefficient. A level of a categorical column is named as in `'city=Oslo'`. */
  readonly names: string[];
  readonly coefficients: Float64Array;
  readonly standardErrors: Float64Array;
  /** Each coefficient over its standard error. In a logistic or Poisson fit, this is Wald's z. */
  readonly tValues: Float64Array;
  /** Two-sided, for the hypothesis that a coefficient is zero. */
  readonly pValues: Float64Array;
  readonly covariance: SymmetricMatrix;
  /** y less the model, without weights. */
  readonly residuals: Float64Array;
  readonly #predictor: Predictor;
  readonly #noise: Noise;
  readonly #count: number;

  /** @internal */
  constructor(found: Estimates) {
    const { standardErrors, covariance, noise } = found.uncertainty;
    this.#predictor = found.predictor;
    this.#noise = noise;
    this.#count = found.count;
    this.names = [...found.predictor.terms.names];
    this.coefficients = found.coefficients;
    this.standardErrors = standardErrors;
    this.tValues = found.coefficients.map((value, j) => value / standardErrors[j]);
    this.pValues = pValuesOf(this.tValues, noise);
    this.covariance = toSymmetric(covariance);
    this.residuals = found.residuals;
  }

  /**
   * The coefficients by name.
   *
   * @example
   * fit.linear({ dose: [0, 1, 2] }, [1, 3, 5]).parameters; // { intercept: 1, dose: 2 }
   */
  get parameters(): Record<string, number> {
    return Object.fromEntries(
      this.names.map((name) => [name, this.coefficients[this.#indexOf(name)]]),
    );
  }

  /**
   * One coefficient by its name, with its test and its confidence interval.
   *
   * @example
   * const { estimate, standardError } = fit.linear({ dose: [0, 1, 2, 3] }, [1, 3, 4, 8]).coefficient('dose');
   * [estimate, standardError]; // [2.2, Math.sqrt(0.18)]
   */
  coefficient(name: string, options?: { level?: number }): CoefficientSummary {
    const j = this.#indexOf(checkChoice(name, 'name', this.names));
    const { lower, upper } = this.confidenceIntervals(options);
    return {
      estimate: this.coefficients[j],
      standardError: this.standardErrors[j],
      tValue: this.tValues[j],
      pValue: this.pValues[j],
      lower: lower[j],
      upper: upper[j],
    };
  }

  /**
   * For each coefficient, by Student's t, or by the normal distribution where the noise is known.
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
   * The model's mean at new points, given as X was. A model of several columns takes a vector,
   * or values by name, as one point.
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
   * The fields, with plain arrays, and a `snapshot` with what else `io.restore` needs.
   *
   * @example
   * JSON.parse(JSON.stringify(fit.linear([0, 1, 2], [1, 3, 5]))).coefficients; // [1, 2]
   */
  toJSON(): Record<string, unknown> {
    return modelJSON(this);
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** @internal From the linear predictor to the mean, in place. */
  protected toMeans(values: Float64Array): Float64Array {
    return values;
  }

  /** @internal What a snapshot needs besides the fields. */
  protected state(): object {
    const { terms, frame, series, inverse } = this.#predictor;
    const { variables, hasIntercept, isPolynomial } = terms;
    return {
      variables,
      hasIntercept,
      isPolynomial,
      frame,
      series,
      inverse,
      noise: this.#noise,
      count: this.#count,
    };
  }

  /** @internal */
  protected report(title: string, statistic: string, ...summary: string[]): string {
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
    const head = ['', 'estimate', 'std. error', statistic, 'p', '2.5%', '97.5%'];
    return [`${title} of ${this.#count} points`, ...table([head, ...rows]), ...summary].join('\n');
  }

  /** @internal Of the linear predictor. `own` is the noise of a point itself, in standard deviations. */
  protected *intervalSteps(X: unknown, level: unknown, own: number): Steps<Prediction> {
    const critical = criticalValue(level, this.#noise);
    const [values, unitErrors] = yield* predictSteps(this.#predictor, X, true);
    const standardErrors = vec.mul(vec.hypot(unitErrors, own), this.#noise.std);
    return { values, standardErrors, ...intervalsOf(values, standardErrors, critical) };
  }

  #indexOf(name: string): number {
    const j = this.names.indexOf(name);
    if (!this.names.includes(name, j + 1)) return j;
    fail(
      'ERR_INVALID_VALUE',
      `two coefficients are named '${name}'; rename the column, or read coefficients by index`,
    );
  }

  *#predictSteps<X>(X: X): Steps<Each<X>> {
    const values = this.toMeans((yield* predictSteps(this.#predictor, X, false))[0]);
    return (isValue(X) ? values[0] : values) as Each<X>;
  }
}

strict(LinearModel);
