import type { FloatArray, FloatResult, VectorLike } from '../runtime/arrays.js';
import { type AsyncOptions, run, runAsync, type Steps } from '../runtime/steps.js';
import { Grid } from './grid.js';
import { type AnyMatrix, TIMES } from './kinds.js';
import {
  conditionSteps,
  determinantSteps,
  inverseSteps,
  type LU,
  luSteps,
  solve,
  solveSteps,
} from './lu.js';
import {
  leastSquaresSteps,
  type QR,
  type QROptions,
  qrSteps,
  type RankOptions,
  rankSteps,
  type SVD,
  singularValueSteps,
  svdSteps,
} from './orthogonal.js';
import {
  denseProductSteps,
  type MatmulOptions,
  type Product,
  plainProduct,
  productSteps,
} from './product.js';
import type { RightSide, Solution } from './sides.js';

type Times<Data, B> =
  B extends Matrix<infer Other>
    ? Matrix<FloatResult<Data | Other>>
    : B extends VectorLike
      ? FloatResult<Data | B>
      : Matrix;

/**
 * A dense, row-major matrix over a Float64Array or a Float32Array. Factorisations are in Float64.
 *
 * @example
 * new Matrix(2, 2, [1, 2, 3, 4]).get(1, 0); // 3
 */
export class Matrix<Data extends FloatArray = Float64Array> extends Grid<Data> {
  /**
   * The product beta·out + alpha·op(A)·op(B), with a matrix of any kind or a vector.
   *
   * @example
   * const a = Matrix.from([[1, 2], [3, 4]]);
   * a.matmul([1, 1]); // Float64Array [3, 7]
   * a.matmul(a, { transposeA: true }).toArray(); // [[10, 14], [14, 20]]
   */
  matmul<B extends AnyMatrix | VectorLike>(
    b: B,
    options?: MatmulOptions<Times<Data, B>>,
  ): Times<Data, B> {
    return (plainProduct(this, b, options) ?? run(productSteps(this, b, options))) as Times<
      Data,
      B
    >;
  }

  /**
   * `matmul` off the event loop.
   *
   * @example
   * await Matrix.from([[1, 2]]).matmulAsync([3, 4]); // Float64Array [11]
   */
  matmulAsync<B extends AnyMatrix | VectorLike>(
    b: B,
    options?: MatmulOptions<Times<Data, B>> & AsyncOptions,
  ): Promise<Times<Data, B>> {
    return runAsync(productSteps(this, b, options), options) as Promise<Times<Data, B>>;
  }

