import type { FloatArray, VectorLike } from '../runtime/arrays.js';
import { checkBoolean, checkNumber, checkOptions } from '../runtime/check.js';
import { type AsyncOptions, call, run, runAsync, type Steps } from '../runtime/steps.js';
import { asFloat64, output } from '../runtime/vectors.js';
import {
  type CholeskyFor,
  type CholeskyOptions,
  choleskySteps,
  plainCholesky,
} from './cholesky.js';
import { type EigenOptions, type EigenpairsFor, eigenSteps, plainEigen } from './eigen.js';
import { type IndefiniteFactor, indefiniteSteps } from './indefinite.js';
import { type AnyMatrix, checkSquare, isAnyMatrix, TIMES } from './kinds.js';
import type { Matrix } from './matrix.js';
import { native, PART } from './native.js';
import { asMatrix64, type MatrixLike } from './operands.js';
import { type MatmulOptions, type Product, productSteps } from './product.js';
import { type RightSide, type Solution, sidesOf } from './sides.js';
import { Triangle } from './triangle.js';
import {
  congruenceSteps,
  type Factor,
  type RankUpdateOptions,
  rank2UpdateSteps,
  rankUpdateSteps,
  type UpdateOptions,
  upperProductSteps,
} from './updates.js';

/** Options of `SymmetricMatrix.from`. */
export interface SymmetricFromOptions {
  /** Takes (A + Aᵀ)/2 of any square matrix. Otherwise asymmetry beyond rounding is an error. */
  symmetrize?: boolean;
  /** Multiplies every entry. */
  factor?: number;
}

/** A matrix of any kind that is symmetric, or its rows. */
export type SymmetricLike = AnyMatrix | MatrixLike;

function pack(value: unknown, name: string, part: number, factor: number): SymmetricMatrix {
  const dense = asMatrix64(value, name);
  const s = new SymmetricMatrix(checkSquare(dense, name));
  native.pack(s.order, name, dense.data, part, factor, 0, s.data);
  return s;
}

/** A SymmetricMatrix as it is, and any other symmetric matrix packed. */
export function asSymmetric(value: unknown, name: string): SymmetricMatrix {
  return value instanceof SymmetricMatrix ? value : pack(value, name, PART.symmetric, 1);
}

function* solveSteps<B>({ order, data }: SymmetricMatrix, value: B): Steps<Solution<B>> {
  const { width, b, x, result } = sidesOf(value, order);
  yield* call(native.solveSymmetric, order, data, width, b, x);
  return result;
}

function* inverseSteps(s: SymmetricMatrix): Steps<SymmetricMatrix> {
  return yield* (yield* indefiniteSteps(s, false)).inverseSteps();
}

/**
 * A symmetric matrix that stores its lower triangle, column after column.
 *
 * @example
 * new SymmetricMatrix(2, [1, 2, 3]).toArray(); // [[1, 2], [2, 3]]
 */
export class SymmetricMatrix extends Triangle {
  /**
   * Copies a square matrix of any kind, or a list of rows.
   *
   * @example
   * SymmetricMatrix.from([[1, 0], [4, 1]], { symmetrize: true }).get(0, 1); // 2
   */
  static from(source: SymmetricLike, options?: SymmetricFromOptions): SymmetricMatrix {
    const { symmetrize = false, factor = 1 } = checkOptions(options, ['symmetrize', 'factor']);
    const part = checkBoolean(symmetrize, 'symmetrize') ? PART.mean : PART.symmetric;
    return source instanceof SymmetricMatrix
      ? source.scale(factor)
      : pack(source, 'source', part, checkNumber(factor, 'factor'));
  }

  /**
   * beta·out + alpha·A·D·Aᵀ, or with Aᵀ·D·A, for a dense or sparse A and a diagonal D.
   *
   * @example
   * SymmetricMatrix.rankUpdate([[1, 2]], { weights: [1, 10] }).toArray(); // [[41]]
   */
  static rankUpdate(a: Factor, options?: RankUpdateOptions): SymmetricMatrix {
    return run(rankUpdateSteps(a, options));
  }

