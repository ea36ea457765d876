import { checkChoice, checkNonNegative, checkOptions, checkSize } from '../../runtime/check.js';
import { type SavedFields, STATE } from '../../runtime/models.js';
import { plainSnapshot, type Snapshot } from '../../runtime/snapshot.js';
import { type AsyncOptions, run, runAsync, type Steps } from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import { rounded } from '../../stats/report.js';
import * as vec from '../../vector/functions.js';
import { FAMILIES, type GeneralizedRegression } from './generalized.js';
import { LinearModel, type Prediction } from './model.js';
import { savedEstimates } from './saved.js';
import type { Points } from './terms.js';

/**
 * What `fit.logistic` and `fit.poisson` return. It prints as a table. The coefficients are on the
 * scale of the log odds or of the log mean, and `predict` gives probabilities or means.
 *
 * @example
 * Math.exp(fit.poisson(['a', 'a', 'b', 'b'], [1, 3, 5, 7]).parameters['x=b']); // 3
 */
export class GeneralizedFit extends LinearModel {
  readonly family: 'logistic' | 'poisson';
  /** Twice what the log likelihood falls short of that of a perfect fit. */
  readonly deviance: number;
  /** That of the intercept alone, or of no term at all if there is no intercept. */
  readonly nullDeviance: number;
  /** The points that have weight, less the coefficients. */
  readonly degreesOfFreedom: number;
  readonly iterations: number;

  /** @internal */
  constructor(found: GeneralizedRegression) {
    super(found);
    this.family = found.family;
    this.deviance = found.deviance;
    this.nullDeviance = found.nullDeviance;
    this.degreesOfFreedom = found.count - found.coefficients.length;
    this.iterations = found.iterations;
  }

  /**
   * `predict`, with standard errors and intervals for the mean. The intervals are those of the
   * linear predictor, transformed, so a probability's stays between 0 and 1.
   *
   * @example
   * fit.poisson(['a', 'a', 'b', 'b'], [1, 3, 5, 7]).predictIntervals(['a']).standardErrors; // Float64Array [1]
   */
  predictIntervals(X: Points, options?: { level?: number }): Prediction {
    return run(this.#intervalSteps(X, options));
  }

  /**
   * `predictIntervals` off the event loop.
   *
   * @example
   * (await fit.logistic([0, 0, 1, 1], [0, 1, 0, 1]).predictIntervalsAsync([1])).values; // Float64Array [0.5]
   */
  predictIntervalsAsync(
    X: Points,
    options?: { level?: number } & AsyncOptions,
  ): Promise<Prediction> {
    return runAsync(this.#intervalSteps(X, options), options);
  }

  /**
   * The table that `console.log` shows.
   *
   * @example
   * fit.logistic([0, 0, 1, 1], [0, 1, 0, 1]).toString().includes('Deviance'); // true
   */
  override toString(): string {
    return this.report(
      this.family === 'logistic' ? 'Logistic fit' : 'Poisson fit',
      'z',
      `Deviance ${rounded(this.deviance)} on ${this.degreesOfFreedom} degrees of freedom; null deviance ${rounded(this.nullDeviance)}`,
    );
  }

  /** @internal */
  [STATE](): Snapshot {
    return plainSnapshot('GeneralizedFit', this.state());
  }

  /** @internal */
  protected override toMeans(eta: Float64Array): Float64Array {
    if (this.family === 'poisson') return vec.exp(eta, eta);
    return vec.div(1, vec.add(vec.exp(vec.neg(eta, eta), eta), 1, eta), eta);
  }

  *#intervalSteps(X: unknown, options?: { level?: number } & AsyncOptions): Steps<Prediction> {
    const { level } = checkOptions(options, ['level', 'signal']);
    const { values, standardErrors, lower, upper } = yield* this.intervalSteps(X, level, 0);
    // By the delta method, the error of the mean is that of η times dμ/dη, which is μ or μ·(1 − μ).
    if (this.family === 'logistic')
      vec.mul(standardErrors, this.toMeans(vec.neg(values)), standardErrors);
    for (const eta of [values, lower, upper]) this.toMeans(eta);
    return {
      values,
      standardErrors: vec.mul(standardErrors, values, standardErrors),
      lower,
      upper,
    };
  }
}

strict(GeneralizedFit);

export function generalizedFromFields(fields: SavedFields): GeneralizedFit {
  return new GeneralizedFit({
    ...savedEstimates(fields),
    family: checkChoice(fields.family, 'family', FAMILIES),
    deviance: checkNonNegative(fields.deviance, 'deviance'),
    nullDeviance: checkNonNegative(fields.nullDeviance, 'nullDeviance'),
    iterations: checkSize(fields.iterations, 'iterations'),
  });
}
