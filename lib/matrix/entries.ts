import { type FloatArray, floatType, uninitialized, type VectorLike } from '../runtime/arrays.js';
import { checkChoice, checkNumber, checkOptions } from '../runtime/check.js';
import { fail, failType } from '../runtime/errors.js';
import { asFloat64, output } from '../runtime/vectors.js';
import * as vec from '../vector/functions.js';
import { type AnyMatrix, checkAnyMatrix, checkShape, checkSquare } from './kinds.js';
import type { Matrix } from './matrix.js';
import { native } from './native.js';

/** Asks a reduction for one value from each row, or from each column. */
export interface LineOptions {
  by: 'row' | 'column';
}

/** `'one'` is the largest column sum of magnitudes, and `'infinity'` the largest row sum. */
export type NormKind = 'frobenius' | 'one' | 'infinity' | 'max';

export type Reduced<Options> = Options extends LineOptions ? Float64Array : number;
type Combined<Self, B> = B extends number | Self ? Self : Matrix;
type Operand = AnyMatrix | number;
type Kernel = (x: FloatArray, y: FloatArray | number, out?: Float64Array) => FloatArray;

export const NORM_KINDS = ['frobenius', 'one', 'infinity', 'max'] as const;
const LINE_KINDS = { sum: 0, min: 1, max: 2, magnitudes: 3, squares: 4 } as const;
const ADD_SCALED = vec.compile('a + factor * b');

/** Whether options ask for rows, for columns, or (undefined) for the whole matrix. */
export function isByRow(by: unknown): boolean | undefined {
  return by === undefined ? undefined : checkChoice(by, 'by', ['row', 'column']) === 'row';
}

/** Entry-wise arithmetic and reductions, which dense and symmetric matrices share. */
export abstract class Entries<Data extends FloatArray> {
  abstract readonly rows: number;
  abstract readonly cols: number;
  abstract readonly data: Data;
  abstract get(i: number, j: number): number;
  abstract toDense(): Matrix<Data>;

  /** A matrix of this kind and shape over other entries. */
  protected abstract wrap(data: FloatArray): this;
  protected abstract isSameKind(other: unknown): other is this;

  /** A vector with this matrix's inner products. */
  protected abstract flatten(): FloatArray;

  private dataOf(out: unknown): FloatArray | undefined {
    if (out === undefined) return undefined;
    if (!this.isSameKind(out)) failType('out', 'a matrix of the same kind as the result', out);
    checkShape(out, 'out', this.rows, this.cols);
    return out.data;
  }

  private map<Out>(out: Out | undefined, apply: (out?: Float64Array) => FloatArray): Out {
    const data = apply(this.dataOf(out) as Float64Array | undefined);
    return out ?? (this.wrap(data) as unknown as Out);
  }

  private combine<Out>(kernel: Kernel, b: unknown, out: Out | undefined): Out {
    if (typeof b === 'number') return this.map(out, (data) => kernel(this.data, b, data));
    const other = checkAnyMatrix(b, 'b');
    checkShape(other, 'b', this.rows, this.cols);
    if (this.isSameKind(b)) return this.map(out, (data) => kernel(this.data, b.data, data));
    return this.toDense().combine(kernel, other.toDense(), out);
  }

  private lines(kind: keyof typeof LINE_KINDS, byRow: boolean, weights?: unknown): Float64Array {
    const { rows, cols, data } = this.toDense();
    const [count, length] = byRow ? [rows, cols] : [cols, rows];
    if ((kind === 'min' || kind === 'max') && length === 0)
      fail('ERR_EMPTY', 'the matrix must not be empty');
    const weighting = weights === undefined ? undefined : asFloat64(weights, 'weights', length);
    const result = uninitialized('float64', count);
    native.reduceLines(rows, cols, data, byRow, LINE_KINDS[kind], weighting, result);
    return result;
  }

  private reduce<Options>(kind: 'sum' | 'min' | 'max', options: unknown, whole: () => number) {
    const byRow = isByRow(checkOptions(options as LineOptions, ['by']).by);
    return (byRow === undefined ? whole() : this.lines(kind, byRow)) as Reduced<Options>;
  }

