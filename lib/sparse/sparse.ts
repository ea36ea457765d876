import { display, INSPECT } from '../matrix/display.js';
import { SVD } from '../matrix/factors/svd.js';
import { DENSE_TIMES, type Dense, KIND, TIMES, TIMES_DENSE } from '../matrix/kinds.js';
import type { LineOptions, NormKind, Reduced, ReduceLineOptions } from '../matrix/lines.js';
import { type Matrix, toMatrix } from '../matrix/matrix.js';
import { emptyDense, type MatrixOperand } from '../matrix/operands.js';
import type { MatmulOptions, Product } from '../matrix/product.js';
import { type RightSide, type Solution, type Solved, solution } from '../matrix/sides.js';
import type { SVDOptions } from '../matrix/truncated-svd.js';
import { type AnyVector, type FloatArray, zeros } from '../runtime/arrays.js';
import {
  checkIndex,
  checkNonNegative,
  checkNumber,
  checkOptions,
  checkSize,
} from '../runtime/check.js';
import { FIELDS, showContents } from '../runtime/contents.js';
import { allIndices } from '../runtime/indices.js';
import type { Only } from '../runtime/only.js';
import { ticketFor } from '../runtime/shared.js';
import { encoded, plainSnapshot, type Snapshot } from '../runtime/snapshot.js';
import {
  type AsyncOptions,
  andThen,
  run,
  runAsync,
  runAsyncPlain,
  type Steps,
} from '../runtime/steps.js';
import { refuseOptions, strict } from '../runtime/surplus.js';
import { asFloat64 } from '../runtime/vectors.js';
import { convert } from '../vector/create.js';
import { type Mask, positionsIn } from '../vector/masks.js';
import type { SkipOptions } from '../vector/reduce.js';
import {
  asSparse,
  type CompressedLines,
  type DropOptions,
  dropTolerance,
  emptySparse,
  fromLines,
  type Triplets,
  toLines,
  tripletSteps,
  tripletsOf,
} from './assemble.js';
import {
  areClose,
  combine,
  diagonalOf,
  dotOf,
  entryOf,
  isSameShape,
  normOf,
  scale,
  skipping,
  sumLines,
  sumOf,
  traceOf,
} from './entries.js';
import { SparseFactor } from './factor.js';
import { type LanczosOptions, type LanczosResult, lanczos, lanczosAsync } from './lanczos.js';
import { native, type View } from './native.js';
import { PLAIN, type Sparse, type SparseLike, transposed, viewOf } from './plain.js';
import { denseTimesSteps, matmulSteps, sparseTimesSteps, timesDenseSteps } from './product.js';
import { concatenate, deleteRows, insertLines, selectRows } from './rearrange.js';
import { type FactoredMatrix, factorSteps, solveSteps } from './solve.js';
import { sparseSVDSteps } from './svd.js';

type Sum<B> = B extends SparseMatrix ? SparseMatrix : Matrix;
type Times<B, Options> = Options extends { out: object }
  ? Solution<B>
  : B extends SparseMatrix
    ? SparseMatrix
    : Solution<B>;

let pending: Sparse | undefined;

/** The class around what a step has returned. */
export function toSparse(plain: Sparse): SparseMatrix {
  pending = plain;
  return new SparseMatrix(plain.rows, plain.cols);
}

/** From the fields of a snapshot, which `fromTriplets` checks. */
export function sparseFromFields(fields: unknown): SparseMatrix {
  const { rows, cols, i, j, values } = (fields ?? {}) as Triplets & { rows: number; cols: number };
  return SparseMatrix.fromTriplets(rows, cols, i, j, values);
}

const toFactor = (factored: FactoredMatrix) => new SparseFactor(factored);

function toProduct(result: Sparse | Solved): unknown {
  return 'stored' in result ? toSparse(result) : 'rows' in result ? toMatrix(result) : result;
}

/**
 * An immutable matrix that stores only its nonzeros, in memory that follows their number.
 *
 * @example
 * SparseMatrix.fromTriplets(1e9, 1e9, [5], [7], [2]).get(5, 7); // 2
 */
export class SparseMatrix {
  readonly rows: number;
  readonly cols: number;
  /** How many entries are not zero. */
  readonly nonzeros: number;
  readonly #plain: Sparse;

