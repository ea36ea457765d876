import {
  type FloatArray,
  floatType,
  isFloat32,
  uninitialized,
  type VectorLike,
  zeros,
} from '../runtime/arrays.js';
import { checkIndex, checkNumber, checkSize } from '../runtime/check.js';
import { failType } from '../runtime/errors.js';
import { allIndices, asIndices, otherIndices } from '../runtime/indices.js';
import { type Snapshot, snapshotOf } from '../runtime/snapshot.js';
import { asFloats, asNumbers } from '../runtime/vectors.js';
import { display, INSPECT } from './display.js';
import { Entries } from './entries.js';
import { checkShape } from './kinds.js';
import { Matrix } from './matrix.js';
import { native } from './native.js';
import { asMatrix, fromRows, type MatrixLike, outputMatrix } from './operands.js';

function concatenate(list: unknown, isBelow: boolean): Matrix<FloatArray> {
  if (!Array.isArray(list)) failType('parts', 'an array of matrices', list);
  const named = list.map((part, k) => [asMatrix(part, `parts[${k}]`), `parts[${k}]`] as const);
  const parts = named.filter(([part]) => part.rows + part.cols > 0);
  const total = (side: 'rows' | 'cols') => parts.reduce((sum, [part]) => sum + part[side], 0);
  const { rows: height = 0, cols: width = 0 } = parts[0]?.[0] ?? {};
  const [rows, cols] = isBelow ? [total('rows'), width] : [height, total('cols')];
  const isSingle = parts.length > 0 && parts.every(([part]) => isFloat32(part.data));
  const result = outputMatrix(undefined, isSingle ? 'float32' : 'float64', rows, cols);
  let offset = 0;
  for (const [part, name] of parts) {
    checkShape(part, name, isBelow ? part.rows : rows, isBelow ? cols : part.cols);
    for (let i = 0; i < part.rows; i++) {
      for (let j = 0; j < part.cols; j++)
        result.data[offset + i * cols + j] = part.data[i * part.cols + j];
    }
    offset += isBelow ? part.rows * cols : part.cols;
  }
  return result;
}

/** The storage of a `Matrix`, and the ways to rearrange it. */
export abstract class Grid<Data extends FloatArray> extends Entries<Data> {
  declare readonly rows: number;
  declare readonly cols: number;
  /** The entries, row after row. */
  declare readonly data: Data;

  /** Wraps a float array without copying it, converts any other vector, or starts from zeros. */
  constructor(rows: number, cols: number, data?: Data | VectorLike) {
    super();
    this.rows = checkSize(rows, 'rows');
    this.cols = checkSize(cols, 'cols');
    const size = rows * cols;
    this.data = (
      data === undefined ? zeros('float64', size, 'the matrix') : asFloats(data, 'data', size)
    ) as Data;
  }

  /**
   * Copies a list of rows.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).rows; // 2
   */
  static from(rows: readonly VectorLike[]): Matrix {
    return fromRows(rows, 'rows');
  }

  /**
   * The identity matrix.
   *
   * @example
   * Matrix.identity(2).toArray(); // [[1, 0], [0, 1]]
   */
  static identity(order: number): Matrix {
    const matrix = new Matrix(checkSize(order, 'order'), order);
    for (let i = 0; i < order; i++) matrix.data[i * order + i] = 1;
    return matrix;
  }

  /**
   * The square matrix with these values on its diagonal.
   *
   * @example
   * Matrix.diagonal([1, 2]).toArray(); // [[1, 0], [0, 2]]
   */
  static diagonal(values: VectorLike): Matrix {
    const entries = asNumbers(values, 'values');
    const matrix = new Matrix(entries.length, entries.length);
    for (let i = 0; i < matrix.rows; i++) matrix.data[i * matrix.rows + i] = entries[i];
    return matrix;
  }