  /**
   * Adds a matrix of any kind, or a scalar to every entry. `out` may be this matrix.
   *
   * @example
   * Matrix.from([[1, 2]]).add(10).toArray(); // [[11, 12]]
   */
  add<B extends Operand>(b: B, out?: Combined<this, B>): Combined<this, B> {
    return this.combine(vec.add, b, out);
  }

  /**
   * Subtracts a matrix of any kind, or a scalar from every entry.
   *
   * @example
   * Matrix.from([[1, 2]]).sub(Matrix.from([[1, 1]])).toArray(); // [[0, 1]]
   */
  sub<B extends Operand>(b: B, out?: Combined<this, B>): Combined<this, B> {
    return this.combine(vec.sub, b, out);
  }

  /**
   * Multiplies entry by entry.
   *
   * @example
   * Matrix.from([[1, 2]]).hadamard(Matrix.from([[3, 4]])).toArray(); // [[3, 8]]
   */
  hadamard<B extends AnyMatrix>(b: B, out?: Combined<this, B>): Combined<this, B> {
    return this.combine(vec.mul, checkAnyMatrix(b, 'b'), out);
  }

  /**
   * Divides by a scalar, or entry by entry.
   *
   * @example
   * Matrix.from([[1, 2]]).div(2).toArray(); // [[0.5, 1]]
   */
  div<B extends Operand>(b: B, out?: Combined<this, B>): Combined<this, B> {
    return this.combine(vec.div, b, out);
  }

  /**
   * Adds factor·B in one pass.
   *
   * @example
   * Matrix.from([[1, 2]]).addScaled(3, Matrix.from([[1, 1]])).toArray(); // [[4, 5]]
   */
  addScaled<B extends AnyMatrix>(factor: number, b: B, out?: Combined<this, B>): Combined<this, B> {
    checkNumber(factor, 'factor');
    return this.combine((a, other, data) => ADD_SCALED({ a, factor, b: other }, data), b, out);
  }

  /**
   * Multiplies by a scalar.
   *
   * @example
   * Matrix.from([[1, 2]]).scale(3).toArray(); // [[3, 6]]
   */
  scale(factor: number, out?: this): this {
    return this.combine(vec.mul, checkNumber(factor, 'factor'), out);
  }

  /**
   * Negates every entry.
   *
   * @example
   * Matrix.from([[1, -2]]).neg().toArray(); // [[-1, 2]]
   */
  neg(out?: this): this {
    return this.scale(-1, out);
  }

  /**
   * The magnitude of every entry.
   *
   * @example
   * Matrix.from([[1, -2]]).abs().toArray(); // [[1, 2]]
   */
  abs(out?: this): this {
    return this.combine((x, _, data) => vec.abs(x, data), 0, out);
  }

  /**
   * A copy that shares no memory with this matrix.
   *
   * @example
   * Matrix.from([[1, 2]]).copy().toArray(); // [[1, 2]]
   */
  copy(): this {
    return this.scale(1);
  }

  private scaleLines(factors: unknown, byRow: boolean, out?: Matrix<Data>): Matrix<Data> {
    const dense = this.toDense();
    const { rows, cols, data } = dense;
    const scales = asFloat64(factors, 'factors', byRow ? rows : cols);
    return dense.map(out, (given) => {
      const result = output(given, floatType(data), rows * cols, 'out.data');
      native.scaleLines(rows, cols, data, byRow, scales, result);
      return result;
    });
  }

  /**
   * Multiplies row i by factors[i].
   *
   * @example
   * Matrix.from([[1], [1]]).scaleRows([2, 3]).toArray(); // [[2], [3]]
   */
  scaleRows(factors: VectorLike, out?: Matrix<Data>): Matrix<Data> {
    return this.scaleLines(factors, true, out);
  }

  /**
   * Multiplies column j by factors[j].
   *
   * @example
   * Matrix.from([[1, 1]]).scaleCols([2, 3]).toArray(); // [[2, 3]]
   */
  scaleCols(factors: VectorLike, out?: Matrix<Data>): Matrix<Data> {
    return this.scaleLines(factors, false, out);
  }

