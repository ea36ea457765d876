import { INSPECT } from '../matrix/display.js';
import { type AnyVector, type FloatResult, isFloat32, uninitialized } from '../runtime/arrays.js';
import { checkInteger, checkOptions } from '../runtime/check.js';
import { FIELDS, showContents } from '../runtime/contents.js';
import { fail } from '../runtime/errors.js';
import { encoded, plainSnapshot, type Snapshot } from '../runtime/snapshot.js';
import { type AsyncOptions, lend, run, runAsync, type Steps } from '../runtime/steps.js';
import { strict } from '../runtime/surplus.js';
import { asFloat64, output } from '../runtime/vectors.js';
import * as vec from '../vector/functions.js';
import { Areas } from './areas.js';
import { fitSteps, native, OUTSIDE, type Pieces, type SplineOptions } from './fit.js';

/** Options of `CubicSpline.evaluate`. */
export interface EvaluateOptions<Out> {
  /** From 0 to 3. At a knot, the third derivative is that of the piece to its right. */
  derivative?: number;
  /** Receives the results for an array, and may be that array. */
  out?: Out;
}

type Points = number | AnyVector;
type Values<X> = X extends number ? number : FloatResult<X>;

const KEYS = ['derivative', 'out', 'signal'] as const;

let fitted: Pieces | undefined;

/**
 * The cubic spline through two or more points, which may come in any order.
 *
 * @example
 * new CubicSpline([0, 1, 2], [1, 3, 2]).evaluate(0.5); // 2.28125
 */
export class CubicSpline {
  readonly #pieces: Pieces;
  readonly #knots: Float64Array;
  readonly #table: Float64Array;
  #integrals: Float64Array | undefined;
  #areas: Areas | undefined;
  #recent = 0;

  constructor(x: AnyVector, y: AnyVector, options?: SplineOptions) {
    this.#pieces = fitted ?? run(fitSteps(x, y, options));
    fitted = undefined;
    this.#knots = this.#pieces.knots;
    this.#table = this.#pieces.table;
    showContents(this);
  }

  /**
   * The constructor, off the event loop.
   *
   * @example
   * (await CubicSpline.createAsync([0, 1], [0, 2])).evaluate(0.25); // 0.5
   */
  static async createAsync(
    x: AnyVector,
    y: AnyVector,
    options?: SplineOptions & AsyncOptions,
  ): Promise<CubicSpline> {
    fitted = await runAsync(fitSteps(x, y, options), options);
    return new CubicSpline(x, y);
  }

  /** A copy of the knots, in ascending order. */
  get knots(): Float64Array {
    return this.#knots.slice();
  }

  /** A copy of the values at the knots. */
  get values(): Float64Array {
    return this.#knots.map((_, k) => this.#table[4 * k]);
  }

