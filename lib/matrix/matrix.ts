import {
  type AnyVector,
  type ArrayOfType,
  type FloatArray,
  type FloatResult,
  type FloatType,
  isFloat32,
  isFloat64,
  zeros,
} from '../runtime/arrays.js';
import { checkIndex, checkNumber, checkSize, type OrIndex } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { asIndices, asPositions, checkRange, otherIndices } from '../runtime/indices.js';
import type { Only } from '../runtime/only.js';
import { type Snapshot, snapshotOf } from '../runtime/snapshot.js';
import {
  type AsyncOptions,
  andThen,
  chain,
  type OutAndOptions,
  run,
  runAsync,
  runAsyncPlain,
  runAsyncWithOut,
  type Steps,
} from '../runtime/steps.js';
import { refuseOptions, strict } from '../runtime/surplus.js';
import { asFloats, asNumbers } from '../runtime/vectors.js';
import { type Mask, positionsIn } from '../vector/masks.js';
import { copyOfRows, fromColumns, typeIn } from './copies.js';
import { display, INSPECT } from './display.js';
import { Entries } from './entries.js';
import { LU } from './factors/lu.js';
import { QR } from './factors/qr.js';
import { SVD } from './factors/svd.js';
import {
  type GeneralEigenOptions,
  type GeneralEigenpairs,
  generalEigenSteps,
} from './general-eigen.js';
import { type Dense, KIND, TIMES } from './kinds.js';
import type { MatrixOperand } from './operands.js';
import {
  leastSquaresSteps,
  type QROptions,
  qrSteps,
  type RankOptions,
  rankSteps,
  singularValueSteps,
} from './orthogonal.js';
import {
  denseProductSteps,
  type MatmulOptions,
  type Product,
  plainProduct,
  plainTimesVector,
  productSteps,
} from './product.js';
import { block, concatenate, diagonal, identity, select, transpose } from './rearrange.js';
import { type RightSide, type Solution, type Solved, solution } from './sides.js';
import { inverseSteps, plainInverse, plainSolve, solveSteps } from './solve.js';
import { conditionSteps, determinantOf, luSteps } from './triangular.js';
import { denseSVDSteps, type SVDOptions } from './truncated-svd.js';

type Times<Data, B> =
  B extends Matrix<infer Other>
    ? Matrix<FloatResult<Data | Other>>
    : B extends AnyVector
      ? FloatResult<Data | B>
      : Matrix;

/** The class around what a step has returned, which may be the user's own `out`. */
export function toMatrix<Data extends FloatArray = Float64Array>(plain: Dense<Data>): Matrix<Data> {
  return plain instanceof Matrix ? plain : new Matrix(plain.rows, plain.cols, plain.data);
}

function refuseRows(given: unknown): void {
  if (Array.isArray(given))
    fail(
      'ERR_INVALID_TYPE',
      'rows must be a number, but is an Array; Matrix.from(rows) takes a list of rows',
    );
}

/**
 * A dense, row-major matrix over a Float64Array or a Float32Array. Factorisations are in Float64.
 *
 * @example
 * new Matrix(2, 2, [1, 2, 3, 4]).get(1, 0); // 3
 */
export class Matrix<Data extends FloatArray = Float64Array> extends Entries<Data> {
  declare readonly rows: number;
  declare readonly cols: number;
  /** The entries, row after row. */
  declare readonly data: Data;

  /** Wraps a float array without copying it, converts any other vector, or starts from zeros. */
  constructor(rows: number, cols: number, data: Data);
  constructor(
    rows: number,
    cols: number,
    ...data: Float64Array extends Data ? [data?: AnyVector] : [float32: never]
  );
  constructor(rows: number, cols: number, data?: AnyVector, ...surplus: []) {
    super();
    if (typeof rows !== 'number') refuseRows(rows);
    refuseOptions('new Matrix', surplus.at(0));
    this.rows = checkSize(rows, 'rows');
    this.cols = checkSize(cols, 'cols');
    const size = rows * cols;
    this.data = (
      data === undefined ? zeros('float64', size, 'the matrix') : asFloats(data, 'data', size)
    ) as Data;
  }