  /**
   * Puts matrices one below another. A 0×0 matrix is skipped.
   *
   * @example
   * Matrix.concatRows([[[1, 2]], [[3, 4]]]).toArray(); // [[1, 2], [3, 4]]
   */
  static concatRows<Data extends FloatArray = Float64Array>(
    parts: readonly (Matrix<Data> | MatrixLike)[],
  ): Matrix<Data> {
    return concatenate(parts, true) as Matrix<Data>;
  }

  /**
   * Puts matrices side by side. A 0×0 matrix is skipped.
   *
   * @example
   * Matrix.concatCols([[[1]], [[2, 3]]]).toArray(); // [[1, 2, 3]]
   */
  static concatCols<Data extends FloatArray = Float64Array>(
    parts: readonly (Matrix<Data> | MatrixLike)[],
  ): Matrix<Data> {
    return concatenate(parts, false) as Matrix<Data>;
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
    checkIndex(j, 'j', this.cols);
    const data = this.entries();
    return this.line(this.rows, (i) => data[i * this.cols + j]);
  }

  /**
   * The transpose, as a new matrix or in `out`.
   *
   * @example
   * Matrix.from([[1, 2]]).transpose().toArray(); // [[1], [2]]
   */
  transpose(out?: Matrix<Data>): Matrix<Data> {
    const result = outputMatrix(out, floatType(this.data), this.cols, this.rows);
    native.transpose(this.rows, this.cols, this.entries(), result.data);
    return result as Matrix<Data>;
  }

  /**
   * The listed rows and columns, in that order. Indices may repeat.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).submatrix([1], [1, 0]).toArray(); // [[4, 3]]
   */
  submatrix(rows: VectorLike, cols: VectorLike): Matrix<Data> {
    const [down, across] = [asIndices(rows, 'rows', this.rows), asIndices(cols, 'cols', this.cols)];
    const source = this.entries();
    const data = uninitialized(floatType(source), down.length * across.length);
    for (let i = 0, k = 0; i < down.length; i++) {
      const start = down[i] * this.cols;
      for (let j = 0; j < across.length; j++) data[k++] = source[start + across[j]];
    }
    return new Matrix(down.length, across.length, data as Data);
  }

  /**
   * The listed rows.
   *
   * @example
   * Matrix.from([[1], [2]]).selectRows([1, 1]).toArray(); // [[2], [2]]
   */
  selectRows(indices: VectorLike): Matrix<Data> {
    return this.submatrix(indices, allIndices(this.cols));
  }

  /**
   * The listed columns.
   *
   * @example
   * Matrix.from([[1, 2, 3]]).selectCols([2, 0]).toArray(); // [[3, 1]]
   */
  selectCols(indices: VectorLike): Matrix<Data> {
    return this.submatrix(allIndices(this.rows), indices);
  }

  /**
   * A copy without the listed rows.
   *
   * @example
   * Matrix.from([[1], [2]]).deleteRows([0]).toArray(); // [[2]]
   */
  deleteRows(indices: VectorLike): Matrix<Data> {
    return this.selectRows(otherIndices(asIndices(indices, 'indices', this.rows), this.rows));
  }

  /**
   * A copy without the listed columns.
   *
   * @example
   * Matrix.from([[1, 2, 3]]).deleteCols([1]).toArray(); // [[1, 3]]
   */
  deleteCols(indices: VectorLike): Matrix<Data> {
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
    return this as unknown as Matrix<Data>;
  }

  /**
   * The versioned form that `JSON.stringify` writes and `io.restore` reads.
   *
   * @example
   * io.restore(JSON.stringify(Matrix.identity(2))).rows; // 2
   */
  toJSON(): Snapshot {
    return snapshotOf('Matrix', { rows: this.rows, cols: this.cols, data: this.entries() });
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

  protected isSameKind(other: unknown): other is this {
    return other instanceof Matrix;
  }

  protected flatten(): FloatArray {
    return this.entries();
  }
}
