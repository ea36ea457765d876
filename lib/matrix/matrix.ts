import {
  type FloatArray,
  type FloatResult,
  floatType,
  uninitialized,
  type VectorLike,
  zeros,
} from '../runtime/arrays.js';
import { checkIndex, checkNumber, checkSize } from '../runtime/check.js';
import { type AsyncOptions, run, runAsync } from '../runtime/steps.js';
import { asFloats } from '../runtime/vectors.js';
import { display, INSPECT } from './display.js';
import { fromRows } from './operands.js';
import { type MatmulOptions, productSteps, type RightFactor } from './product.js';

/**
 * A dense, row-major matrix over a Float64Array or a Float32Array.
 *
 * @example
 * new Matrix(2, 2, [1, 2, 3, 4]).get(1, 0); // 3
 */
export class Matrix<Data extends FloatArray = Float64Array> {
  readonly rows: number;
  readonly cols: number;
  /** The entries, row after row. */
  readonly data: Data;

  /** Wraps a float array without copying it, converts any other vector, or starts from zeros. */
  constructor(rows: number, cols: number, data?: Data | VectorLike) {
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
    return this.data.slice(start, start + this.cols) as Data;
  }

  /**
   * A copy of column j.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).col(1); // Float64Array [2, 4]
   */
  col(j: number): Data {
    checkIndex(j, 'j', this.cols);
    const column = uninitialized(floatType(this.data), this.rows);
    for (let i = 0; i < this.rows; i++) column[i] = this.data[i * this.cols + j];
    return column as Data;
  }

  /**
   * The rows as plain arrays.
   *
   * @example
   * new Matrix(1, 2, [1, 2]).toArray(); // [[1, 2]]
   */
  toArray(): number[][] {
    return Array.from({ length: this.rows }, (_, i) => Array.from(this.row(i)));
  }

  /**
   * The product beta·out + alpha·op(A)·op(B). A vector gives a vector.
   *
   * @example
   * const a = Matrix.from([[1, 2], [3, 4]]);
   * a.matmul([1, 1]); // Float64Array [3, 7]
   * a.matmul(a, { transposeA: true }).toArray(); // [[10, 14], [14, 20]]
   */
  matmul<B extends FloatArray>(
    b: Matrix<B>,
    options?: MatmulOptions<Matrix<FloatResult<Data | B>>>,
  ): Matrix<FloatResult<Data | B>>;
  matmul<B extends VectorLike>(
    b: B,
    options?: MatmulOptions<FloatResult<Data | B>>,
  ): FloatResult<Data | B>;
  matmul(b: RightFactor, options?: MatmulOptions<Matrix>): Matrix;
  matmul(b: unknown, options?: MatmulOptions<unknown>): unknown {
    return run(productSteps(this, b, options));
  }

  /**
   * `matmul` off the event loop.
   *
   * @example
   * await Matrix.from([[1, 2]]).matmulAsync([3, 4]); // Float64Array [11]
   */
  matmulAsync<B extends FloatArray>(
    b: Matrix<B>,
    options?: MatmulOptions<Matrix<FloatResult<Data | B>>> & AsyncOptions,
  ): Promise<Matrix<FloatResult<Data | B>>>;
  matmulAsync<B extends VectorLike>(
    b: B,
    options?: MatmulOptions<FloatResult<Data | B>> & AsyncOptions,
  ): Promise<FloatResult<Data | B>>;
  matmulAsync(b: RightFactor, options?: MatmulOptions<Matrix> & AsyncOptions): Promise<Matrix>;
  matmulAsync(b: unknown, options?: MatmulOptions<unknown> & AsyncOptions): Promise<unknown> {
    return runAsync(productSteps(this, b, options), options);
  }

  /** @internal */
  [INSPECT](): string {
    const title = `Matrix ${this.rows}×${this.cols}${floatType(this.data) === 'float32' ? ' float32' : ''}`;
    return display(title, this.rows, this.cols, (i, j) => this.get(i, j));
  }
}