  /**
   * Gives a Float64 matrix, even from Float32 rows; `Matrix.from(rows, { type: 'float32' })` gives a
   * Float32 one. It copies a list of rows, or a matrix of any kind.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).rows; // 2
   * Matrix.from([[1, 2]], { type: 'float32' }).data; // Float32Array [1, 2]
   */
  static from<Type extends FloatType>(
    rows: MatrixOperand,
    options: { type: Type },
  ): Matrix<ArrayOfType[Type]>;
  static from(rows: MatrixOperand, options?: OrIndex<{ type?: 'float64' }>): Matrix;
  static from(rows: MatrixOperand, options?: OrIndex<{ type?: FloatType }>): Matrix<FloatArray> {
    return toMatrix(copyOfRows(rows, typeIn(options)));
  }

  /**
   * Copies a list of columns. The result is Float64, unless the option `type` is `'float32'`.
   *
   * @example
   * Matrix.fromColumns([[1, 2], [3, 4]]).toArray(); // [[1, 3], [2, 4]]
   */
  static fromColumns<Type extends FloatType>(
    columns: readonly AnyVector[],
    options: { type: Type },
  ): Matrix<ArrayOfType[Type]>;
  static fromColumns(
    columns: readonly AnyVector[],
    options?: OrIndex<{ type?: 'float64' }>,
  ): Matrix;
  static fromColumns(
    columns: readonly AnyVector[],
    options?: OrIndex<{ type?: FloatType }>,
  ): Matrix<FloatArray> {
    return toMatrix(fromColumns(columns, typeIn(options)));
  }

  /**
   * The identity matrix.
   *
   * @example
   * Matrix.identity(2).toArray(); // [[1, 0], [0, 1]]
   */
  static identity(order: number): Matrix {
    return toMatrix(identity(checkSize(order, 'order')));
  }

  /**
   * The square matrix with these values on its diagonal.
   *
   * @example
   * Matrix.diagonal([1, 2]).toArray(); // [[1, 0], [0, 2]]
   */
  static diagonal(values: AnyVector): Matrix {
    return toMatrix(diagonal(asNumbers(values, 'values')));
  }

  /**
   * Puts matrices one below another. A 0×0 matrix is skipped.
   *
   * @example
   * Matrix.concatRows([[[1, 2]], [[3, 4]]]).toArray(); // [[1, 2], [3, 4]]
   */
  static concatRows<Data extends FloatArray>(parts: readonly Matrix<Data>[]): Matrix<Data>;
  static concatRows(parts: readonly MatrixOperand[]): Matrix;
  static concatRows(parts: readonly MatrixOperand[]): Matrix<FloatArray> {
    return toMatrix(concatenate(parts, true));
  }

  /**
   * Puts matrices side by side. A 0×0 matrix is skipped.
   *
   * @example
   * Matrix.concatCols([[[1]], [[2, 3]]]).toArray(); // [[1, 2, 3]]
   */
  static concatCols<Data extends FloatArray>(parts: readonly Matrix<Data>[]): Matrix<Data>;
  static concatCols(parts: readonly MatrixOperand[]): Matrix;
  static concatCols(parts: readonly MatrixOperand[]): Matrix<FloatArray> {
    return toMatrix(concatenate(parts, false));
  }

  /**
   * The entry in row i and column j.
   *
   * @example
   * Matrix.from([[1, 2]]).get(0, 1); // 2
   */
  get(i: number, j: number): number {
    return this.data[checkIndex(i, 'i', this.rows) * this.cols + checkIndex(j, 'j', this.cols)];
  }

  /**
   * Changes the entry in row i and column j.
   *
   * @example
   * new Matrix(2, 2).set(0, 1, 5);
   */
  set(i: number, j: number, value: number): void {
    this.data[checkIndex(i, 'i', this.rows) * this.cols + checkIndex(j, 'j', this.cols)] =
      checkNumber(value, 'value');
  }

  /**
   * A copy of row i.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).row(1); // Float64Array [3, 4]
   */
  row(i: number): Data {
    const start = checkIndex(i, 'i', this.rows) * this.cols;
    return this.entries().slice(start, start + this.cols) as Data;
  }

  /**
   * A copy of column j.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).col(1); // Float64Array [2, 4]
   */
  col(j: number): Data {
    return block(this.toDense(), 0, this.rows, checkIndex(j, 'j', this.cols), 1).data;
  }