  /**
   * The value or a derivative, at one point or at each of an array.
   *
   * @example
   * new CubicSpline([0, 1], [0, 2]).evaluate([0, 0.5], { derivative: 1 }); // Float64Array [2, 2]
   */
  evaluate<X extends Points>(x: X, options?: EvaluateOptions<Values<X>>): Values<X> {
    if (typeof x !== 'number') return run(this.#arraySteps(x, options));
    const derivative =
      options === undefined
        ? 0
        : checkInteger(
            checkOptions<EvaluateOptions<unknown>>(options, ['derivative']).derivative ?? 0,
            'derivative',
            0,
            3,
          );
    const place = this.#inside(x);
    const k = this.#pieceOf(place);
    const t = place - this.#knots[k];
    const c = this.#table;
    const p = 4 * k;
    if (derivative === 0)
      return (c[p] + t * (c[p + 1] + t * (c[p + 2] + t * c[p + 3]))) as Values<X>;
    if (derivative === 1) return (c[p + 1] + t * (2 * c[p + 2] + t * 3 * c[p + 3])) as Values<X>;
    return (
      derivative === 2 ? 2 * c[p + 2] + t * 6 * c[p + 3] : Number.isNaN(t) ? t : 6 * c[p + 3]
    ) as Values<X>;
  }

  /**
   * `evaluate` for an array, off the event loop.
   *
   * @example
   * await new CubicSpline([0, 1], [0, 2]).evaluateAsync([0.5]); // Float64Array [1]
   */
  evaluateAsync<X extends AnyVector>(
    x: X,
    options?: EvaluateOptions<Values<X>> & AsyncOptions,
  ): Promise<Values<X>> {
    return runAsync(this.#arraySteps(x, options), options);
  }

  /**
   * The integral from the first knot to a point, or to each of an array.
   *
   * @example
   * new CubicSpline([0, 2], [0, 2]).runningIntegral([1, 2]); // Float64Array [0.5, 2]
   */
  runningIntegral<X extends Points>(x: X, options?: { out?: Values<X> }): Values<X> {
    if (typeof x === 'number') return this.integral(this.#knots[0], x as number) as Values<X>;
    return run(this.#arraySteps(x, checkOptions(options, ['out']), this.#knotIntegrals()));
  }

  /**
   * `runningIntegral` for an array, off the event loop.
   *
   * @example
   * await new CubicSpline([0, 2], [0, 2]).runningIntegralAsync([2]); // Float64Array [2]
   */
  async runningIntegralAsync<X extends AnyVector>(
    x: X,
    options?: { out?: Values<X> } & AsyncOptions,
  ): Promise<Values<X>> {
    return runAsync(
      this.#arraySteps(x, checkOptions(options, ['out', 'signal']), this.#knotIntegrals()),
      options,
    );
  }

  /**
   * The integral from a to b. Either may be an array.
   *
   * @example
   * new CubicSpline([0, 2], [0, 2]).integral(1, 2); // 1.5
   */
  integral<A extends Points, B extends Points>(
    a: A,
    b: B,
  ): A | B extends number ? number : Float64Array;
  integral(a: Points, b: Points): number | Float64Array {
    if (typeof a === 'number' && typeof b === 'number') return this.#area(a, b);
    const [from, to] = [a, b].map((x, k) => (typeof x === 'number' ? x : asFloat64(x, 'ab'[k])));
    const [before, upTo] = [this.runningIntegral(from), this.runningIntegral(to)];
    const result = vec.sub(upTo, before) as Float64Array;
    const at = (x: number | Float64Array, k: number) => (typeof x === 'number' ? x : x[k]);
    for (let k = 0; k < result.length; k++) {
      const hasCancelled = Math.abs(result[k]) < 1e-3 * Math.abs(at(before, k));
      if (hasCancelled) result[k] = this.#area(at(from, k), at(to, k));
    }
    return result;
  }

  /**
   * The versioned form that `JSON.stringify` writes and `io.restore` reads.
   *
   * @example
   * io.restore(JSON.stringify(new CubicSpline([0, 1], [0, 2])), CubicSpline).evaluate(1); // 2
   */
  toJSON(): Snapshot {
    return encoded(this[FIELDS]());
  }

  /** @internal */
  [FIELDS](): Snapshot {
    return plainSnapshot('CubicSpline', {
      x: this.knots,
      y: this.values,
      options: structuredClone(this.#pieces.options),
    });
  }

  /** @internal */
  [INSPECT](): string {
    return `CubicSpline with ${this.#knots.length} knots on [${this.#knots[0]}, ${this.#knots.at(-1)}]`;
  }

  #area(a: number, b: number): number {
    this.#areas ??= new Areas(this.#knots, this.#table);
    const between = (x: number, y: number) =>
      (this.#areas as Areas).between(x, this.#pieceOf(x), y, this.#pieceOf(y));
    const [from, to] = [this.#inside(a), this.#inside(b)];
    if (from === a && to === b) return between(a, b);
    const [low, high] = [this.#knots[0], this.#knots[this.#knots.length - 1]];
    const turns = Math.round((b - to - (a - from)) / (high - low));
    if (turns === 0) return between(from, to);
    if (turns < 0) return -this.#area(b, a);
    return between(from, high) + (turns - 1) * between(low, high) + between(low, to);
  }

  #knotIntegrals(): Float64Array {
    if (this.#integrals === undefined) {
      this.#integrals = uninitialized('float64', this.#knots.length);
      native.splineIntegrate(this.#knots, this.#table, this.#integrals);
    }
    return this.#integrals;
  }

  /** The point that stands for x under the rule for extrapolation. */
  #inside(x: number): number {
    const low = this.#knots[0];
    const high = this.#knots[this.#knots.length - 1];
    const { outside } = this.#pieces;
    if (!(x < low || x > high) || outside === OUTSIDE.extend) return x;
    if (outside === OUTSIDE.nan) return NaN;
    if (outside === OUTSIDE.wrap)
      return Math.min(Math.max(x - Math.floor((x - low) / (high - low)) * (high - low), low), high);
    fail(
      'ERR_OUT_OF_DOMAIN',
      `x is ${x}, outside the knots [${low}, ${high}]; see the option extrapolate`,
    );
  }

  #pieceOf(x: number): number {
    const knots = this.#knots;
    let k = this.#recent;
    if (knots[k] <= x && x < knots[k + 1]) return k;
    k = 0;
    for (let count = knots.length - 1; count > 1; count -= count >> 1)
      k += (count >> 1) & -(knots[k + (count >> 1)] <= x);
    this.#recent = k;
    return k;
  }

  *#arraySteps<X>(
    x: X,
    options?: EvaluateOptions<unknown> & AsyncOptions,
    integrals?: Float64Array,
  ): Steps<Values<X>> {
    const { derivative = 0, out } = checkOptions(options, KEYS);
    const points = asFloat64(x, 'x');
    const result = output(out, isFloat32(x) ? 'float32' : 'float64', points.length);
    const exact = isFloat32(result) ? points : result;
    yield* lend(
      [this.#knots, this.#table, integrals],
      native.splineEvaluate,
      this.#knots,
      this.#table,
      integrals,
      this.#pieces.outside,
      checkInteger(derivative, 'derivative', 0, 3),
      points,
      exact,
    );
    if (exact !== result) result.set(exact);
    return result as Values<X>;
  }
}

strict(CubicSpline);
