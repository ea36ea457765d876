import { INSPECT } from '../../matrix/display.js';
import { type SymmetricMatrix, toSymmetric } from '../../matrix/symmetric.js';
import { checkFunction, checkOptions } from '../../runtime/check.js';
import { modelJSON, type SavedFields, STATE } from '../../runtime/models.js';
import { plainSnapshot, type Snapshot } from '../../runtime/snapshot.js';
import { type AsyncOptions, run, runAsyncPlain, type Steps } from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import { rounded, table } from '../../stats/report.js';
import { criticalValue, type Noise, noiseOf } from '../inference.js';
import { savedCurve } from './saved.js';
import type { Curve, Predictor } from './steps.js';
import type { CurveData, CurveFunction, CurveStatus } from './types.js';

type Each<X> = X extends number ? number : Float64Array;

/**
 * What `fit.curve` returns. It prints as a table.
 *
 * @example
 * fit.curve('a * b * x', [1, 2, 3], [2, 4, 7], { start: { a: 1, b: 1 } }).undetermined; // ['a', 'b']
 */
export class CurveFit<Name extends string = string> {
  readonly status: CurveStatus;
  /** The cause of trouble, or the parameters that are undetermined. */
  readonly message: string | undefined;
  /** The best that were found, whatever the status. */
  readonly parameters: Record<Name, number>;
  /** From the linearised model, without regard to bounds: 0 if fixed, and infinite if undetermined. */
  readonly standardErrors: Record<Name, number>;
  /** The order of the parameters in `covariance`. */
  readonly names: Name[];
  readonly covariance: SymmetricMatrix;
  /** The parameters that have no effect, or whose effects the data cannot tell apart. */
  readonly undetermined: Name[];
  readonly atBounds: Name[];
  /** y less the model, without weights. */
  readonly residuals: Float64Array;
  /** With weights. */
  readonly residualSumOfSquares: number;
  readonly residualStandardError: number;
  readonly degreesOfFreedom: number;
  readonly rSquared: number;
  /** What was minimised: `residualSumOfSquares`, or the sum of a robust loss. */
  readonly cost: number;
  /** Of a robust loss, as given or as estimated. */
  readonly lossScale: number | undefined;
  readonly iterations: number;
  /** Calls of the function, or passes of the formula over the data. */
  readonly evaluations: number;
  readonly seconds: number;
  readonly #fixed: string[];
  readonly #noise: Noise;
  readonly #predictor: Predictor;
  readonly #saved: object;

  /** @internal */
  constructor(found: Curve) {
    const { covariance, standardErrors, noise } = found.uncertainty;
    this.status = found.status;
    this.message = found.message;
    this.parameters = found.parameters;
    this.names = Object.keys(found.parameters) as Name[];
    this.undetermined = found.undetermined as Name[];
    this.covariance = toSymmetric(covariance);
    for (const i of this.undetermined.map((name) => this.names.indexOf(name))) {
      standardErrors[i] = Infinity;
      for (const j of this.names.keys()) this.covariance.set(i, j, i === j ? Infinity : NaN);
    }
    this.standardErrors = this.#byName((_, j) => standardErrors[j]);
    this.atBounds = found.atBounds as Name[];
    this.residuals = found.residuals;
    this.residualSumOfSquares = found.residualNorm ** 2;
    this.residualStandardError = noiseOf(found.residualNorm, found.freedom).std;
    this.degreesOfFreedom = found.freedom;
    this.rSquared = 1 - (found.residualNorm / found.totalNorm) ** 2;
    this.cost = found.cost;
    this.lossScale = found.lossScale;
    this.iterations = found.effort.iterations;
    this.evaluations = found.effort.evaluations;
    this.seconds = found.effort.seconds;
    this.#fixed = found.fixed;
    this.#noise = noise;
    this.#predictor = found.predictor;
    this.#saved = { ...found.source, residualNorm: found.residualNorm, totalNorm: found.totalNorm };
  }