  /**
   * The transpose, as a new matrix or in `out`.
   *
   * @example
   * Matrix.from([[1, 2]]).transpose().toArray(); // [[1], [2]]
   */
  transpose(out?: Matrix<Data>): Matrix<Data> {
    return toMatrix(transpose(this.toDense(), out));
  }

  /**
   * The listed rows and columns, in that order. Indices may repeat.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).submatrix([1], [1, 0]).toArray(); // [[4, 3]]
   */
  submatrix(rows: AnyVector, cols: AnyVector): Matrix<Data> {
    return toMatrix(
      select(
        this.toDense(),
        asPositions(rows, 'rows', this.rows),
        asPositions(cols, 'cols', this.cols),
      ),
    );
  }

  /**
   * The listed rows.
   *
   * @example
   * Matrix.from([[1], [2]]).selectRows([1, 1]).toArray(); // [[2], [2]]
   */
  selectRows(indices: AnyVector): Matrix<Data> {
    return toMatrix(select(this.toDense(), asPositions(indices, 'rows', this.rows), undefined));
  }

  /**
   * The listed columns.
   *
   * @example
   * Matrix.from([[1, 2, 3]]).selectCols([2, 0]).toArray(); // [[3, 1]]
   */
  selectCols(indices: AnyVector): Matrix<Data> {
    return toMatrix(select(this.toDense(), undefined, asPositions(indices, 'cols', this.cols)));
  }

  /**
   * The rows where the mask is not zero.
   *
   * @example
   * const a = Matrix.from([[1, 9], [5, 8]]);
   * a.filterRows(vec.greater(a.col(0), 2)).toArray(); // [[5, 8]]
   */
  filterRows(mask: Mask): Matrix<Data> {
    return toMatrix(select(this.toDense(), positionsIn(mask, this.rows), undefined));
  }

  /**
   * The columns where the mask is not zero.
   *
   * @example
   * Matrix.from([[1, 2]]).filterCols([false, true]).toArray(); // [[2]]
   */
  filterCols(mask: Mask): Matrix<Data> {
    return toMatrix(select(this.toDense(), undefined, positionsIn(mask, this.cols)));
  }

  /**
   * A copy of the rows from `start` to below `end`. Negative numbers count from the end.
   *
   * @example
   * Matrix.from([[1], [2], [3]]).sliceRows(1).toArray(); // [[2], [3]]
   */
  sliceRows(start: number, end?: number): Matrix<Data> {
    return toMatrix(block(this.toDense(), ...checkRange(start, end, this.rows), 0, this.cols));
  }

  /**
   * A copy of the columns from `start` to below `end`. Negative numbers count from the end.
   *
   * @example
   * Matrix.from([[1, 2, 3]]).sliceCols(0, -1).toArray(); // [[1, 2]]
   */
  sliceCols(start: number, end?: number): Matrix<Data> {
    return toMatrix(block(this.toDense(), 0, this.rows, ...checkRange(start, end, this.cols)));
  }

  /**
   * A copy without the listed rows.
   *
   * @example
   * Matrix.from([[1], [2]]).deleteRows([0]).toArray(); // [[2]]
   */
  deleteRows(indices: AnyVector): Matrix<Data> {
    return this.selectRows(otherIndices(asIndices(indices, 'indices', this.rows), this.rows));
  }

  /**
   * A copy without the listed columns.
   *
   * @example
   * Matrix.from([[1, 2, 3]]).deleteCols([1]).toArray(); // [[1, 3]]
   */
  deleteCols(indices: AnyVector): Matrix<Data> {
    return this.selectCols(otherIndices(asIndices(indices, 'indices', this.cols), this.cols));
  }

  /**
   * This matrix itself, so that code can take any kind of matrix.
   *
   * @example
   * Matrix.identity(2).toDense().rows; // 2
   */
  toDense(): Matrix<Data> {
    this.entries();
    return this;
  }

  /**
   * The versioned form that `JSON.stringify` writes and `io.restore` reads.
   *
   * @example
   * io.restore(JSON.stringify(Matrix.identity(2)), Matrix).rows; // 2
   */
  toJSON(): Snapshot {
    return snapshotOf('Matrix', { rows: this.rows, cols: this.cols, data: this.entries() });
  }

