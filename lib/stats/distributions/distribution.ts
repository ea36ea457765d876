import { INSPECT } from '../../matrix/display.js';
import { type AnyVector, uninitialized } from '../../runtime/arrays.js';
import { checkSize } from '../../runtime/check.js';
import { fail, failType } from '../../runtime/errors.js';
import { type AsyncOptions, lend, run, runAsyncPlain, type Steps } from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import { asFloat64 } from '../../runtime/vectors.js';
import { Random, type RandomAndOptions, randomAndOptions } from '../random.js';
import { type Law, native, QUERIES, type Query } from './native.js';

type Argument = number | AnyVector;
type Each<X> = X extends number ? number : Float64Array;

/**
 * A distribution of one variable, as `distributions` makes it. Its functions take a number or a
 * vector, and give NaN for NaN.
 *
 * @example
 * const { mean, std } = distributions.poisson(9);
 * [mean, std]; // [9, 3]
 */
export class Distribution {
  /** That of the function which made it. */
  readonly name: string;
  readonly parameters: Readonly<Record<string, number>>;
  /** NaN if there is none. */
  readonly mean: number;
  readonly variance: number;
  readonly std: number;
  readonly #law: Law;

  /** @internal */
  constructor(
    name: string,
    parameters: Record<string, number>,
    law: Law,
    [mean, variance, std = Math.sqrt(variance)]: [mean: number, variance: number, std?: number],
  ) {
    this.name = name;
    this.parameters = Object.freeze(parameters);
    this.mean = mean;
    this.variance = variance;
    this.std = std;
    this.#law = law;
  }

  /**
   * The density, or for counts the probability of exactly x.
   *
   * @example
   * distributions.binomial(2, 0.5).pdf([0, 1, 2]); // Float64Array [0.25, 0.5, 0.25]
   */
  pdf<X extends Argument>(x: X): Each<X> {
    return this.#evaluate('pdf', x);
  }

  /**
   * `pdf` off the event loop.
   *
   * @example
   * await distributions.uniform().pdfAsync([0.5, 2]); // Float64Array [1, 0]
   */
  pdfAsync<X extends Argument>(x: X, options?: AsyncOptions): Promise<Each<X>> {
    return runAsyncPlain(this.#steps('pdf', x), options);
  }

  /**
   * The logarithm of `pdf`, which stays finite where that underflows.
   *
   * @example
   * distributions.exponential().logPdf(5000); // -5000
   */
  logPdf<X extends Argument>(x: X): Each<X> {
    return this.#evaluate('logPdf', x);
  }

  /**
   * `logPdf` off the event loop.
   *
   * @example
   * await distributions.exponential().logPdfAsync([2]); // Float64Array [-2]
   */
  logPdfAsync<X extends Argument>(x: X, options?: AsyncOptions): Promise<Each<X>> {
    return runAsyncPlain(this.#steps('logPdf', x), options);
  }

  /**
   * The probability of a value up to x.
   *
   * @example
   * distributions.studentT(1).cdf(1); // 0.75
   */
  cdf<X extends Argument>(x: X): Each<X> {
    return this.#evaluate('cdf', x);
  }

  /**
   * `cdf` off the event loop.
   *
   * @example
   * await distributions.normal().cdfAsync([0]); // Float64Array [0.5]
   */
  cdfAsync<X extends Argument>(x: X, options?: AsyncOptions): Promise<Each<X>> {
    return runAsyncPlain(this.#steps('cdf', x), options);
  }

  /**
   * The probability of a value above x. It keeps the digits that 1 − `cdf` would lose.
   *
   * @example
   * Math.log(distributions.chiSquared(2).survival(1000)); // -500
   */
  survival<X extends Argument>(x: X): Each<X> {
    return this.#evaluate('survival', x);
  }

  /**
   * `survival` off the event loop.
   *
   * @example
   * await distributions.normal().survivalAsync([0]); // Float64Array [0.5]
   */
  survivalAsync<X extends Argument>(x: X, options?: AsyncOptions): Promise<Each<X>> {
    return runAsyncPlain(this.#steps('survival', x), options);
  }

  /**
   * The least x whose `cdf` reaches p.
   *
   * @example
   * distributions.poisson(4).quantile([0.05, 0.5, 0.95]); // Float64Array [1, 4, 8]
   */
  quantile<X extends Argument>(p: X): Each<X> {
    return this.#evaluate('quantile', p);
  }

  /**
   * `quantile` off the event loop.
   *
   * @example
   * await distributions.normal({ mean: 3 }).quantileAsync([0.5]); // Float64Array [3]
   */
  quantileAsync<X extends Argument>(p: X, options?: AsyncOptions): Promise<Each<X>> {
    return runAsyncPlain(this.#steps('quantile', p), options);
  }

  /**
   * The least x whose `survival` is p or less: the quantile at 1 − p, without rounding that.
   *
   * @example
   * distributions.chiSquared(2).inverseSurvival(Math.exp(-500)); // 1000
   */
  inverseSurvival<X extends Argument>(p: X): Each<X> {
    return this.#evaluate('inverseSurvival', p);
  }

  /**
   * `inverseSurvival` off the event loop.
   *
   * @example
   * await distributions.uniform().inverseSurvivalAsync([0.25]); // Float64Array [0.75]
   */
  inverseSurvivalAsync<X extends Argument>(p: X, options?: AsyncOptions): Promise<Each<X>> {
    return runAsyncPlain(this.#steps('inverseSurvival', p), options);
  }

  /**
   * Draws `count` numbers. Without `random`, they differ from run to run.
   *
   * @example
   * distributions.gamma(2, 3).sample(100, new Random(1)).length; // 100
   */
  sample(count: number, random?: Random): Float64Array {
    return run(this.#sampleSteps(count, random));
  }

  /**
   * `sample` off the event loop.
   *
   * @example
   * await distributions.binomial(5, 1).sampleAsync(2, new Random(1)); // Float64Array [5, 5]
   */
  sampleAsync(count: number, ...rest: RandomAndOptions): Promise<Float64Array> {
    const [random, options] = randomAndOptions(rest);
    return runAsyncPlain(this.#sampleSteps(count, random), options);
  }

  /** @internal */
  [INSPECT](
    _depth: number,
    options: object,
    inspect: (value: unknown, options: object) => string,
  ): string {
    return `distributions.${this.name} ${inspect(this.parameters, options)}`;
  }

  #evaluate<X>(query: Query, x: X): Each<X> {
    if (typeof x !== 'number') return run(this.#steps(query, x));
    if (QUERIES[query] >= QUERIES.quantile && (x < 0 || x > 1))
      fail('ERR_OUT_OF_DOMAIN', `p must be from 0 to 1, but is ${x}`);
    const law = this.#law;
    return native.distributionAt(law[0], law[1], law[2], QUERIES[query], x) as Each<X>;
  }

  *#steps<X>(query: Query, x: X): Steps<Each<X>> {
    if (typeof x === 'number') return this.#evaluate(query, x);
    const values = asFloat64(x, QUERIES[query] >= QUERIES.quantile ? 'p' : 'x');
    const out = uninitialized('float64', values.length);
    yield* lend([out], native.distributionValues, ...this.#law, QUERIES[query], values, out);
    return out as Each<X>;
  }

  *#sampleSteps(count: number, random: unknown = new Random()): Steps<Float64Array> {
    if (!(random instanceof Random)) failType('random', 'a Random', random);
    const out = uninitialized('float64', checkSize(count, 'count'));
    yield* lend([out], native.distributionSample, ...this.#law, ...random.reserve(count), out);
    return out;
  }
}

strict(Distribution);
