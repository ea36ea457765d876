import { type AsyncOptions, run, runAsync } from '../../runtime/steps.js';
import { strict } from '../../runtime/surplus.js';
import type { Wrap } from '../kinds.js';
import type { Matrix } from '../matrix.js';
import {
  forJobs,
  pseudoInverseSteps,
  type RankOptions,
  rankOf,
  type SVDFactors,
  svdSolveSteps,
} from '../orthogonal.js';
import { type RightSide, type Solution, solution } from '../sides.js';

/**
 * A = U·diag(values)·Vᵀ, from `svd`. After `{ largest: k }` that product is the nearest matrix of rank
 * k, and the methods are about it.
 */
export class SVD {
  /** One left singular vector in each column. */
  readonly u: Matrix;
  /** Largest first. */
  readonly values: Float64Array;
  /** One right singular vector in each column. */
  readonly v: Matrix;
  readonly #wrap: Wrap['dense'];

  /** @internal */
  constructor({ u, values, v }: SVDFactors, wrap: Wrap['dense']) {
    this.u = wrap(u);
    this.values = values;
    this.v = wrap(v);
    this.#wrap = wrap;
  }

  /**
   * How many singular values do not count as zero.
   *
   * @example
   * Matrix.diagonal([1, 1e-6]).svd().rank({ tolerance: 1e-3 }); // 1
   */
  rank(options?: RankOptions): number {
    return rankOf(this, options);
  }

  /**
   * The 2-norm condition number.
   *
   * @example
   * Matrix.diagonal([1, 4]).svd().condition(); // 4
   */
  condition(): number {
    const least = this.values.at(-1);
    return least === undefined ? 1 : least === 0 ? Infinity : this.values[0] / least;
  }

  /**
   * The shortest x among those that minimise ‖A·x − b‖.
   *
   * @example
   * Matrix.from([[1, 1]]).svd().solve([2]); // Float64Array [1, 1]
   */
  solve<B extends RightSide>(b: B, options?: RankOptions): Solution<B> {
    return run(solution(svdSolveSteps(this, b, options), this.#wrap));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await Matrix.from([[2]]).svd().solveAsync([1]); // Float64Array [0.5]
   */
  async solveAsync<B extends RightSide>(
    b: B,
    options?: RankOptions & AsyncOptions,
  ): Promise<Solution<B>> {
    const factors = { u: forJobs(this.u), values: this.values, v: forJobs(this.v) };
    return runAsync(solution(svdSolveSteps(factors, b, options), this.#wrap), options);
  }

  /**
   * The Moore-Penrose inverse.
   *
   * @example
   * Matrix.diagonal([2, 0]).svd().pseudoInverse().diagonal(); // Float64Array [0.5, 0]
   */
  pseudoInverse(options?: RankOptions): Matrix {
    return run(solution(pseudoInverseSteps(this, options), this.#wrap));
  }

  /**
   * `pseudoInverse` off the event loop.
   *
   * @example
   * (await Matrix.from([[2]]).svd().pseudoInverseAsync()).get(0, 0); // 0.5
   */
  pseudoInverseAsync(options?: RankOptions & AsyncOptions): Promise<Matrix> {
    return runAsync(solution(pseudoInverseSteps(this, options), this.#wrap), options);
  }
}

strict(SVD);