  /**
   * `rankUpdate` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.rankUpdateAsync([[1, 2]])).toArray(); // [[5]]
   */
  static rankUpdateAsync(
    a: Factor,
    options?: RankUpdateOptions & AsyncOptions,
  ): Promise<SymmetricMatrix> {
    return runAsync(rankUpdateSteps(a, options), options);
  }

  /**
   * beta·out + alpha·(A·Bᵀ + B·Aᵀ)/2, or with (Aᵀ·B + Bᵀ·A)/2.
   *
   * @example
   * SymmetricMatrix.rank2Update([[1], [0]], [[0], [2]]).toArray(); // [[0, 1], [1, 0]]
   */
  static rank2Update(a: Factor, b: Factor, options?: UpdateOptions): SymmetricMatrix {
    return run(rank2UpdateSteps(a, b, options));
  }

  /**
   * `rank2Update` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.rank2UpdateAsync([[2]], [[3]])).toArray(); // [[6]]
   */
  static rank2UpdateAsync(
    a: Factor,
    b: Factor,
    options?: UpdateOptions & AsyncOptions,
  ): Promise<SymmetricMatrix> {
    return runAsync(rank2UpdateSteps(a, b, options), options);
  }

  /**
   * beta·out + alpha·(the upper triangle of Aᵀ·B, mirrored).
   *
   * @example
   * SymmetricMatrix.upperProduct([[1, 2]], [[3, 4]]).toArray(); // [[3, 4], [4, 8]]
   */
  static upperProduct(a: Factor, b: Factor, options?: UpdateOptions): SymmetricMatrix {
    return run(upperProductSteps(a, b, options));
  }

  /**
   * `upperProduct` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.upperProductAsync([[2]], [[3]])).toArray(); // [[6]]
   */
  static upperProductAsync(
    a: Factor,
    b: Factor,
    options?: UpdateOptions & AsyncOptions,
  ): Promise<SymmetricMatrix> {
    return runAsync(upperProductSteps(a, b, options), options);
  }

  /**
   * beta·out + alpha·Bᵀ·S·B, or with B·S·Bᵀ.
   *
   * @example
   * SymmetricMatrix.diagonal([1, 2]).congruence([[1], [3]]).toArray(); // [[19]]
   */
  congruence(b: Factor, options?: UpdateOptions): SymmetricMatrix {
    return run(congruenceSteps(this, b, options));
  }

  /**
   * `congruence` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.from([[2]]).congruenceAsync([[3]])).toArray(); // [[18]]
   */
  congruenceAsync(b: Factor, options?: UpdateOptions & AsyncOptions): Promise<SymmetricMatrix> {
    return runAsync(congruenceSteps(this, b, options), options);
  }

  /**
   * The product beta·out + alpha·S·op(B), with a matrix of any kind or a vector.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).matmul([1, 1]); // Float64Array [3, 5]
   */
  matmul<B extends AnyMatrix | VectorLike>(
    b: B,
    options?: MatmulOptions<Solution<B>>,
  ): Solution<B> {
    return run(productSteps(this, b, options)) as Solution<B>;
  }

  /**
   * `matmul` off the event loop.
   *
   * @example
   * await new SymmetricMatrix(2, [1, 2, 3]).matmulAsync([1, 1]); // Float64Array [3, 5]
   */
  matmulAsync<B extends AnyMatrix | VectorLike>(
    b: B,
    options?: MatmulOptions<Solution<B>> & AsyncOptions,
  ): Promise<Solution<B>> {
    return runAsync(productSteps(this, b, options), options) as Promise<Solution<B>>;
  }

