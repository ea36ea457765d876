import { fail } from '../runtime/errors.js';
import { type AsyncOptions, call, run, runAsync, type Steps } from '../runtime/steps.js';
import { Matrix } from './matrix.js';
import { native } from './native.js';
import { type RightSide, type Solution, sidesOf } from './sides.js';

/** In the order of `Stage` in native/matrix/factors.h. */
export const STAGES = [
  'permute',
  'unpermute',
  'solveLower',
  'solveUnitLower',
  'solveLowerT',
  'solveUpper',
  'timesLower',
  'timesLowerT',
  'solveBand',
  'project',
] as const;

export type Stage = (typeof STAGES)[number];

export interface Factors {
  order: number;
  /** Column-major. */
  triangles: Float64Array;
  permutation?: Int32Array;
  band?: Float64Array;
  rank?: number;
  /** The first pivot that is zero to working precision, or the order. */
  singularPivot: number;
}

/** What every dense factorisation of a square matrix can do. */
export abstract class Factorization<Inverse> {
  /** The order of the matrix that was factored. */
  readonly order: number;
  readonly #factors: Factors;

  /** @internal */
  constructor(factors: Factors) {
    this.order = factors.order;
    this.#factors = factors;
  }

  /** @internal */
  protected get factors(): Factors {
    return this.#factors;
  }

  protected abstract solveSteps<B>(b: B): Steps<Solution<B>>;
  protected abstract finishInverse(inverse: Matrix): Steps<Inverse>;

  /**
   * Solves A·x = b in O(n²) for a vector, or for each column of a matrix.
   *
   * @example
   * SymmetricMatrix.from([[4, 2], [2, 3]]).cholesky().solve([2, 1]); // Float64Array [0.5, 0]
   */
  solve<B extends RightSide>(b: B): Solution<B> {
    return run(this.solveSteps(b));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await Matrix.from([[2]]).lu().solveAsync([1]); // Float64Array [0.5]
   */
  solveAsync<B extends RightSide>(b: B, options?: AsyncOptions): Promise<Solution<B>> {
    return runAsync(this.solveSteps(b), options);
  }

  /**
   * The inverse of the matrix that was factored.
   *
   * @example
   * SymmetricMatrix.from([[4]]).cholesky().inverse().get(0, 0); // 0.25
   */
  inverse(): Inverse {
    return run(this.inverseSteps());
  }

  /**
   * `inverse` off the event loop.
   *
   * @example
   * (await Matrix.from([[4]]).lu().inverseAsync()).get(0, 0); // 0.25
   */
  inverseAsync(options?: AsyncOptions): Promise<Inverse> {
    return runAsync(this.inverseSteps(), options);
  }

  /** @internal */
  *inverseSteps(): Steps<Inverse> {
    this.requireRegular();
    return yield* this.finishInverse(yield* this.solveSteps(Matrix.identity(this.order)));
  }

  protected requireRegular(): void {
    const { order, singularPivot } = this.#factors;
    if (singularPivot === order) return;
    fail(
      'ERR_SINGULAR',
      `the matrix is singular: pivot ${singularPivot} is zero to working precision`,
    );
  }

  protected *apply<B>(value: B, ...stages: Stage[]): Steps<Solution<B>> {
    const { order, triangles, permutation, band, rank = order } = this.#factors;
    const { width, b, x, result } = sidesOf(value, order);
    const codes = stages.map((stage) => STAGES.indexOf(stage));
    yield* call(
      native.applyFactors,
      order,
      triangles,
      permutation,
      band,
      rank,
      width,
      b,
      x,
      ...codes,
    );
    return result;
  }

  protected triangle(part: 'lower' | 'upper', cols = this.order): Matrix {
    const { order, triangles } = this.#factors;
    const result = new Matrix(order, cols);
    for (let i = 0; i < order; i++) {
      const end = part === 'lower' ? Math.min(i + 1, cols) : cols;
      for (let j = part === 'lower' ? 0 : i; j < end; j++)
        result.data[i * cols + j] = triangles[j * order + i];
    }
    return result;
  }

  protected pivots(): Float64Array {
    const { order, triangles } = this.#factors;
    return Float64Array.from({ length: order }, (_, k) => triangles[k * order + k]);
  }
}