  /** A matrix of zeros. */
  constructor(rows: number, cols: number, ...surplus: []) {
    this.#plain = pending ?? emptySparse(rows, cols);
    pending = undefined;
    refuseOptions('new SparseMatrix', surplus.at(0));
    this.rows = rows;
    this.cols = cols;
    this.nonzeros = this.#plain.nonzeros;
    showContents(this);
  }

  /**
   * Entry k is `values[k]`, in row `i[k]` and column `j[k]`. Duplicates are summed.
   *
   * @example
   * SparseMatrix.fromTriplets(1, 2, [0, 0], [1, 1], [3, 4]).toArray(); // [[0, 7]]
   */
  static fromTriplets(
    rows: number,
    cols: number,
    i: AnyVector,
    j: AnyVector,
    values: AnyVector,
    options?: DropOptions,
  ): SparseMatrix {
    return toSparse(run(tripletSteps(rows, cols, i, j, values, options)));
  }

  /**
   * `fromTriplets` off the event loop.
   *
   * @example
   * (await SparseMatrix.fromTripletsAsync(9, 9, [0], [1], [3])).nonzeros; // 1
   */
  static fromTripletsAsync(
    rows: number,
    cols: number,
    i: AnyVector,
    j: AnyVector,
    values: AnyVector,
    options?: DropOptions & AsyncOptions,
  ): Promise<SparseMatrix> {
    return runAsync(andThen(tripletSteps(rows, cols, i, j, values, options), toSparse), options);
  }

  /**
   * From compressed rows, whose columns may come in any order.
   *
   * @example
   * SparseMatrix.fromCSR(2, 2, [0, 1, 1], [1], [5]).toArray(); // [[0, 5], [0, 0]]
   */
  static fromCSR(
    rows: number,
    cols: number,
    pointers: AnyVector,
    indices: AnyVector,
    values: AnyVector,
    options?: DropOptions,
  ): SparseMatrix {
    return toSparse(
      fromLines(
        checkSize(rows, 'rows'),
        checkSize(cols, 'cols'),
        pointers,
        indices,
        values,
        options,
      ),
    );
  }

  /**
   * From compressed columns, whose rows may come in any order.
   *
   * @example
   * SparseMatrix.fromCSC(2, 2, [0, 1, 1], [1], [5]).toArray(); // [[0, 0], [5, 0]]
   */
  static fromCSC(
    rows: number,
    cols: number,
    pointers: AnyVector,
    indices: AnyVector,
    values: AnyVector,
    options?: DropOptions,
  ): SparseMatrix {
    return toSparse(
      transposed(
        fromLines(
          checkSize(cols, 'cols'),
          checkSize(rows, 'rows'),
          pointers,
          indices,
          values,
          options,
        ),
      ),
    );
  }

  /**
   * From a matrix of any kind, or a list of rows.
   *
   * @example
   * SparseMatrix.from([[1, 1e-9]], { tolerance: 1e-6 }).nonzeros; // 1
   */
  static from(source: SparseLike, options?: DropOptions): SparseMatrix {
    const plain = asSparse(source, 'source', dropTolerance(options));
    return source instanceof SparseMatrix && plain === source.#plain ? source : toSparse(plain);
  }

  /**
   * The identity matrix.
   *
   * @example
   * SparseMatrix.identity(3).nonzeros; // 3
   */
  static identity(order: number): SparseMatrix {
    return SparseMatrix.diagonal(zeros('float64', checkSize(order, 'order')).fill(1));
  }

  /**
   * The square matrix with these values on its diagonal.
   *
   * @example
   * SparseMatrix.diagonal([1, 2]).toArray(); // [[1, 0], [0, 2]]
   */
  static diagonal(values: AnyVector): SparseMatrix {
    const entries = asFloat64(values, 'values');
    const indices = allIndices(entries.length);
    return SparseMatrix.fromTriplets(entries.length, entries.length, indices, indices, entries);
  }

  /**
   * Puts matrices one below another. A 0×0 matrix is skipped.
   *
   * @example
   * SparseMatrix.concatRows([[[1, 0]], [[0, 4]]]).toArray(); // [[1, 0], [0, 4]]
   */
  static concatRows(parts: readonly SparseLike[]): SparseMatrix {
    return toSparse(concatenate(parts, true));
  }