  /**
   * The product beta·out + alpha·op(A)·op(B), with a matrix of any kind or a vector.
   *
   * @example
   * const a = Matrix.from([[1, 2], [3, 4]]);
   * a.matmul([1, 1]); // Float64Array [3, 7]
   * a.matmul(a, { transposeA: true }).toArray(); // [[10, 14], [14, 20]]
   */
  matmul<B extends MatrixOperand | AnyVector>(
    b: B,
    options?: MatmulOptions<Times<Data, B>>,
  ): Times<Data, B> {
    const plain = plainProduct(this, b, options);
    if (plain) return toMatrix(plain) as Times<Data, B>;
    const vector = isFloat64(b) && plainTimesVector(this, b, options);
    return (vector as Times<Data, B>) || run(solution(productSteps(this, b, options), toMatrix));
  }

  /**
   * `matmul` off the event loop.
   *
   * @example
   * await Matrix.from([[1, 2]]).matmulAsync([3, 4]); // Float64Array [11]
   */
  matmulAsync<B extends MatrixOperand | AnyVector>(
    b: B,
    options?: MatmulOptions<Times<Data, B>> & AsyncOptions,
  ): Promise<Times<Data, B>> {
    return runAsync(solution(productSteps(this, b, options), toMatrix), options);
  }