  /**
   * For each parameter, by Student's t.
   *
   * @example
   * const { lower, upper } = fit.curve('a * x', [1, 2, 3], [2, 4, 7], { start: { a: 1 } }).confidenceIntervals();
   * lower.a > 1 && upper.a < 3; // true
   */
  confidenceIntervals(options?: {
    level?: number;
  }): Record<'lower' | 'upper', Record<Name, number>> {
    const critical = criticalValue(checkOptions(options, ['level']).level ?? 0.95, this.#noise);
    const end = (side: number) =>
      this.#byName((name) => this.parameters[name] + side * critical * this.standardErrors[name]);
    return { lower: end(-1), upper: end(1) };
  }

  /**
   * The model at other data.
   *
   * @example
   * fit.curve('a * x', [1, 2], [3, 6], { start: { a: 1 } }).predict({ x: [10] }); // Float64Array [30]
   */
  predict<Data extends CurveData | number>(data: Data): Each<Data> {
    return run(this.#predictSteps(data));
  }

  /**
   * `predict` off the event loop.
   *
   * @example
   * await fit.curve('a * x', [1, 2], [3, 6], { start: { a: 1 } }).predictAsync(10); // 30
   */
  predictAsync<Data extends CurveData | number>(
    data: Data,
    options?: AsyncOptions,
  ): Promise<Each<Data>> {
    return runAsyncPlain(this.#predictSteps(data), options);
  }

  /**
   * A copy that predicts with this function. A snapshot holds a formula but never code, so a restored
   * fit of a function needs that function again.
   *
   * @example
   * let model = fit.curve((x, { a }) => vec.mul(x, a), [1, 2], [3, 6], { start: { a: 1 } });
   * model = io.restore(JSON.stringify(model));
   * model.withFunction((x, { a }) => vec.mul(x, a)).predict(10); // 30
   */
  withFunction<Data extends CurveData = Float64Array, Key extends string = Name>(
    model: CurveFunction<Data, Key>,
  ): CurveFit<Name> {
    return new CurveFit(savedCurve({ ...this, ...this[STATE]() }, checkFunction(model, 'model')));
  }

  /**
   * The table that `console.log` shows.
   *
   * @example
   * fit.curve('a * x', [1, 2], [3, 6], { start: { a: 1 } }).toString().includes('optimal'); // true
   */
  toString(): string {
    const { lower, upper } = this.confidenceIntervals();
    const notes = {
      fixed: this.#fixed,
      undetermined: this.undetermined,
      'at a bound': this.atBounds,
    };
    const rows = this.names.map((name) => [
      name,
      rounded(this.parameters[name]),
      rounded(this.standardErrors[name], 4),
      rounded(lower[name]),
      rounded(upper[name]),
      Object.entries(notes).find(([, names]) => names.includes(name))?.[0] ?? '',
    ]);
    const ending = this.status === 'optimal' ? this.status : `NOT CONVERGED (${this.status})`;
    return [
      `Curve fit of ${this.residuals.length} points: ${ending} after ${this.iterations} iterations`,
      ...(this.message ? [`Note: ${this.message}`] : []),
      ...table([['', 'estimate', 'std. error', '2.5%', '97.5%', ''], ...rows]),
      `Residual standard error ${rounded(this.residualStandardError, 4)} on ${this.degreesOfFreedom} degrees of freedom; R² ${rounded(this.rSquared)}`,
    ].join('\n');
  }

  /**
   * The fields, with plain arrays, and a `snapshot` with what else `io.restore` needs.
   *
   * @example
   * JSON.parse(JSON.stringify(fit.curve('a * x', { x: [1, 2] }, [3, 6], { start: { a: 1 } }))).parameters.a; // 3
   */
  toJSON(): Record<string, unknown> {
    return modelJSON(this);
  }

  /** @internal */
  [STATE](): Snapshot {
    return plainSnapshot('CurveFit', { ...this.#saved, fixed: this.#fixed, noise: this.#noise });
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  #byName(value: (name: Name, index: number) => number): Record<Name, number> {
    return Object.fromEntries(this.names.map((name, j) => [name, value(name, j)])) as Record<
      Name,
      number
    >;
  }

  *#predictSteps<Data>(data: Data): Steps<Each<Data>> {
    const isNumber = typeof data === 'number';
    const values = yield* this.#predictor({ ...this.parameters }, isNumber ? [data] : data);
    return (isNumber ? values[0] : values) as Each<Data>;
  }
}

strict(CurveFit);

export const curveFromFields = (fields: SavedFields): CurveFit => new CurveFit(savedCurve(fields));