  /**
   * Puts matrices side by side. A 0×0 matrix is skipped.
   *
   * @example
   * SparseMatrix.concatCols([[[1]], [[0, 3]]]).toArray(); // [[1, 0, 3]]
   */
  static concatCols(parts: readonly SparseLike[]): SparseMatrix {
    return toSparse(concatenate(parts, false));
  }

  /**
   * The entry in row i and column j.
   *
   * @example
   * SparseMatrix.identity(2).get(0, 1); // 0
   */
  get(i: number, j: number): number {
    return entryOf(this.#plain, checkIndex(i, 'i', this.rows), checkIndex(j, 'j', this.cols));
  }

  /**
   * The nonzeros of row i, by ascending column.
   *
   * @example
   * SparseMatrix.from([[0, 5]]).rowEntries(0).indices; // Int32Array [1]
   */
  rowEntries(i: number): { indices: Int32Array; values: Float64Array } {
    const [indices, values] = native.sparseRow(...this.view(), checkIndex(i, 'i', this.rows));
    return { indices, values };
  }

  /**
   * The nonzeros of column j, by ascending row.
   *
   * @example
   * SparseMatrix.from([[0, 5]]).colEntries(1).values; // Float64Array [5]
   */
  colEntries(j: number): { indices: Int32Array; values: Float64Array } {
    return this.transpose().rowEntries(checkIndex(j, 'j', this.cols));
  }

  /**
   * Row i as a dense vector.
   *
   * @example
   * SparseMatrix.identity(2).row(1); // Float64Array [0, 1]
   */
  row(i: number): Float64Array {
    return this.selectRows([checkIndex(i, 'i', this.rows)]).toDense().data;
  }

  /**
   * Column j as a dense vector.
   *
   * @example
   * SparseMatrix.identity(2).col(0); // Float64Array [1, 0]
   */
  col(j: number): Float64Array {
    return this.transpose().row(checkIndex(j, 'j', this.cols));
  }

  /**
   * The transpose, which shares this matrix's storage and costs nothing.
   *
   * @example
   * SparseMatrix.from([[0, 5]]).transpose().toArray(); // [[0], [5]]
   */
  transpose(): SparseMatrix {
    return toSparse(transposed(this.#plain));
  }

  /**
   * The listed rows, in that order. Indices may repeat.
   *
   * @example
   * SparseMatrix.identity(2).selectRows([1]).toArray(); // [[0, 1]]
   */
  selectRows(indices: AnyVector): SparseMatrix {
    return toSparse(selectRows(this.#plain, indices));
  }

  /**
   * The listed columns, in that order. Indices may repeat.
   *
   * @example
   * SparseMatrix.identity(2).selectCols([1]).toArray(); // [[0], [1]]
   */
  selectCols(indices: AnyVector): SparseMatrix {
    return this.transpose().selectRows(indices).transpose();
  }

  /**
   * The rows where the mask is not zero.
   *
   * @example
   * SparseMatrix.identity(2).filterRows([0, 1]).toArray(); // [[0, 1]]
   */
  filterRows(mask: Mask): SparseMatrix {
    return this.selectRows(positionsIn(mask, this.rows));
  }

  /**
   * The columns where the mask is not zero.
   *
   * @example
   * SparseMatrix.identity(2).filterCols([0, 1]).toArray(); // [[0], [1]]
   */
  filterCols(mask: Mask): SparseMatrix {
    return this.selectCols(positionsIn(mask, this.cols));
  }

  /**
   * The matrix without the listed rows.
   *
   * @example
   * SparseMatrix.identity(2).deleteRows([0]).toArray(); // [[0, 1]]
   */
  deleteRows(indices: AnyVector): SparseMatrix {
    return toSparse(deleteRows(this.#plain, indices));
  }

  /**
   * The matrix without the listed columns.
   *
   * @example
   * SparseMatrix.identity(2).deleteCols([0]).toArray(); // [[0], [1]]
   */
  deleteCols(indices: AnyVector): SparseMatrix {
    return toSparse(transposed(deleteRows(transposed(this.#plain), indices)));
  }

  /**
   * The matrix with more rows before row `at`.
   *
   * @example
   * SparseMatrix.from([[1]]).insertRows(0, [[2]]).toArray(); // [[2], [1]]
   */
  insertRows(at: number, rows: SparseLike): SparseMatrix {
    return toSparse(insertLines(this.#plain, at, asSparse(rows, 'rows'), true));
  }

  /**
   * The matrix with more columns before column `at`.
   *
   * @example
   * SparseMatrix.from([[1]]).insertCols(1, [[2]]).toArray(); // [[1, 2]]
   */
  insertCols(at: number, cols: SparseLike): SparseMatrix {
    return toSparse(insertLines(this.#plain, at, asSparse(cols, 'cols'), false));
  }

  /**
   * The nonzeros, by row and then by column.
   *
   * @example
   * SparseMatrix.from([[0, 5]]).toTriplets().j; // Int32Array [1]
   */
  toTriplets(): Triplets {
    return tripletsOf(this.#plain);
  }

  /**
   * The compressed rows.
   *
   * @example
   * SparseMatrix.identity(2).toCSR().pointers; // Int32Array [0, 1, 2]
   */
  toCSR(): CompressedLines {
    return toLines(this.rows, this.toTriplets());
  }

  /**
   * The compressed columns.
   *
   * @example
   * SparseMatrix.from([[0, 5]]).toCSC().pointers; // Int32Array [0, 0, 1]
   */
  toCSC(): CompressedLines {
    return this.transpose().toCSR();
  }

  /**
   * A copy in full storage.
   *
   * @example
   * SparseMatrix.identity(2).toDense().data; // Float64Array [1, 0, 0, 1]
   */
  toDense(): Matrix {
    const dense = emptyDense(this.rows, this.cols);
    native.sparseToDense(...this.view(), dense.data);
    return toMatrix(dense);
  }

  /**
   * The rows as plain arrays.
   *
   * @example
   * new SparseMatrix(1, 2).toArray(); // [[0, 0]]
   */
  toArray(): number[][] {
    return this.toDense().toArray();
  }

  /**
   * The versioned form that `JSON.stringify` writes and `io.restore` reads.
   *
   * @example
   * io.restore(JSON.stringify(SparseMatrix.identity(2)), SparseMatrix).nonzeros; // 2
   */
  toJSON(): Snapshot {
    return encoded(this[FIELDS]());
  }

  /**
   * The same matrix, which `postMessage` carries to a Worker without a copy. `io.restore` there makes
   * it whole again. Async calls never copy a sparse matrix.
   *
   * @example
   * io.restore(structuredClone(SparseMatrix.identity(3).share()), SparseMatrix).nonzeros; // 3
   */
  share(): SparseMatrix {
    const { stored, ...fields } = this.#plain;
    const get = () => ticketFor('SharedSparseMatrix', stored, fields, () => this[FIELDS]());
    return Object.defineProperty(toSparse(this.#plain), 'snapshot', { get });
  }

  /**
   * Adds factor·B. The result is sparse if B is.
   *
   * @example
   * SparseMatrix.identity(1).addScaled(3, SparseMatrix.identity(1)).get(0, 0); // 4
   */
  addScaled<B extends MatrixOperand>(factor: number, b: B): Sum<B> {
    checkNumber(factor, 'factor');
    return (
      b instanceof SparseMatrix
        ? toSparse(combine(this.#plain, b.#plain, 'sum', factor))
        : this.toDense().addScaled(factor, b)
    ) as Sum<B>;
  }

  /**
   * Adds a matrix. The result is sparse if B is.
   *
   * @example
   * SparseMatrix.identity(1).add(Matrix.identity(1)).toArray(); // [[2]]
   */
  add<B extends MatrixOperand>(b: B): Sum<B> {
    return this.addScaled(1, b);
  }

  /**
   * Subtracts a matrix. The result is sparse if B is.
   *
   * @example
   * SparseMatrix.identity(2).sub(SparseMatrix.identity(2)).nonzeros; // 0
   */
  sub<B extends MatrixOperand>(b: B): Sum<B> {
    return this.addScaled(-1, b);
  }

  /**
   * Multiplies entry by entry.
   *
   * @example
   * SparseMatrix.from([[2, 0]]).hadamard(Matrix.from([[3, 4]])).toArray(); // [[6, 0]]
   */
  hadamard(b: MatrixOperand): SparseMatrix {
    return toSparse(combine(this.#plain, asSparse(b, 'b'), 'product'));
  }

  /**
   * Multiplies by a scalar.
   *
   * @example
   * SparseMatrix.identity(1).scale(3).get(0, 0); // 3
   */
  scale(factor: number): SparseMatrix {
    return toSparse(scale(this.#plain, { factor: checkNumber(factor, 'factor') }));
  }

  /**
   * Divides by a scalar.
   *
   * @example
   * SparseMatrix.identity(1).div(4).get(0, 0); // 0.25
   */
  div(divisor: number): SparseMatrix {
    return toSparse(scale(this.#plain, { divisor: checkNumber(divisor, 'divisor') }));
  }

  /**
   * Negates every entry.
   *
   * @example
   * SparseMatrix.identity(1).neg().get(0, 0); // -1
   */
  neg(): SparseMatrix {
    return this.scale(-1);
  }

  /**
   * The magnitude of every entry.
   *
   * @example
   * SparseMatrix.from([[-2]]).abs().get(0, 0); // 2
   */
  abs(): SparseMatrix {
    return toSparse(scale(this.#plain, { magnitudes: true }));
  }

  /**
   * Multiplies row i by factors[i].
   *
   * @example
   * SparseMatrix.from([[1], [1]]).scaleRows([2, 3]).toArray(); // [[2], [3]]
   */
  scaleRows(factors: AnyVector): SparseMatrix {
    return toSparse(scale(this.#plain, { left: asFloat64(factors, 'factors', this.rows) }));
  }

  /**
   * Multiplies column j by factors[j].
   *
   * @example
   * SparseMatrix.from([[1, 1]]).scaleCols([2, 3]).toArray(); // [[2, 3]]
   */
  scaleCols(factors: AnyVector): SparseMatrix {
    return toSparse(scale(this.#plain, { right: asFloat64(factors, 'factors', this.cols) }));
  }

  /**
   * The sum of all entries, or of each row or column.
   *
   * @example
   * SparseMatrix.from([[1, 2], [0, 4]]).sum({ by: 'column' }); // Float64Array [1, 6]
   */
  sum<Options extends ReduceLineOptions | undefined = undefined>(
    options?: Only<Options, ReduceLineOptions>,
  ): Reduced<Options> {
    return sumOf(this.#plain, options) as Reduced<Options>;
  }

  /**
   * How many nonzeros each row or column has.
   *
   * @example
   * SparseMatrix.from([[1, 2], [0, 4]]).countNonzeros({ by: 'row' }); // Int32Array [2, 1]
   */
  countNonzeros(options: LineOptions): Int32Array {
    return convert(sumLines(this.#plain, 'count', checkOptions(options, ['by']).by), 'int32');
  }

  /**
   * The sum of squares of each row or column, with a weight for each term if given.
   *
   * @example
   * SparseMatrix.from([[1, 2]]).squaredNorms({ by: 'row', weights: [1, 10] }); // Float64Array [41]
   */
  squaredNorms(options: LineOptions & SkipOptions & { weights?: AnyVector }): Float64Array {
    const { by, weights, skipNaN } = checkOptions(options, ['by', 'weights', 'skipNaN']);
    return sumLines(skipping(this.#plain, skipNaN), 'square', by, weights);
  }

  /**
   * A matrix norm; the Frobenius norm by default.
   *
   * @example
   * SparseMatrix.from([[3, 0, -4]]).norm(); // 5
   */
  norm(kind?: NormKind, options?: SkipOptions): number {
    const { skipNaN } = checkOptions(options, ['skipNaN']);
    return normOf(skipping(this.#plain, skipNaN), kind === undefined ? 'frobenius' : kind);
  }

  /**
   * The inner product with a matrix of any kind: the sum of A(i, j)·B(i, j).
   *
   * @example
   * SparseMatrix.from([[2, 0]]).dot(Matrix.from([[3, 4]])); // 6
   */
  dot(b: MatrixOperand): number {
    return dotOf(this.#plain, b);
  }

  /**
   * The main diagonal as a dense vector.
   *
   * @example
   * SparseMatrix.identity(2).diagonal(); // Float64Array [1, 1]
   */
  diagonal(): Float64Array {
    return diagonalOf(this.#plain);
  }

  /**
   * The sum of the diagonal of a square matrix.
   *
   * @example
   * SparseMatrix.identity(3).trace(); // 3
   */
  trace(): number {
    return traceOf(this.#plain);
  }

  /**
   * Whether B has this shape, and nonzeros only where this matrix has them.
   *
   * @example
   * SparseMatrix.from([[1, 2]]).containsSupport(SparseMatrix.from([[0, 9]])); // true
   */
  containsSupport(b: MatrixOperand): boolean {
    const other = asSparse(b, 'b');
    return isSameShape(this, other) && combine(other, this.#plain, 'outside').nonzeros === 0;
  }

  /**
   * Whether B has this shape, and no entry differs by more than the tolerance, which is 0 by
   * default.
   *
   * @example
   * SparseMatrix.from([[1]]).equals(Matrix.from([[1.01]]), { tolerance: 0.1 }); // true
   */
  equals(b: MatrixOperand, options?: { tolerance?: number }): boolean {
    const { tolerance = 0 } = checkOptions(options, ['tolerance']);
    return areClose(this.#plain, asSparse(b, 'b'), checkNonNegative(tolerance, 'tolerance'));
  }

  /**
   * The product beta·out + alpha·op(A)·op(B). It is sparse if B is, unless `out` is a Matrix.
   *
   * @example
   * SparseMatrix.diagonal([2, 3]).matmul([1, 1]); // Float64Array [2, 3]
   */
  matmul<B extends MatrixOperand | AnyVector, Options extends MatmulOptions<Solution<B>> = object>(
    b: B,
    options?: Only<Options, MatmulOptions<Solution<B>>>,
  ): Times<B, Options> {
    return run(andThen(matmulSteps(this.#plain, b, options), toProduct)) as Times<B, Options>;
  }

  /**
   * `matmul` off the event loop.
   *
   * @example
   * await SparseMatrix.diagonal([2, 3]).matmulAsync([1, 1]); // Float64Array [2, 3]
   */
  matmulAsync<
    B extends MatrixOperand | AnyVector,
    Options extends MatmulOptions<Solution<B>> & AsyncOptions = object,
  >(
    b: B,
    options?: Only<Options, MatmulOptions<Solution<B>> & AsyncOptions>,
  ): Promise<Times<B, Options>> {
    return runAsync(andThen(matmulSteps(this.#plain, b, options), toProduct), options) as Promise<
      Times<B, Options>
    >;
  }

  /**
   * Solves A·x = b, by Cholesky if A is symmetric and positive definite, and by LU if not.
   *
   * @example
   * SparseMatrix.from([[0, 1], [2, 0]]).solve([1, 4]); // Float64Array [2, 1]
   */
  solve<B extends RightSide>(b: B): Solution<B> {
    return run(solution(solveSteps(this.#plain, b), toMatrix));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await SparseMatrix.diagonal([2]).solveAsync([1]); // Float64Array [0.5]
   */
  solveAsync<B extends RightSide>(b: B, options?: AsyncOptions): Promise<Solution<B>> {
    return runAsyncPlain(solution(solveSteps(this.#plain, b), toMatrix), options);
  }

  /**
   * Factors a symmetric, positive definite matrix, in a fill-reducing order.
   *
   * @example
   * SparseMatrix.diagonal([4]).cholesky().solve([1]); // Float64Array [0.25]
   */
  cholesky(): SparseFactor {
    return toFactor(run(factorSteps(this.#plain, 'cholesky')));
  }

  /**
   * `cholesky` off the event loop.
   *
   * @example
   * (await SparseMatrix.identity(3).choleskyAsync()).nonzeros; // 3
   */
  choleskyAsync(options?: AsyncOptions): Promise<SparseFactor> {
    return runAsyncPlain(andThen(factorSteps(this.#plain, 'cholesky'), toFactor), options);
  }

  /**
   * Factors a symmetric matrix as L·D·Lᵀ. One that needs pivoting for stability gets an LU
   * instead.
   *
   * @example
   * SparseMatrix.from([[1, 2], [2, -1]]).ldl().method; // 'ldl'
   */
  ldl(): SparseFactor {
    return toFactor(run(factorSteps(this.#plain, 'ldl')));
  }

  /**
   * `ldl` off the event loop.
   *
   * @example
   * (await SparseMatrix.from([[0, 1], [1, 0]]).ldlAsync()).method; // 'lu'
   */
  ldlAsync(options?: AsyncOptions): Promise<SparseFactor> {
    return runAsyncPlain(andThen(factorSteps(this.#plain, 'ldl'), toFactor), options);
  }

  /**
   * Factors any square matrix, with threshold pivoting and a fill-reducing order.
   *
   * @example
   * SparseMatrix.from([[0, 1], [2, 0]]).lu().solve([1, 4]); // Float64Array [2, 1]
   */
  lu(): SparseFactor {
    return toFactor(run(factorSteps(this.#plain, 'lu')));
  }

  /**
   * `lu` off the event loop.
   *
   * @example
   * (await SparseMatrix.diagonal([2]).luAsync()).solve([1]); // Float64Array [0.5]
   */
  luAsync(options?: AsyncOptions): Promise<SparseFactor> {
    return runAsyncPlain(andThen(factorSteps(this.#plain, 'lu'), toFactor), options);
  }

  /**
   * The largest or smallest eigenpairs of a symmetric matrix, as from `lanczos`.
   *
   * @example
   * SparseMatrix.diagonal([1, 5, 3]).eigen({ largest: 2 }).values; // Float64Array [3, 5]
   */
  eigen<const Options extends LanczosOptions>(
    options: Only<Options, LanczosOptions>,
  ): LanczosResult<Options> {
    return lanczos(this, options);
  }

  /**
   * `eigen` off the event loop.
   *
   * @example
   * (await SparseMatrix.diagonal([1, 5]).eigenAsync({ smallest: 1 })).values; // Float64Array [1]
   */
  eigenAsync<const Options extends LanczosOptions & AsyncOptions>(
    options: Only<Options, LanczosOptions & AsyncOptions>,
  ): Promise<LanczosResult<Options>> {
    return lanczosAsync(this, options);
  }

  /**
   * The largest singular values and their vectors, repeated ones included.
   *
   * @example
   * SparseMatrix.diagonal([1, -5, 3]).svd({ largest: 2 }).values; // Float64Array [5, 3]
   */
  svd(options: SVDOptions & { largest: number }): SVD {
    return new SVD(run(sparseSVDSteps(this.#plain, options)), toMatrix);
  }

  /**
   * `svd` off the event loop.
   *
   * @example
   * (await SparseMatrix.diagonal([1, -5]).svdAsync({ largest: 1 })).values; // Float64Array [5]
   */
  svdAsync(options: SVDOptions & { largest: number } & AsyncOptions): Promise<SVD> {
    return runAsync(
      andThen(sparseSVDSteps(this.#plain, options), (factors) => new SVD(factors, toMatrix)),
      options,
    );
  }

  /** @internal */
  view(isTransposed = false): View {
    return viewOf(this.#plain, isTransposed);
  }

  /** @internal */
  get [PLAIN](): Sparse {
    return this.#plain;
  }

  /** @internal */
  get [KIND](): 'sparse' {
    return 'sparse';
  }

  /** @internal */
  [FIELDS](): Snapshot {
    return plainSnapshot('SparseMatrix', {
      rows: this.rows,
      cols: this.cols,
      ...this.toTriplets(),
    });
  }

  /** @internal */
  [TIMES](b: unknown, product: Product): Steps<Solved> {
    return sparseTimesSteps(this.#plain, b, product);
  }

  /** @internal */
  [TIMES_DENSE](b: Dense<FloatArray>, product: Product): Steps<Dense> {
    return timesDenseSteps(this.#plain, b, product);
  }

  /** @internal */
  [DENSE_TIMES](a: Dense<FloatArray>, product: Product): Steps<Dense> {
    return denseTimesSteps(a, this.#plain, product);
  }

  /**
   * The corners of the matrix to six digits, as `console.log` shows them.
   *
   * @example
   * String(SparseMatrix.identity(2)).includes('2 nonzeros'); // true
   */
  toString(): string {
    return this[INSPECT]();
  }

  /** @internal */
  [INSPECT](): string {
    const title = `SparseMatrix ${this.rows}×${this.cols}, ${this.nonzeros} nonzeros`;
    return display(title, this.rows, this.cols, (i, j) => this.get(i, j));
  }
}

strict(SparseMatrix);