  /**
   * Solves A·x = b for a square A, and a vector b or each column of a matrix.
   *
   * @example
   * Matrix.from([[0, 1], [1, 0]]).solve([1, 2]); // Float64Array [2, 1]
   */
  solve<B extends RightSide>(b: B): Solution<B> {
    return (plainSolve(this, b) as Solution<B>) ?? run(solution(solveSteps(this, b), toMatrix));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await Matrix.from([[2]]).solveAsync([1]); // Float64Array [0.5]
   */
  solveAsync<B extends RightSide>(b: B, options?: AsyncOptions): Promise<Solution<B>> {
    return runAsyncPlain(solution(solveSteps(this, b), toMatrix), options);
  }

  /**
   * The shortest x among those that minimise ‖A·x − b‖, for an A of any shape and rank.
   *
   * @example
   * Matrix.from([[1], [1]]).leastSquares([1, 3]); // Float64Array [2]
   */
  leastSquares<B extends RightSide>(b: B, options?: RankOptions): Solution<B> {
    return run(solution(leastSquaresSteps(this, b, options), toMatrix));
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
    return runAsync(solution(leastSquaresSteps(this, b, options), toMatrix), options);
  }

  /**
   * Factors a square matrix as P·A = L·U, for many solves.
   *
   * @example
   * Matrix.from([[0, 1], [2, 0]]).lu().solve([1, 4]); // Float64Array [2, 1]
   */
  lu(): LU {
    return new LU(run(luSteps(this)), toMatrix);
  }

  /**
   * `lu` off the event loop.
   *
   * @example
   * (await Matrix.from([[3]]).luAsync()).determinant(); // 3
   */
  luAsync(options?: AsyncOptions): Promise<LU> {
    return runAsyncPlain(
      andThen(luSteps(this), (factors) => new LU(factors, toMatrix)),
      options,
    );
  }

  /**
   * Factors the matrix as Q·R, with orthonormal columns in Q.
   *
   * @example
   * Matrix.from([[3], [4]]).qr().r.abs().toArray(); // [[5]]
   */
  qr(options?: QROptions): QR {
    return new QR(run(qrSteps(this, options)), toMatrix);
  }

  /**
   * `qr` off the event loop.
   *
   * @example
   * (await Matrix.from([[3], [4]]).qrAsync({ full: true })).q.cols; // 2
   */
  qrAsync(options?: QROptions & AsyncOptions): Promise<QR> {
    return runAsync(
      andThen(qrSteps(this, options), (factors) => new QR(factors, toMatrix)),
      options,
    );
  }

  /**
   * The thin singular value decomposition U·diag(values)·Vᵀ, or with `largest` its leading part.
   *
   * @example
   * Matrix.diagonal([2, -3]).svd().values; // Float64Array [3, 2]
   * Matrix.diagonal([2, -3, 1]).svd({ largest: 1 }).v.toArray(); // [[0], [1], [0]]
   */
  svd(options?: SVDOptions): SVD {
    return new SVD(run(denseSVDSteps(this, options)), toMatrix);
  }

  /**
   * `svd` off the event loop.
   *
   * @example
   * (await Matrix.diagonal([2, 0]).svdAsync()).rank(); // 1
   */
  svdAsync(options?: SVDOptions & AsyncOptions): Promise<SVD> {
    return runAsync(
      andThen(denseSVDSteps(this, options), (factors) => new SVD(factors, toMatrix)),
      options,
    );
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
    return runAsyncPlain(singularValueSteps(this), options);
  }

  /**
   * The inverse, as a new matrix or in `out`. To solve equations, `solve` is quicker and more accurate.
   *
   * @example
   * Matrix.diagonal([2, 4]).inverse().diagonal(); // Float64Array [0.5, 0.25]
   */
  inverse(out?: Matrix): Matrix {
    return toMatrix(plainInverse(this, out) ?? run(inverseSteps(this, out)));
  }

  /**
   * `inverse` off the event loop.
   *
   * @example
   * (await Matrix.from([[2]]).inverseAsync()).get(0, 0); // 0.5
   */
  inverseAsync(...rest: OutAndOptions<Matrix>): Promise<Matrix> {
    return runAsyncWithOut(rest, (out) => andThen(inverseSteps(this, out), toMatrix));
  }

  /**
   * The determinant. `lu().logDeterminant()` serves where it would overflow.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).determinant(); // -2
   */
  determinant(): number {
    return determinantOf(run(luSteps(this)));
  }

  /**
   * `determinant` off the event loop.
   *
   * @example
   * await Matrix.diagonal([2, 4]).determinantAsync(); // 8
   */
  determinantAsync(options?: AsyncOptions): Promise<number> {
    return runAsyncPlain(andThen(luSteps(this), determinantOf), options);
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
    return run(chain(luSteps(this), conditionSteps));
  }

  /**
   * `condition` off the event loop.
   *
   * @example
   * await Matrix.identity(2).conditionAsync(); // 1
   */
  conditionAsync(options?: AsyncOptions): Promise<number> {
    return runAsyncPlain(chain(luSteps(this), conditionSteps), options);
  }

  /**
   * The eigenvalues of any square matrix, by ascending real and then imaginary part, and a unit
   * vector for each. For a symmetric matrix, `SymmetricMatrix.eigen` is quicker and exactly real.
   *
   * @example
   * Matrix.from([[0, -1], [1, 0]]).eigen().values.imag; // Float64Array [-1, 1]
   */
  eigen<const Options extends GeneralEigenOptions = GeneralEigenOptions>(
    options?: Only<Options, GeneralEigenOptions>,
  ): GeneralEigenpairs<Options> {
    return run(generalEigenSteps(this, options, toMatrix));
  }

  /**
   * `eigen` off the event loop. Once begun, the job itself runs to its end.
   *
   * @example
   * (await Matrix.from([[1, 5], [0, 2]]).eigenAsync()).values.real; // Float64Array [1, 2]
   */
  eigenAsync<const Options extends GeneralEigenOptions & AsyncOptions = GeneralEigenOptions>(
    options?: Only<Options, GeneralEigenOptions & AsyncOptions>,
  ): Promise<GeneralEigenpairs<Options>> {
    return runAsync(generalEigenSteps(this, options, toMatrix), options);
  }

  /** @internal */
  get [KIND](): 'dense' {
    return 'dense';
  }

  /** @internal */
  [TIMES](b: unknown, product: Product): Steps<Solved> {
    return denseProductSteps(this, b, product);
  }

  /**
   * The corners of the matrix to six digits, as `console.log` shows them.
   *
   * @example
   * String(Matrix.from([[1, 2]])).split('\n'); // ['Matrix 1×2 [', '  1  2', ']']
   */
  override toString(): string {
    return this[INSPECT]();
  }

  /** @internal */
  [INSPECT](): string {
    const title = `Matrix ${this.rows}×${this.cols}${isFloat32(this.data) ? ' float32' : ''}`;
    return display(title, this.rows, this.cols, (i, j) => this.get(i, j));
  }

  /** The data, unless its buffer has been transferred or has changed its length. */
  private entries(): FloatArray {
    return asFloats(this.data, 'the matrix', this.rows * this.cols);
  }

  protected wrap(data: FloatArray): this {
    return new Matrix(this.rows, this.cols, data) as unknown as this;
  }

  /** @internal */
  protected wrapDense(plain: Dense<FloatArray>): Matrix<Data> {
    return toMatrix(plain) as Matrix<Data>;
  }

  protected flatten(): FloatArray {
    return this.entries();
  }
}

strict(Matrix);