  /**
   * Solves A·x = b for a square A, and a vector b or each column of a matrix.
   *
   * @example
   * Matrix.from([[0, 1], [1, 0]]).solve([1, 2]); // Float64Array [2, 1]
   */
  solve<B extends RightSide>(b: B): Solution<B> {
    return solve(this, b);
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await Matrix.from([[2]]).solveAsync([1]); // Float64Array [0.5]
   */
  solveAsync<B extends RightSide>(b: B, options?: AsyncOptions): Promise<Solution<B>> {
    return runAsync(solveSteps(this, b), options);
  }

  /**
   * The shortest x among those that minimise ‖A·x − b‖, for an A of any shape and rank.
   *
   * @example
   * Matrix.from([[1], [1]]).leastSquares([1, 3]); // Float64Array [2]
   */
  leastSquares<B extends RightSide>(b: B, options?: RankOptions): Solution<B> {
    return run(leastSquaresSteps(this, b, options));
  }

  /**
   * `leastSquares` off the event loop.
   *
   * @example
   * await Matrix.from([[1, 1]]).leastSquaresAsync([2]); // Float64Array [1, 1]
   */
  leastSquaresAsync<B extends RightSide>(
    b: B,
    options?: RankOptions & AsyncOptions,
  ): Promise<Solution<B>> {
    return runAsync(leastSquaresSteps(this, b, options), options);
  }

  /**
   * Factors a square matrix as P·A = L·U, for many solves.
   *
   * @example
   * Matrix.from([[0, 1], [2, 0]]).lu().solve([1, 4]); // Float64Array [2, 1]
   */
  lu(): LU {
    return run(luSteps(this));
  }

  /**
   * `lu` off the event loop.
   *
   * @example
   * (await Matrix.from([[3]]).luAsync()).determinant(); // 3
   */
  luAsync(options?: AsyncOptions): Promise<LU> {
    return runAsync(luSteps(this), options);
  }

  /**
   * Factors the matrix as Q·R, with orthonormal columns in Q.
   *
   * @example
   * Matrix.from([[3], [4]]).qr().r.abs().toArray(); // [[5]]
   */
  qr(options?: QROptions): QR {
    return run(qrSteps(this, options));
  }

  /**
   * `qr` off the event loop.
   *
   * @example
   * (await Matrix.from([[3], [4]]).qrAsync({ full: true })).q.cols; // 2
   */
  qrAsync(options?: QROptions & AsyncOptions): Promise<QR> {
    return runAsync(qrSteps(this, options), options);
  }

  /**
   * The thin singular value decomposition U·diag(values)·Vᵀ.
   *
   * @example
   * Matrix.diagonal([2, -3]).svd().values; // Float64Array [3, 2]
   */
  svd(): SVD {
    return run(svdSteps(this));
  }

  /**
   * `svd` off the event loop.
   *
   * @example
   * (await Matrix.diagonal([2, 0]).svdAsync()).rank(); // 1
   */
  svdAsync(options?: AsyncOptions): Promise<SVD> {
    return runAsync(svdSteps(this), options);
  }

  /**
   * The singular values alone, largest first.
   *
   * @example
   * Matrix.from([[3, 4]]).singularValues(); // Float64Array [5]
   */
  singularValues(): Float64Array {
    return run(singularValueSteps(this));
  }

  /**
   * `singularValues` off the event loop.
   *
   * @example
   * await Matrix.from([[3, 4]]).singularValuesAsync(); // Float64Array [5]
   */
  singularValuesAsync(options?: AsyncOptions): Promise<Float64Array> {
    return runAsync(singularValueSteps(this), options);
  }

  /**
   * The inverse. To solve equations, `solve` is quicker and more accurate.
   *
   * @example
   * Matrix.diagonal([2, 4]).inverse().diagonal(); // Float64Array [0.5, 0.25]
   */
  inverse(): Matrix {
    return run(inverseSteps(this));
  }

  /**
   * `inverse` off the event loop.
   *
   * @example
   * (await Matrix.from([[2]]).inverseAsync()).get(0, 0); // 0.5
   */
  inverseAsync(options?: AsyncOptions): Promise<Matrix> {
    return runAsync(inverseSteps(this), options);
  }

  /**
   * The determinant. `lu().logDeterminant()` serves where it would overflow.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).determinant(); // -2
   */
  determinant(): number {
    return run(determinantSteps(this));
  }

  /**
   * `determinant` off the event loop.
   *
   * @example
   * await Matrix.diagonal([2, 4]).determinantAsync(); // 8
   */
  determinantAsync(options?: AsyncOptions): Promise<number> {
    return runAsync(determinantSteps(this), options);
  }

  /**
   * How many singular values stand above the rounding errors.
   *
   * @example
   * Matrix.from([[1, 2], [2, 4]]).rank(); // 1
   */
  rank(options?: RankOptions): number {
    return run(rankSteps(this, options));
  }

  /**
   * `rank` off the event loop.
   *
   * @example
   * await Matrix.identity(3).rankAsync(); // 3
   */
  rankAsync(options?: RankOptions & AsyncOptions): Promise<number> {
    return runAsync(rankSteps(this, options), options);
  }

  /**
   * Estimates the 1-norm condition number of a square matrix; infinite if it is singular.
   *
   * @example
   * Matrix.diagonal([1, 8]).condition(); // 8
   */
  condition(): number {
    return run(conditionSteps(this));
  }

  /**
   * `condition` off the event loop.
   *
   * @example
   * await Matrix.identity(2).conditionAsync(); // 1
   */
  conditionAsync(options?: AsyncOptions): Promise<number> {
    return runAsync(conditionSteps(this), options);
  }

  /** @internal */
  [TIMES](b: unknown, product: Product): Steps<Matrix<FloatArray> | FloatArray> {
    return denseProductSteps(this, b, product);
  }
}
