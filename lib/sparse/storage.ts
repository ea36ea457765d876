import { display, INSPECT } from '../matrix/display.js';
import type { AnyMatrix } from '../matrix/kinds.js';
import type { Matrix } from '../matrix/matrix.js';
import { asMatrix64, emptyMatrix, type MatrixLike } from '../matrix/operands.js';
import { type VectorLike, zeros } from '../runtime/arrays.js';
import { checkIndex, checkSize } from '../runtime/check.js';
import { allIndices, asIndices } from '../runtime/indices.js';
import { type Snapshot, snapshotOf } from '../runtime/snapshot.js';
import { type AsyncOptions, run, runAsync } from '../runtime/steps.js';
import { asFloat64 } from '../runtime/vectors.js';
import {
  type CompressedLines,
  type DropOptions,
  dropTolerance,
  emptyTriplets,
  fromLines,
  type Triplets,
  toLines,
  tripletSteps,
} from './assemble.js';
import { type Built, native, type View } from './native.js';
import { concatenate, deleteRows, insertLines } from './rearrange.js';
import { SparseMatrix } from './sparse.js';

export type SparseLike = AnyMatrix | MatrixLike;

let pending: [Built, boolean] | undefined;

/** The storage of a `SparseMatrix`, and the ways to make and rearrange it. */
export abstract class SparseStorage {
  readonly rows: number;
  readonly cols: number;
  /** How many entries are not zero. */
  readonly nonzeros: number;
  readonly #view: View;

  /** A matrix of zeros. */
  constructor(rows: number, cols: number) {
    const given = pending;
    pending = undefined;
    this.rows = checkSize(rows, 'rows');
    this.cols = checkSize(cols, 'cols');
    const [[stored, nonzeros], transposed] = given ?? [
      native.sparseAssemble(
        rows,
        cols,
        new Int32Array(0),
        new Int32Array(0),
        new Float64Array(0),
        0,
      ),
      false,
    ];
    this.nonzeros = nonzeros;
    this.#view = [stored, transposed];
  }

  /** @internal */
  static wrap(rows: number, cols: number, built: Built, transposed = false): SparseMatrix {
    pending = [built, transposed];
    return new SparseMatrix(rows, cols);
  }

