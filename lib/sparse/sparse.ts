import { type AnyMatrix, DENSE_TIMES, TIMES } from '../matrix/kinds.js';
import type { Matrix } from '../matrix/matrix.js';
import type { MatmulOptions, Product } from '../matrix/product.js';
import type { RightSide, Solution } from '../matrix/sides.js';
import type { FloatArray, VectorLike } from '../runtime/arrays.js';
import { type AsyncOptions, run, runAsync, type Steps } from '../runtime/steps.js';
import { SparseEntries } from './entries.js';
import { factorSteps, type SparseFactor, solveSteps } from './factor.js';
import { type LanczosOptions, type LanczosResult, lanczos, lanczosAsync } from './lanczos.js';
import { denseTimesSteps, matmulSteps, sparseTimesSteps } from './product.js';

type Times<B, Options> = Options extends { out: object }
  ? Solution<B>
  : B extends SparseMatrix
    ? SparseMatrix
    : Solution<B>;

/**
 * An immutable matrix that stores only its nonzeros, in memory that follows their number.
 *
 * @example
 * SparseMatrix.fromTriplets(1e9, 1e9, [5], [7], [2]).get(5, 7); // 2
 */
export class SparseMatrix extends SparseEntries {
  /**
   * The product beta·out + alpha·op(A)·op(B). It is sparse if B is, unless `out` is a Matrix.
   *
   * @example
   * SparseMatrix.diagonal([2, 3]).matmul([1, 1]); // Float64Array [2, 3]
   */
  matmul<B extends AnyMatrix | VectorLike, Options extends MatmulOptions<Solution<B>> = object>(
    b: B,
    options?: Options,
  ): Times<B, Options> {
    return run(matmulSteps(this, b, options)) as Times<B, Options>;
  }

  /**
   * `matmul` off the event loop.
   *
   * @example
   * await SparseMatrix.diagonal([2, 3]).matmulAsync([1, 1]); // Float64Array [2, 3]
   */
  matmulAsync<
    B extends AnyMatrix | VectorLike,
    Options extends MatmulOptions<Solution<B>> & AsyncOptions = object,
  >(b: B, options?: Options): Promise<Times<B, Options>> {
    return runAsync(matmulSteps(this, b, options), options) as Promise<Times<B, Options>>;
  }

  /**
   * Solves A·x = b, by Cholesky if A is symmetric and positive definite, and by LU if not.
   *
   * @example
   * SparseMatrix.from([[0, 1], [2, 0]]).solve([1, 4]); // Float64Array [2, 1]
   */
  solve<B extends RightSide>(b: B): Solution<B> {
    return run(solveSteps(this, b));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await SparseMatrix.diagonal([2]).solveAsync([1]); // Float64Array [0.5]
   */
  solveAsync<B extends RightSide>(b: B, options?: AsyncOptions): Promise<Solution<B>> {
    return runAsync(solveSteps(this, b), options);
  }

  /**
   * Factors a symmetric, positive definite matrix, in a fill-reducing order.
   *
   * @example
   * SparseMatrix.diagonal([4]).cholesky().solve([1]); // Float64Array [0.25]
   */
  cholesky(): SparseFactor {
    return run(factorSteps(this, 'cholesky'));
  }

  /**
   * `cholesky` off the event loop.
   *
   * @example
   * (await SparseMatrix.identity(3).choleskyAsync()).nonzeros; // 3
   */
  choleskyAsync(options?: AsyncOptions): Promise<SparseFactor> {
    return runAsync(factorSteps(this, 'cholesky'), options);
  }

  /**
   * Factors a symmetric matrix as L·D·Lᵀ. One that needs pivoting for stability gets an LU
   * instead.
   *
   * @example
   * SparseMatrix.from([[1, 2], [2, -1]]).ldl().method; // 'ldl'
   */
  ldl(): SparseFactor {
    return run(factorSteps(this, 'ldl'));
  }

  /**
   * `ldl` off the event loop.
   *
   * @example
   * (await SparseMatrix.from([[0, 1], [1, 0]]).ldlAsync()).method; // 'lu'
   */
  ldlAsync(options?: AsyncOptions): Promise<SparseFactor> {
    return runAsync(factorSteps(this, 'ldl'), options);
  }

  /**
   * Factors any square matrix, with partial pivoting and a fill-reducing column order.
   *
   * @example
   * SparseMatrix.from([[0, 1], [2, 0]]).lu().solve([1, 4]); // Float64Array [2, 1]
   */
  lu(): SparseFactor {
    return run(factorSteps(this, 'lu'));
  }

  /**
   * `lu` off the event loop.
   *
   * @example
   * (await SparseMatrix.diagonal([2]).luAsync()).solve([1]); // Float64Array [0.5]
   */
  luAsync(options?: AsyncOptions): Promise<SparseFactor> {
    return runAsync(factorSteps(this, 'lu'), options);
  }

  /**
   * The largest or smallest eigenpairs of a symmetric matrix, as from `lanczos`.
   *
   * @example
   * SparseMatrix.diagonal([1, 5, 3]).eigen({ largest: 2 }).values; // Float64Array [3, 5]
   */
  eigen<const Options extends LanczosOptions>(options: Options): LanczosResult<Options> {
    return lanczos(this, options);
  }

  /**
   * `eigen` off the event loop.
   *
   * @example
   * (await SparseMatrix.diagonal([1, 5]).eigenAsync({ smallest: 1 })).values; // Float64Array [1]
   */
  eigenAsync<const Options extends LanczosOptions & AsyncOptions>(
    options: Options,
  ): Promise<LanczosResult<Options>> {
    return lanczosAsync(this, options);
  }

  /** @internal */
  [TIMES](b: unknown, product: Product): Steps<Matrix<FloatArray> | FloatArray> {
    return sparseTimesSteps(this, b, product);
  }

  /** @internal */
  [DENSE_TIMES](a: Matrix<FloatArray>, product: Product): Steps<Matrix> {
    return denseTimesSteps(a, this, product);
  }
}
