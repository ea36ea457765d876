import { checkChoice, checkNonNegative, checkOptions } from '../../runtime/check.js';
import { type SavedFields, STATE } from '../../runtime/models.js';
import { plainSnapshot, type Snapshot } from '../../runtime/snapshot.js';
import { type AsyncOptions, run, runAsync, type Steps } from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import { f } from '../../stats/distributions/functions.js';
import { rounded } from '../../stats/report.js';
import { noiseOf } from '../inference.js';
import { LinearModel, type Prediction } from './model.js';
import { savedEstimates } from './saved.js';
import type { Regression } from './steps.js';
import type { Points } from './terms.js';

/** Options of `LinearFit.predictIntervals`. */
export interface PredictionOptions {
  /** 0.95 by default. */
  level?: number;
  /** The interval for the model's `'mean'`, by default, or for a new `'observation'` of weight 1. */
  of?: 'mean' | 'observation';
}

/**
 * What `fit.linear` and `fit.polynomial` return. It prints as a table. With no more points than
 * coefficients, the standard errors and what follows from them are NaN.
 *
 * @example
 * fit.linear([0, 1, 2, 3], [1, 3, 4, 8]).rSquared; // 24.2 / 26
 */
export class LinearFit extends LinearModel {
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
  readonly #norms: Pick<Regression, 'residualNorm' | 'explained'>;

  /** @internal */
  constructor(found: Regression) {
    super(found);
    const { predictor, residualNorm, explained } = found;
    const slopes = predictor.terms.names.length - Number(predictor.terms.hasIntercept);
    const freedom = found.count - predictor.terms.names.length;
    this.#norms = { residualNorm, explained };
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
  override toString(): string {
    return this.report(
      'Linear fit',
      't',
      `Residual standard error ${rounded(this.residualStandardError, 4)} on ${this.degreesOfFreedom} degrees of freedom`,
      `R² ${rounded(this.rSquared)}, adjusted ${rounded(this.adjustedRSquared)}; F ${rounded(this.fValue, 4)}, p ${rounded(this.fPValue, 3)}`,
    );
  }

  /** @internal */
  [STATE](): Snapshot {
    return plainSnapshot('LinearFit', { ...this.state(), ...this.#norms });
  }

  *#intervalSteps(X: unknown, options?: PredictionOptions & AsyncOptions): Steps<Prediction> {
    const { level = 0.95, of = 'mean' } = checkOptions(options, ['level', 'of', 'signal']);
    const own = checkChoice(of, 'of', ['mean', 'observation']) === 'mean' ? 0 : 1;
    return yield* this.intervalSteps(X, level, own);
  }
}

strict(LinearFit);

export function linearFromFields(fields: SavedFields): LinearFit {
  return new LinearFit({
    ...savedEstimates(fields),
    residualNorm: checkNonNegative(fields.residualNorm, 'residualNorm'),
    explained: checkNonNegative(fields.explained, 'explained'),
  });
}