  /** @internal */
  view(transposed = false): View {
    return transposed ? [this.#view[0], !this.#view[1]] : this.#view;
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
    i: VectorLike,
    j: VectorLike,
    values: VectorLike,
    options?: DropOptions,
  ): SparseMatrix {
    return run(tripletSteps(rows, cols, i, j, values, options));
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
    i: VectorLike,
    j: VectorLike,
    values: VectorLike,
    options?: DropOptions & AsyncOptions,
  ): Promise<SparseMatrix> {
    return runAsync(tripletSteps(rows, cols, i, j, values, options), options);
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
    pointers: VectorLike,
    indices: VectorLike,
    values: VectorLike,
    options?: DropOptions,
  ): SparseMatrix {
    return fromLines(
      checkSize(rows, 'rows'),
      checkSize(cols, 'cols'),
      pointers,
      indices,
      values,
      options,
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
    pointers: VectorLike,
    indices: VectorLike,
    values: VectorLike,
    options?: DropOptions,
  ): SparseMatrix {
    return fromLines(
      checkSize(cols, 'cols'),
      checkSize(rows, 'rows'),
      pointers,
      indices,
      values,
      options,
    ).transpose();
  }

  /**
   * From a matrix of any kind, or a list of rows.
   *
   * @example
   * SparseMatrix.from([[1, 1e-9]], { tolerance: 1e-6 }).nonzeros; // 1
   */
  static from(source: SparseLike, options?: DropOptions): SparseMatrix {
    const tolerance = dropTolerance(options);
    if (source instanceof SparseMatrix) {
      if (tolerance === 0) return source;
      const { i, j, values } = source.toTriplets();
      return SparseMatrix.fromTriplets(source.rows, source.cols, i, j, values, options);
    }
    const { rows, cols, data } = asMatrix64(source, 'source');
    return SparseMatrix.wrap(rows, cols, native.sparseFromDense(rows, cols, data, tolerance));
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
  static diagonal(values: VectorLike): SparseMatrix {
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
    return concatenate(parts, true);
  }

  /**
   * Puts matrices side by side. A 0×0 matrix is skipped.
   *
   * @example
   * SparseMatrix.concatCols([[[1]], [[0, 3]]]).toArray(); // [[1, 0, 3]]
   */
  static concatCols(parts: readonly SparseLike[]): SparseMatrix {
    return concatenate(parts, false);
  }

  /**
   * The entry in row i and column j.
   *
   * @example
   * SparseMatrix.identity(2).get(0, 1); // 0
   */
  get(i: number, j: number): number {
    const [stored, transposed] = this.#view;
    checkIndex(i, 'i', this.rows);
    checkIndex(j, 'j', this.cols);
    return native.sparseEntry(stored, false, transposed ? j : i, transposed ? i : j);
  }

  /**
   * The nonzeros of row i, by ascending column.
   *
   * @example
   * SparseMatrix.from([[0, 5]]).rowEntries(0).indices; // Int32Array [1]
   */
  rowEntries(i: number): { indices: Int32Array; values: Float64Array } {
    const [indices, values] = native.sparseRow(...this.#view, checkIndex(i, 'i', this.rows));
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
    return SparseMatrix.wrap(this.cols, this.rows, [this.#view[0], this.nonzeros], !this.#view[1]);
  }

  /**
   * The listed rows, in that order. Indices may repeat.
   *
   * @example
   * SparseMatrix.identity(2).selectRows([1]).toArray(); // [[0, 1]]
   */
  selectRows(indices: VectorLike): SparseMatrix {
    const rows = asIndices(indices, 'indices', this.rows);
    return SparseMatrix.wrap(rows.length, this.cols, native.sparseSelectRows(...this.#view, rows));
  }

  /**
   * The listed columns, in that order. Indices may repeat.
   *
   * @example
   * SparseMatrix.identity(2).selectCols([1]).toArray(); // [[0], [1]]
   */
  selectCols(indices: VectorLike): SparseMatrix {
    return this.transpose().selectRows(indices).transpose();
  }

  /**
   * The matrix without the listed rows.
   *
   * @example
   * SparseMatrix.identity(2).deleteRows([0]).toArray(); // [[0, 1]]
   */
  deleteRows(indices: VectorLike): SparseMatrix {
    return deleteRows(this as unknown as SparseMatrix, indices);
  }

  /**
   * The matrix without the listed columns.
   *
   * @example
   * SparseMatrix.identity(2).deleteCols([0]).toArray(); // [[0], [1]]
   */
  deleteCols(indices: VectorLike): SparseMatrix {
    return deleteRows(this.transpose(), indices).transpose();
  }

  /**
   * The matrix with more rows before row `at`.
   *
   * @example
   * SparseMatrix.from([[1]]).insertRows(0, [[2]]).toArray(); // [[2], [1]]
   */
  insertRows(at: number, rows: SparseLike): SparseMatrix {
    return insertLines(this as unknown as SparseMatrix, at, SparseMatrix.from(rows), true);
  }

  /**
   * The matrix with more columns before column `at`.
   *
   * @example
   * SparseMatrix.from([[1]]).insertCols(1, [[2]]).toArray(); // [[1, 2]]
   */
  insertCols(at: number, cols: SparseLike): SparseMatrix {
    return insertLines(this as unknown as SparseMatrix, at, SparseMatrix.from(cols), false);
  }

  /**
   * The nonzeros, by row and then by column.
   *
   * @example
   * SparseMatrix.from([[0, 5]]).toTriplets().j; // Int32Array [1]
   */
  toTriplets(): Triplets {
    const triplets = emptyTriplets(this.nonzeros);
    native.sparseTriplets(...this.#view, triplets.i, triplets.j, triplets.values);
    return triplets;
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
    const dense = emptyMatrix(this.rows, this.cols);
    native.sparseToDense(...this.#view, dense.data);
    return dense;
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
   * io.restore(JSON.stringify(SparseMatrix.identity(2))).nonzeros; // 2
   */
  toJSON(): Snapshot {
    return snapshotOf('SparseMatrix', { rows: this.rows, cols: this.cols, ...this.toTriplets() });
  }

  /** @internal */
  [INSPECT](): string {
    const title = `SparseMatrix ${this.rows}×${this.cols}, ${this.nonzeros} nonzeros`;
    return display(title, this.rows, this.cols, (i, j) => this.get(i, j));
  }
}