  /**
   * The sum of all entries, or of each row or column.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).sum({ by: 'row' }); // Float64Array [3, 7]
   */
  sum<Options extends LineOptions | undefined = undefined>(options?: Options): Reduced<Options> {
    return this.reduce('sum', options, () => vec.sum(this.toDense().data));
  }

  /**
   * The mean of all entries, or of each row or column.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).mean({ by: 'column' }); // Float64Array [2, 3]
   */
  mean<Options extends LineOptions | undefined = undefined>(options?: Options): Reduced<Options> {
    const sums = this.reduce<LineOptions | undefined>('sum', options, () =>
      vec.mean(this.toDense().data),
    );
    const length = options?.by === 'row' ? this.cols : this.rows;
    return (typeof sums === 'number' ? sums : vec.div(sums, length, sums)) as Reduced<Options>;
  }

  /**
   * The least entry, overall or in each row or column.
   *
   * @example
   * Matrix.from([[1, 2], [3, 0]]).min(); // 0
   */
  min<Options extends LineOptions | undefined = undefined>(options?: Options): Reduced<Options> {
    return this.reduce('min', options, () => vec.min(this.data));
  }

  /**
   * The greatest entry, overall or in each row or column.
   *
   * @example
   * Matrix.from([[1, 2], [3, 0]]).max({ by: 'row' }); // Float64Array [2, 3]
   */
  max<Options extends LineOptions | undefined = undefined>(options?: Options): Reduced<Options> {
    return this.reduce('max', options, () => vec.max(this.data));
  }

  /**
   * A matrix norm; the Frobenius norm by default. The 2-norm is the first singular value.
   *
   * @example
   * Matrix.from([[3, -4]]).norm(); // 5
   * Matrix.from([[3, -4]]).norm('infinity'); // 7
   */
  norm(kind: NormKind = 'frobenius'): number {
    if (checkChoice(kind, 'kind', NORM_KINDS) === 'frobenius') return vec.norm(this.flatten());
    if (this.rows * this.cols === 0) return 0;
    if (kind === 'max') return Math.max(vec.max(this.data), -vec.min(this.data));
    return vec.max(this.lines('magnitudes', kind === 'infinity'));
  }

  /**
   * The sum of squares of each row or column, with a weight for each term if given.
   *
   * @example
   * Matrix.from([[1, 2]]).squaredNorms({ by: 'row', weights: [1, 10] }); // Float64Array [41]
   */
  squaredNorms(options: LineOptions & { weights?: VectorLike }): Float64Array {
    const { by, weights } = checkOptions(options, ['by', 'weights']);
    return this.lines('squares', isByRow(by ?? null) === true, weights);
  }

  /**
   * The inner product: the sum of A(i, j)·B(i, j).
   *
   * @example
   * Matrix.from([[1, 2]]).dot(Matrix.from([[3, 4]])); // 11
   */
  dot(b: AnyMatrix): number {
    checkShape(checkAnyMatrix(b, 'b'), 'b', this.rows, this.cols);
    return vec.dot(this.toDense().data, b.toDense().data);
  }

  /**
   * A copy of the main diagonal.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).diagonal(); // Float64Array [1, 4]
   */
  diagonal(): Data {
    return this.line(Math.min(this.rows, this.cols), (k) => this.get(k, k));
  }

  /**
   * The sum of the diagonal of a square matrix.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).trace(); // 5
   */
  trace(): number {
    checkSquare(this);
    return vec.sum(this.diagonal());
  }

  /**
   * The rows as plain arrays.
   *
   * @example
   * new Matrix(1, 2, [1, 2]).toArray(); // [[1, 2]]
   */
  toArray(): number[][] {
    const dense = this.toDense();
    return Array.from({ length: this.rows }, (_, i) => Array.from(dense.row(i)));
  }

  protected line(length: number, entry: (k: number) => number): Data {
    const line = uninitialized(floatType(this.data), length);
    for (let k = 0; k < length; k++) line[k] = entry(k);
    return line as Data;
  }
}