  /**
   * Solves S·x = b, by Cholesky if S is positive definite and by LDLᵀ if not.
   *
   * @example
   * SymmetricMatrix.from([[0, 1], [1, 0]]).solve([1, 2]); // Float64Array [2, 1]
   */
  solve<B extends RightSide>(b: B): Solution<B> {
    return run(solveSteps(this, b));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await SymmetricMatrix.from([[4]]).solveAsync([1]); // Float64Array [0.25]
   */
  solveAsync<B extends RightSide>(b: B, options?: AsyncOptions): Promise<Solution<B>> {
    return runAsync(solveSteps(this, b), options);
  }

  /**
   * The inverse.
   *
   * @example
   * SymmetricMatrix.diagonal([2, -4]).inverse().diagonal(); // Float64Array [0.5, -0.25]
   */
  inverse(): SymmetricMatrix {
    return run(inverseSteps(this));
  }

  /**
   * `inverse` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.from([[4]]).inverseAsync()).get(0, 0); // 0.25
   */
  inverseAsync(options?: AsyncOptions): Promise<SymmetricMatrix> {
    return runAsync(inverseSteps(this), options);
  }

  /**
   * Factors a positive definite matrix as L·Lᵀ or, with `pivot`, a semidefinite one.
   *
   * @example
   * SymmetricMatrix.from([[1, 2], [2, 4]]).cholesky({ pivot: true }).rank; // 1
   */
  cholesky<const Options extends CholeskyOptions = CholeskyOptions>(
    options?: Options,
  ): CholeskyFor<Options> {
    const isPlain = options === undefined && this.data.length > 0;
    return (
      isPlain ? plainCholesky(this) : run(choleskySteps(this, options))
    ) as CholeskyFor<Options>;
  }

  /**
   * `cholesky` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.from([[4]]).choleskyAsync()).solve([1]); // Float64Array [0.25]
   */
  choleskyAsync<const Options extends CholeskyOptions & AsyncOptions = CholeskyOptions>(
    options?: Options,
  ): Promise<CholeskyFor<Options>> {
    return runAsync(choleskySteps(this, options), options) as Promise<CholeskyFor<Options>>;
  }

  /**
   * Factors any symmetric matrix as L·D·Lᵀ, with rook pivoting.
   *
   * @example
   * SymmetricMatrix.from([[0, 1], [1, 0]]).ldl().solve([1, 2]); // Float64Array [2, 1]
   */
  ldl(): IndefiniteFactor {
    return run(indefiniteSteps(this, false));
  }

  /**
   * `ldl` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.from([[-4]]).ldlAsync()).solve([1]); // Float64Array [-0.25]
   */
  ldlAsync(options?: AsyncOptions): Promise<IndefiniteFactor> {
    return runAsync(indefiniteSteps(this, false), options);
  }

  /**
   * Factors any symmetric matrix as L·T·Lᵀ with a tridiagonal T, by Aasen's method.
   *
   * @example
   * SymmetricMatrix.from([[0, 1], [1, 0]]).aasen().solve([1, 2]); // Float64Array [2, 1]
   */
  aasen(): IndefiniteFactor {
    return run(indefiniteSteps(this, true));
  }

  /**
   * `aasen` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.from([[-4]]).aasenAsync()).solve([1]); // Float64Array [-0.25]
   */
  aasenAsync(options?: AsyncOptions): Promise<IndefiniteFactor> {
    return runAsync(indefiniteSteps(this, true), options);
  }

  /**
   * All eigenpairs, or those that the options choose.
   *
   * @example
   * SymmetricMatrix.from([[2, 1], [1, 2]]).eigen().values; // Float64Array [1, 3]
   * SymmetricMatrix.diagonal([1, 5]).eigen({ largest: 1 }).vector(0); // Float64Array [0, 1]
   */
  eigen<const Options extends EigenOptions = EigenOptions>(
    options?: Options,
  ): EigenpairsFor<Options> {
    const isPlain = options === undefined && this.data.length > 0;
    return isPlain
      ? (plainEigen(this) as EigenpairsFor<Options>)
      : run(eigenSteps<Options>(this, options));
  }

  /**
   * `eigen` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.diagonal([1, 5]).eigenAsync({ above: 2 })).values; // Float64Array [5]
   */
  eigenAsync<const Options extends EigenOptions & AsyncOptions = EigenOptions>(
    options?: Options,
  ): Promise<EigenpairsFor<Options>> {
    return runAsync(eigenSteps<Options>(this, options), options);
  }

  /** @internal */
  *[TIMES](b: unknown, product: Product): Steps<Matrix<FloatArray> | FloatArray> {
    if (isAnyMatrix(b)) return yield* this.toDense()[TIMES](b, product);
    const x = asFloat64(b, 'b', this.order);
    const y = output(product.out, 'float64', this.order);
    yield* call(native.packedTimes, this.order, product.alpha, this.data, x, product.beta, y);
    return y;
  }
}
