import { type AnyVector, type FloatArray, zeros } from '../runtime/arrays.js';
import {
  checkBoolean,
  checkIndex,
  checkNumber,
  checkOptions,
  checkSize,
} from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { allIndices, asIndices, otherIndices } from '../runtime/indices.js';
import type { Only } from '../runtime/only.js';
import { type Snapshot, snapshotOf } from '../runtime/snapshot.js';
import {
  type AsyncOptions,
  andThen,
  run,
  runAsync,
  runAsyncPlain,
  type Steps,
} from '../runtime/steps.js';
import { refuseOptions, strict } from '../runtime/surplus.js';
import { asFloat64, asNumbers } from '../runtime/vectors.js';
import { display, INSPECT } from './display.js';
import { type EigenOptions, eigenSteps, plainEigen } from './eigen.js';
import { type EigenpairsFor, toEigenpairs } from './eigenpairs.js';
import { Entries } from './entries.js';
import { Cholesky, type CholeskyFor, PivotedCholesky } from './factors/cholesky.js';
import { IndefiniteFactor } from './factors/indefinite.js';
import { type AnyMatrix, type Dense, KIND, type Packed, TIMES, type Wrap } from './kinds.js';
import { type Matrix, toMatrix } from './matrix.js';
import { PART } from './native.js';
import {
  asPacked,
  emptyDense,
  type MatrixLike,
  type MatrixOperand,
  pack,
  unpack,
} from './operands.js';
import { enlarged, packedDiagonal, packedIndex, packedLength, principal } from './packed.js';
import { type MatmulOptions, type Product, packedProductSteps, productSteps } from './product.js';
import { type RightSide, type Solution, type Solved, solution } from './sides.js';
import { symmetricSolveSteps } from './solve.js';
import { fromSvec, type SvecOptions, symmetricKronecker, toSvec } from './svec.js';
import {
  type CholeskyOptions,
  choleskySteps,
  type Factors,
  type IndefiniteFactors,
  indefiniteSteps,
  type PivotedFactors,
  plainCholesky,
  SOLVES,
  symmetricInverseSteps,
} from './triangular.js';
import {
  congruenceSteps,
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

/** The class around what a step has returned, which may be the user's own `out`. */
export function toSymmetric(plain: Packed): SymmetricMatrix {
  return plain instanceof SymmetricMatrix ? plain : new SymmetricMatrix(plain.order, plain.data);
}

/** A SymmetricMatrix as it is, and any other symmetric matrix packed. */
export function asSymmetric(value: unknown, name: string): SymmetricMatrix {
  return toSymmetric(asPacked(value, name));
}

export const WRAP: Wrap = { dense: toMatrix, symmetric: toSymmetric };

const toIndefinite = (factors: IndefiniteFactors) => new IndefiniteFactor(factors, WRAP);

function toCholesky<Options>(factors: Factors): CholeskyFor<Options> {
  const factor = factors.permutation
    ? new PivotedCholesky(factors as PivotedFactors, WRAP)
    : new Cholesky(factors, WRAP);
  return factor as CholeskyFor<Options>;
}

function* inverseSteps(s: Packed): Steps<SymmetricMatrix> {
  return toSymmetric(
    yield* symmetricInverseSteps(yield* indefiniteSteps(s, false), SOLVES.indefinite),
  );
}

/**
 * A symmetric matrix that stores its lower triangle, column after column.
 *
 * @example
 * new SymmetricMatrix(2, [1, 2, 3]).toArray(); // [[1, 2], [2, 3]]
 */
export class SymmetricMatrix extends Entries<Float64Array> {
  /** The number of rows, and of columns. */
  readonly order: number;
  /** a00, a10, …, a11, a21, … */
  readonly data: Float64Array;

  /** Wraps a Float64Array without copying it, converts any other vector, or starts from zeros. */
  constructor(order: number, packed?: AnyVector, ...surplus: []) {
    super();
    if (Array.isArray(order))
      fail(
        'ERR_INVALID_TYPE',
        'order must be a number, but is an Array; SymmetricMatrix.from(rows) takes a list of rows',
      );
    refuseOptions('new SymmetricMatrix', surplus.at(0));
    this.order = checkSize(order, 'order');
    const length = packedLength(order);
    this.data =
      packed === undefined
        ? zeros('float64', length, 'the matrix')
        : asFloat64(packed, 'packed', length);
  }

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
      : toSymmetric(pack(source, 'source', part, checkNumber(factor, 'factor')));
  }

  /**
   * The identity matrix.
   *
   * @example
   * SymmetricMatrix.identity(2).data; // Float64Array [1, 0, 1]
   */
  static identity(order: number): SymmetricMatrix {
    const s = new SymmetricMatrix(order);
    return s.shiftDiagonal(1, s);
  }

  /**
   * The matrix with these values on its diagonal.
   *
   * @example
   * SymmetricMatrix.diagonal([1, 2]).toArray(); // [[1, 0], [0, 2]]
   */
  static diagonal(values: AnyVector): SymmetricMatrix {
    return toSymmetric(packedDiagonal(asNumbers(values, 'values')));
  }

  /**
   * The inverse of `svec`. With `out` and `start`, it fills a diagonal block.
   *
   * @example
   * SymmetricMatrix.fromSvec([1, Math.SQRT2, 3]).toArray(); // [[1, 1], [1, 3]]
   */
  static fromSvec(vector: AnyVector, options?: SvecOptions<SymmetricMatrix>): SymmetricMatrix {
    return toSymmetric(fromSvec(vector, options));
  }

  /** The same as `order`. */
  get rows(): number {
    return this.order;
  }

  /** The same as `order`. */
  get cols(): number {
    return this.order;
  }

  /**
   * The entry in row i and column j.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).get(0, 1); // 2
   */
  get(i: number, j: number): number {
    return this.data[this.place(i, j)];
  }

  /**
   * Changes the entries (i, j) and (j, i).
   *
   * @example
   * new SymmetricMatrix(2).set(0, 1, 5);
   */
  set(i: number, j: number, value: number): void {
    this.data[this.place(i, j)] = checkNumber(value, 'value');
  }

  /**
   * A copy of row i.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).row(1); // Float64Array [2, 3]
   */
  row(i: number): Float64Array {
    checkIndex(i, 'i', this.order);
    const { data } = this.packed();
    return this.line(this.order, (j) => data[packedIndex(this.order, i, j)]);
  }

  /**
   * A copy of column j.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).col(0); // Float64Array [1, 2]
   */
  col(j: number): Float64Array {
    return this.row(checkIndex(j, 'j', this.order));
  }

  /**
   * The listed rows, as a dense matrix.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).selectRows([1]).toArray(); // [[2, 3]]
   */
  selectRows(indices: AnyVector): Matrix {
    const rows = asIndices(indices, 'indices', this.order);
    const result = toMatrix(emptyDense(rows.length, this.order));
    for (const [k, i] of rows.entries()) result.data.set(this.row(i), k * this.order);
    return result;
  }

  /**
   * The listed columns, as a dense matrix.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).selectCols([1]).toArray(); // [[2], [3]]
   */
  selectCols(indices: AnyVector): Matrix {
    return this.selectRows(indices).transpose();
  }

  /**
   * The listed rows and the same columns, in that order. Indices may repeat.
   *
   * @example
   * SymmetricMatrix.diagonal([1, 2, 3]).principalSubmatrix([2, 0]).diagonal(); // Float64Array [3, 1]
   */
  principalSubmatrix(indices: AnyVector): SymmetricMatrix {
    return toSymmetric(principal(this.packed(), asIndices(indices, 'indices', this.order)));
  }

  /**
   * A copy without the listed rows and columns.
   *
   * @example
   * SymmetricMatrix.diagonal([1, 2, 3]).deleteIndices([1]).diagonal(); // Float64Array [1, 3]
   */
  deleteIndices(indices: AnyVector): SymmetricMatrix {
    return this.principalSubmatrix(
      otherIndices(asIndices(indices, 'indices', this.order), this.order),
    );
  }

  /**
   * A copy with `count` more rows and columns, filled with `value`.
   *
   * @example
   * SymmetricMatrix.from([[1]]).enlarge(1, 7).toArray(); // [[1, 7], [7, 7]]
   */
  enlarge(count: number, value = 0): SymmetricMatrix {
    return toSymmetric(
      enlarged(this.packed(), checkSize(count, 'count'), checkNumber(value, 'value')),
    );
  }

  /**
   * A copy with rows i and j exchanged, and the same columns.
   *
   * @example
   * SymmetricMatrix.diagonal([1, 2]).swap(0, 1).diagonal(); // Float64Array [2, 1]
   */
  swap(i: number, j: number): SymmetricMatrix {
    const order = allIndices(this.order);
    order[checkIndex(i, 'i', this.order)] = checkIndex(j, 'j', this.order);
    order[j] = i;
    return this.principalSubmatrix(order);
  }

  /**
   * A copy after swapping k and pivots[k] for each k in turn. `inverse` undoes that.
   *
   * @example
   * SymmetricMatrix.diagonal([1, 2, 3]).pivot([2, 2]).diagonal(); // Float64Array [3, 1, 2]
   */
  pivot(pivots: AnyVector, options?: { inverse?: boolean }): SymmetricMatrix {
    const inverse = checkBoolean(checkOptions(options, ['inverse']).inverse ?? false, 'inverse');
    const swaps = [...asIndices(pivots, 'pivots', this.order).entries()];
    checkSize(swaps.length, 'the length of pivots', 0, this.order);
    const order = allIndices(this.order);
    for (const [k, other] of inverse ? swaps.reverse() : swaps)
      [order[k], order[other]] = [order[other], order[k]];
    return this.principalSubmatrix(order);
  }

  /**
   * Adds `shift` to the diagonal. `out` may be this matrix.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).shiftDiagonal(10).data; // Float64Array [11, 2, 13]
   */
  shiftDiagonal(shift: number, out?: this): this {
    checkNumber(shift, 'shift');
    const result = this.scale(1, out);
    for (let k = 0; k < this.order; k++) result.data[packedIndex(this.order, k, k)] += shift;
    return result;
  }

  /**
   * A copy, which is the transpose of a symmetric matrix.
   *
   * @example
   * SymmetricMatrix.identity(2).transpose().order; // 2
   */
  transpose(): this {
    return this.copy();
  }

  /**
   * The packed entries with those off the diagonal times √2, which keeps inner products.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).svec(); // Float64Array [1, 2 * Math.SQRT2, 3]
   */
  svec(options?: SvecOptions<Float64Array>): Float64Array {
    return toSvec(this.packed(), options);
  }

  /**
   * The matrix K for which K·svec(C) = svec(A·C·B + B·C·A)/2.
   *
   * @example
   * SymmetricMatrix.identity(2).symmetricKronecker([[1, 0], [0, 3]]).diagonal(); // Float64Array [1, 2, 3]
   */
  symmetricKronecker(
    b: SymmetricLike,
    options?: Omit<SvecOptions<SymmetricMatrix>, 'order'>,
  ): SymmetricMatrix {
    return toSymmetric(symmetricKronecker(this.packed(), b, options));
  }

  /**
   * A copy in full storage.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).toDense().data; // Float64Array [1, 2, 2, 3]
   */
  toDense(): Matrix {
    return toMatrix(unpack(this.packed()));
  }

  /**
   * The versioned form that `JSON.stringify` writes and `io.restore` reads.
   *
   * @example
   * io.restore(JSON.stringify(SymmetricMatrix.identity(2)), SymmetricMatrix).order; // 2
   */
  toJSON(): Snapshot {
    return snapshotOf('SymmetricMatrix', this.packed());
  }

  /**
   * beta·out + alpha·A·D·Aᵀ, or with Aᵀ·D·A, for a dense or sparse A and a diagonal D.
   *
   * @example
   * SymmetricMatrix.rankUpdate([[1, 2]], { weights: [1, 10] }).toArray(); // [[41]]
   */
  static rankUpdate(a: MatrixOperand, options?: RankUpdateOptions): SymmetricMatrix {
    return toSymmetric(run(rankUpdateSteps(a, options)));
  }

  /**
   * `rankUpdate` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.rankUpdateAsync([[1, 2]])).toArray(); // [[5]]
   */
  static rankUpdateAsync(
    a: MatrixOperand,
    options?: RankUpdateOptions & AsyncOptions,
  ): Promise<SymmetricMatrix> {
    return runAsync(andThen(rankUpdateSteps(a, options), toSymmetric), options);
  }

  /**
   * beta·out + alpha·(A·Bᵀ + B·Aᵀ)/2, or with (Aᵀ·B + Bᵀ·A)/2.
   *
   * @example
   * SymmetricMatrix.rank2Update([[1], [0]], [[0], [2]]).toArray(); // [[0, 1], [1, 0]]
   */
  static rank2Update(a: MatrixOperand, b: MatrixOperand, options?: UpdateOptions): SymmetricMatrix {
    return toSymmetric(run(rank2UpdateSteps(a, b, options)));
  }

  /**
   * `rank2Update` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.rank2UpdateAsync([[2]], [[3]])).toArray(); // [[6]]
   */
  static rank2UpdateAsync(
    a: MatrixOperand,
    b: MatrixOperand,
    options?: UpdateOptions & AsyncOptions,
  ): Promise<SymmetricMatrix> {
    return runAsync(andThen(rank2UpdateSteps(a, b, options), toSymmetric), options);
  }

  /**
   * beta·out + alpha·(the upper triangle of Aᵀ·B, mirrored).
   *
   * @example
   * SymmetricMatrix.upperProduct([[1, 2]], [[3, 4]]).toArray(); // [[3, 4], [4, 8]]
   */
  static upperProduct(
    a: MatrixOperand,
    b: MatrixOperand,
    options?: UpdateOptions,
  ): SymmetricMatrix {
    return toSymmetric(run(upperProductSteps(a, b, options)));
  }

  /**
   * `upperProduct` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.upperProductAsync([[2]], [[3]])).toArray(); // [[6]]
   */
  static upperProductAsync(
    a: MatrixOperand,
    b: MatrixOperand,
    options?: UpdateOptions & AsyncOptions,
  ): Promise<SymmetricMatrix> {
    return runAsync(andThen(upperProductSteps(a, b, options), toSymmetric), options);
  }

  /**
   * beta·out + alpha·Bᵀ·S·B, or with B·S·Bᵀ.
   *
   * @example
   * SymmetricMatrix.diagonal([1, 2]).congruence([[1], [3]]).toArray(); // [[19]]
   */
  congruence(b: MatrixOperand, options?: UpdateOptions): SymmetricMatrix {
    return toSymmetric(run(congruenceSteps(this, b, options)));
  }

  /**
   * `congruence` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.from([[2]]).congruenceAsync([[3]])).toArray(); // [[18]]
   */
  congruenceAsync(
    b: MatrixOperand,
    options?: UpdateOptions & AsyncOptions,
  ): Promise<SymmetricMatrix> {
    return runAsync(andThen(congruenceSteps(this, b, options), toSymmetric), options);
  }

  /**
   * The product beta·out + alpha·S·op(B), with a matrix of any kind or a vector.
   *
   * @example
   * new SymmetricMatrix(2, [1, 2, 3]).matmul([1, 1]); // Float64Array [3, 5]
   */
  matmul<B extends MatrixOperand | AnyVector>(
    b: B,
    options?: MatmulOptions<Solution<B>>,
  ): Solution<B> {
    return run(solution(productSteps(this, b, options), toMatrix));
  }

  /**
   * `matmul` off the event loop.
   *
   * @example
   * await new SymmetricMatrix(2, [1, 2, 3]).matmulAsync([1, 1]); // Float64Array [3, 5]
   */
  matmulAsync<B extends MatrixOperand | AnyVector>(
    b: B,
    options?: MatmulOptions<Solution<B>> & AsyncOptions,
  ): Promise<Solution<B>> {
    return runAsync(solution(productSteps(this, b, options), toMatrix), options);
  }

  /**
   * Solves S·x = b, by Cholesky if S is positive definite and by LDLᵀ if not.
   *
   * @example
   * SymmetricMatrix.from([[0, 1], [1, 0]]).solve([1, 2]); // Float64Array [2, 1]
   */
  solve<B extends RightSide>(b: B): Solution<B> {
    return run(solution(symmetricSolveSteps(this, b), toMatrix));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await SymmetricMatrix.from([[4]]).solveAsync([1]); // Float64Array [0.25]
   */
  solveAsync<B extends RightSide>(b: B, options?: AsyncOptions): Promise<Solution<B>> {
    return runAsyncPlain(solution(symmetricSolveSteps(this, b), toMatrix), options);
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
    return runAsyncPlain(inverseSteps(this), options);
  }

  /**
   * Factors a positive definite matrix as L·Lᵀ or, with `pivot`, a semidefinite one.
   *
   * @example
   * SymmetricMatrix.from([[1, 2], [2, 4]]).cholesky({ pivot: true }).rank; // 1
   */
  cholesky<const Options extends CholeskyOptions = CholeskyOptions>(
    options?: Only<Options, CholeskyOptions>,
  ): CholeskyFor<Options> {
    const isPlain = options === undefined && this.data.length > 0;
    return toCholesky(isPlain ? plainCholesky(this) : run(choleskySteps(this, options)));
  }

  /**
   * `cholesky` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.from([[4]]).choleskyAsync()).solve([1]); // Float64Array [0.25]
   */
  choleskyAsync<const Options extends CholeskyOptions & AsyncOptions = CholeskyOptions>(
    options?: Only<Options, CholeskyOptions & AsyncOptions>,
  ): Promise<CholeskyFor<Options>> {
    return runAsync(andThen(choleskySteps(this, options), toCholesky<Options>), options);
  }

  /**
   * Factors any symmetric matrix as L·D·Lᵀ, with rook pivoting.
   *
   * @example
   * SymmetricMatrix.from([[0, 1], [1, 0]]).ldl().solve([1, 2]); // Float64Array [2, 1]
   */
  ldl(): IndefiniteFactor {
    return toIndefinite(run(indefiniteSteps(this, false)));
  }

  /**
   * `ldl` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.from([[-4]]).ldlAsync()).solve([1]); // Float64Array [-0.25]
   */
  ldlAsync(options?: AsyncOptions): Promise<IndefiniteFactor> {
    return runAsyncPlain(andThen(indefiniteSteps(this, false), toIndefinite), options);
  }

  /**
   * Factors any symmetric matrix as L·T·Lᵀ with a tridiagonal T, by Aasen's method.
   *
   * @example
   * SymmetricMatrix.from([[0, 1], [1, 0]]).aasen().solve([1, 2]); // Float64Array [2, 1]
   */
  aasen(): IndefiniteFactor {
    return toIndefinite(run(indefiniteSteps(this, true)));
  }

  /**
   * `aasen` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.from([[-4]]).aasenAsync()).solve([1]); // Float64Array [-0.25]
   */
  aasenAsync(options?: AsyncOptions): Promise<IndefiniteFactor> {
    return runAsyncPlain(andThen(indefiniteSteps(this, true), toIndefinite), options);
  }

  /**
   * All eigenpairs, or those that the options choose.
   *
   * @example
   * SymmetricMatrix.from([[2, 1], [1, 2]]).eigen().values; // Float64Array [1, 3]
   * SymmetricMatrix.diagonal([1, 5]).eigen({ largest: 1 }).vector(0); // Float64Array [0, 1]
   */
  eigen<const Options extends EigenOptions = EigenOptions>(
    options?: Only<Options, EigenOptions>,
  ): EigenpairsFor<Options> {
    const isPlain = options === undefined && this.data.length > 0;
    return toEigenpairs(isPlain ? plainEigen(this) : run(eigenSteps(this, options)));
  }

  /**
   * `eigen` off the event loop.
   *
   * @example
   * (await SymmetricMatrix.diagonal([1, 5]).eigenAsync({ above: 2 })).values; // Float64Array [5]
   */
  eigenAsync<const Options extends EigenOptions & AsyncOptions = EigenOptions>(
    options?: Only<Options, EigenOptions & AsyncOptions>,
  ): Promise<EigenpairsFor<Options>> {
    return runAsync(andThen(eigenSteps(this, options), toEigenpairs<Options>), options);
  }

  /** @internal */
  get [KIND](): 'symmetric' {
    return 'symmetric';
  }

  /** @internal */
  [TIMES](b: unknown, product: Product): Steps<Solved> {
    return packedProductSteps(this, b, product);
  }

  /**
   * The corners of the matrix to six digits, as `console.log` shows them.
   *
   * @example
   * String(SymmetricMatrix.identity(2)).startsWith('SymmetricMatrix 2×2'); // true
   */
  override toString(): string {
    return this[INSPECT]();
  }

  /** @internal */
  [INSPECT](): string {
    const n = this.order;
    return display(`SymmetricMatrix ${n}×${n}`, n, n, (i, j) => this.get(i, j));
  }

  private place(i: number, j: number): number {
    return packedIndex(this.order, checkIndex(i, 'i', this.order), checkIndex(j, 'j', this.order));
  }

  /** The data, unless its buffer has been transferred or has changed its length. */
  private packed(): Packed {
    return {
      order: this.order,
      data: asFloat64(this.data, 'the matrix', packedLength(this.order)),
    };
  }

  protected wrap(data: FloatArray): this {
    return new SymmetricMatrix(this.order, data) as unknown as this;
  }

  /** @internal */
  protected wrapDense(plain: Dense<FloatArray>): Matrix {
    return toMatrix(plain as Dense);
  }

  protected flatten(): FloatArray {
    return this.svec();
  }
}

strict(SymmetricMatrix);
