import {
  type AnyVector,
  type FloatArray,
  type FloatResult,
  floatType,
  isFloat32,
  isFloat64,
  uninitialized,
} from '../runtime/arrays.js';
import { checkChoice, checkNumber, checkOptions } from '../runtime/check.js';
import { failType } from '../runtime/errors.js';
import type { Only } from '../runtime/only.js';
import { type AsyncOptions, run, runAsync } from '../runtime/steps.js';
import { strict } from '../runtime/surplus.js';
import { map } from '../vector/families.js';
import * as vec from '../vector/functions.js';
import { opCode } from '../vector/native.js';
import type { Quantiles } from '../vector/order.js';
import type { SkipOptions } from '../vector/reduce.js';
import type { TopK, TopKOptions } from '../vector/search.js';
import { asSpreadable, mapInto } from './broadcast.js';
import { checkShape, checkSquare, type Dense, KIND, kindOf } from './kinds.js';
import type {
  AverageLineOptions,
  LineOptions,
  NormalizeLinesOptions,
  NormKind,
  Reduced,
  ReduceLineOptions,
  SpreadLineOptions,
} from './lines.js';
import * as lines from './lines.js';
import type { Matrix } from './matrix.js';
import { asDense, isMatrixLike, type MatrixOperand, outputDense } from './operands.js';

type Operand = MatrixOperand | AnyVector | number;
type LineQuantiles<Q, Options> = Options extends LineOptions
  ? Q extends number
    ? Float64Array
    : Matrix
  : Quantiles<Q>;

/** An element-wise operation: its function on vectors, its code, and a scalar that goes before B. */
interface Kernel {
  apply(x: FloatArray, y: FloatArray | number, out?: Float64Array): FloatArray;
  code: number;
  factor?: number;
}

const ADD: Kernel = { apply: vec.add, code: opCode('add') };
const SUB: Kernel = { apply: vec.sub, code: opCode('sub') };
const MUL: Kernel = { apply: vec.mul, code: opCode('mul') };
const DIV: Kernel = { apply: vec.div, code: opCode('div') };
const ADD_PRODUCT = opCode('addProduct');

/** Entry-wise arithmetic and reductions, which dense and symmetric matrices share. */
export abstract class Entries<Data extends FloatArray> {
  abstract readonly rows: number;
  abstract readonly cols: number;
  abstract readonly data: Data;
  abstract get(i: number, j: number): number;
  abstract toDense(): Matrix<Data>;

  /** @internal */
  abstract readonly [KIND]: 'dense' | 'symmetric';

  /** A matrix of this kind and shape over other entries. */
  protected abstract wrap(data: FloatArray): this;
  /** @internal */
  protected abstract wrapDense(plain: Dense<FloatArray>): Matrix<Data>;

  /** A vector with this matrix's inner products. */
  protected abstract flatten(): FloatArray;

  #isSameKind(other: unknown): other is this {
    return kindOf(other) === this[KIND];
  }

  #map<Out>(out: Out | undefined, apply: (out?: Float64Array) => FloatArray): Out {
    if (out === undefined) return this.wrap(apply()) as unknown as Out;
    if (!this.#isSameKind(out)) failType('out', 'a matrix of the same kind as the result', out);
    checkShape(out, 'out', this.rows, this.cols);
    apply(out.data as Float64Array);
    return out;
  }

  #combine<Out>(kernel: Kernel, b: unknown, out: Out | undefined): Out {
    if (typeof b === 'number') return this.#map(out, (data) => kernel.apply(this.data, b, data));
    if (this.#isSameKind(b) && b.rows === this.rows && b.cols === this.cols)
      return this.#map(out, (data) => kernel.apply(this.data, b.data, data));
    const [a, other] = [this.toDense(), asSpreadable(b, 'b')];
    // A row or a column of doubles, such as the means, may go into a Float32 `out`.
    const isSmall = (other.data as FloatArray).length < a.data.length || !isMatrixLike(b);
    const isSingle =
      isFloat32(a.data) &&
      (isFloat32(other.data) || (isSmall && isFloat32((out as Dense | undefined)?.data)));
    const result = outputDense(out, isSingle ? 'float32' : 'float64', a.rows, a.cols);
    if (kernel.factor === undefined) mapInto(result, kernel.code, [a, other], ['a', 'b']);
    else mapInto(result, kernel.code, [a, { data: kernel.factor }, other], ['a', 'factor', 'b']);
    return this.wrapDense(result) as Out;
  }

  #quantiles<Result>(result: number | Float64Array | Dense): Result {
    return (
      typeof result === 'number' || isFloat64(result) ? result : this.wrapDense(result)
    ) as Result;
  }

  // The result's type is written out in each of these, because an editor would show an alias's name.

  /**
   * Adds a matrix of any kind, a scalar to every entry, a vector to every row, or an n×1 Matrix to
   * every column. `out` may be this matrix.
   *
   * @example
   * Matrix.from([[1, 2]]).add(10).toArray(); // [[11, 12]]
   */
  add<B extends Operand>(
    b: B,
    out?: B extends number | this ? this : Matrix<FloatResult<Data | B>>,
  ): B extends number | this ? this : Matrix<FloatResult<Data | B>> {
    return this.#combine(ADD, b, out);
  }

  /**
   * Subtracts whatever `add` takes.
   *
   * @example
   * Matrix.from([[1, 2]]).sub(Matrix.from([[1, 1]])).toArray(); // [[0, 1]]
   * Matrix.from([[1, 2], [3, 4]]).sub([2, 3]).toArray(); // [[-1, -1], [1, 1]]
   */
  sub<B extends Operand>(
    b: B,
    out?: B extends number | this ? this : Matrix<FloatResult<Data | B>>,
  ): B extends number | this ? this : Matrix<FloatResult<Data | B>> {
    return this.#combine(SUB, b, out);
  }

  /**
   * Multiplies entry by entry, by whatever `add` takes.
   *
   * @example
   * Matrix.from([[1, 2]]).hadamard(Matrix.from([[3, 4]])).toArray(); // [[3, 8]]
   */
  hadamard<B extends Operand>(
    b: B,
    out?: B extends number | this ? this : Matrix<FloatResult<Data | B>>,
  ): B extends number | this ? this : Matrix<FloatResult<Data | B>> {
    return this.#combine(MUL, b, out);
  }

  /**
   * Divides entry by entry, by whatever `add` takes.
   *
   * @example
   * Matrix.from([[1, 2]]).div(2).toArray(); // [[0.5, 1]]
   */
  div<B extends Operand>(
    b: B,
    out?: B extends number | this ? this : Matrix<FloatResult<Data | B>>,
  ): B extends number | this ? this : Matrix<FloatResult<Data | B>> {
    return this.#combine(DIV, b, out);
  }

  /**
   * Adds factor·B in one pass.
   *
   * @example
   * Matrix.from([[1, 2]]).addScaled(3, Matrix.from([[1, 1]])).toArray(); // [[4, 5]]
   */
  addScaled<B extends Operand>(
    factor: number,
    b: B,
    out?: B extends number | this ? this : Matrix<FloatResult<Data | B>>,
  ): B extends number | this ? this : Matrix<FloatResult<Data | B>> {
    checkNumber(factor, 'factor');
    const apply: Kernel['apply'] = (x, y, data) =>
      map(ADD_PRODUCT, [x, factor, y], ['a', 'factor', 'b'], data);
    return this.#combine({ apply, code: ADD_PRODUCT, factor }, b, out);
  }

  /**
   * Multiplies by a scalar.
   *
   * @example
   * Matrix.from([[1, 2]]).scale(3).toArray(); // [[3, 6]]
   */
  scale(factor: number, out?: this): this {
    return this.#combine(MUL, checkNumber(factor, 'factor'), out);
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
    return this.#map(out, (data) => vec.abs(this.data as Float64Array, data));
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

  /**
   * This matrix in shared memory, which async calls read in place and Workers use without a copy.
   * One that is in shared memory already is not copied. Writing to the result during a job may change
   * that job's numbers.
   *
   * @example
   * const a = Matrix.from([[1, 2]]).share();
   * await a.matmulAsync([1, 1]); // Float64Array [3]
   */
  share(): this {
    return this.wrap(vec.share(this.data));
  }

  /**
   * Multiplies row i by factors[i].
   *
   * @example
   * Matrix.from([[1], [1]]).scaleRows([2, 3]).toArray(); // [[2], [3]]
   */
  scaleRows(factors: AnyVector, out?: Matrix<Data>): Matrix<Data> {
    return this.wrapDense(lines.scaleLines(this.toDense(), factors, true, out));
  }

  /**
   * Multiplies column j by factors[j].
   *
   * @example
   * Matrix.from([[1, 1]]).scaleCols([2, 3]).toArray(); // [[2, 3]]
   */
  scaleCols(factors: AnyVector, out?: Matrix<Data>): Matrix<Data> {
    return this.wrapDense(lines.scaleLines(this.toDense(), factors, false, out));
  }

  /**
   * The sum of all entries, or of each row or column.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).sum({ by: 'row' }); // Float64Array [3, 7]
   */
  sum<Options extends ReduceLineOptions | undefined = undefined>(
    options?: Only<Options, ReduceLineOptions>,
  ): Reduced<Options> {
    return lines.reduce(this.toDense(), 'sum', options) as Reduced<Options>;
  }

  /**
   * The mean of all entries, or of each row or column.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).mean({ by: 'column' }); // Float64Array [2, 3]
   */
  mean<Options extends AverageLineOptions | undefined = undefined>(
    options?: Only<Options, AverageLineOptions>,
  ): Reduced<Options> {
    return lines.reduce(this.toDense(), 'mean', options) as Reduced<Options>;
  }

  /**
   * The variance of all entries, or of each row or column, as `vec.variance` gives it.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).variance({ by: 'column' }); // Float64Array [2, 2]
   */
  variance<Options extends SpreadLineOptions | undefined = undefined>(
    options?: Only<Options, SpreadLineOptions>,
  ): Reduced<Options> {
    return lines.reduce(this.toDense(), 'variance', options) as Reduced<Options>;
  }

  /**
   * The standard deviation of all entries, or of each row or column.
   *
   * @example
   * Matrix.from([[1, NaN, 3]]).std({ by: 'row', ddof: 0, skipNaN: true }); // Float64Array [1]
   */
  std<Options extends SpreadLineOptions | undefined = undefined>(
    options?: Only<Options, SpreadLineOptions>,
  ): Reduced<Options> {
    return lines.reduce(this.toDense(), 'std', options) as Reduced<Options>;
  }

  /**
   * The least entry, overall or in each row or column.
   *
   * @example
   * Matrix.from([[1, 2], [3, 0]]).min(); // 0
   */
  min<Options extends ReduceLineOptions | undefined = undefined>(
    options?: Only<Options, ReduceLineOptions>,
  ): Reduced<Options> {
    return lines.reduce(this.toDense(), 'min', options) as Reduced<Options>;
  }

  /**
   * The greatest entry, overall or in each row or column.
   *
   * @example
   * Matrix.from([[1, 2], [3, 0]]).max({ by: 'row' }); // Float64Array [2, 3]
   */
  max<Options extends ReduceLineOptions | undefined = undefined>(
    options?: Only<Options, ReduceLineOptions>,
  ): Reduced<Options> {
    return lines.reduce(this.toDense(), 'max', options) as Reduced<Options>;
  }

  /**
   * The first place of the least entry, or of NaN, in each row or column. Without `by`, it counts
   * row after row.
   *
   * @example
   * Matrix.from([[1, 2], [3, 0]]).argmin({ by: 'row' }); // Int32Array [0, 1]
   */
  argmin<Options extends ReduceLineOptions | undefined = undefined>(
    options?: Only<Options, ReduceLineOptions>,
  ): Reduced<Options, Int32Array> {
    return lines.reduce(this.toDense(), 'argmin', options) as Reduced<Options, Int32Array>;
  }

  /**
   * The same for the greatest entry.
   *
   * @example
   * Matrix.from([[1, 2], [3, 0]]).argmax(); // 2
   */
  argmax<Options extends ReduceLineOptions | undefined = undefined>(
    options?: Only<Options, ReduceLineOptions>,
  ): Reduced<Options, Int32Array> {
    return lines.reduce(this.toDense(), 'argmax', options) as Reduced<Options, Int32Array>;
  }

  /**
   * Quantiles of all entries, or of each row or column, as `vec.quantile` gives them. With `by` and
   * several levels, the result has a row for each level.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).quantile(0.5, { by: 'column' }); // Float64Array [2, 3]
   */
  quantile<Q extends number | AnyVector, Options extends ReduceLineOptions | undefined = undefined>(
    q: Q,
    options?: Only<Options, ReduceLineOptions>,
  ): LineQuantiles<Q, Options> {
    return this.#quantiles(run(lines.quantileSteps(this.toDense(), q, options)));
  }

  /**
   * `quantile` off the event loop.
   *
   * @example
   * await Matrix.from([[1, 3]]).quantileAsync(0.5); // 2
   */
  async quantileAsync<
    Q extends number | AnyVector,
    Options extends (ReduceLineOptions & AsyncOptions) | undefined = undefined,
  >(
    q: Q,
    options?: Only<Options, ReduceLineOptions & AsyncOptions>,
  ): Promise<LineQuantiles<Q, Options>> {
    return this.#quantiles(
      await runAsync(lines.quantileSteps(this.toDense(), q, options), options),
    );
  }

  /**
   * The running sums along each row, or down each column.
   *
   * @example
   * Matrix.from([[1, 2], [3, 4]]).cumsum({ by: 'column' }).toArray(); // [[1, 2], [4, 6]]
   */
  cumsum(options: LineOptions): Matrix<Data> {
    return this.wrapDense(run(lines.transformSteps(this.toDense(), 'cumsum', options)));
  }

  /**
   * A copy with each row, or each column, sorted on its own as by `vec.sort`.
   *
   * @example
   * Matrix.from([[3, 1], [0, 2]]).sort({ by: 'row' }).toArray(); // [[1, 3], [0, 2]]
   */
  sort(options: LineOptions): Matrix<Data> {
    return this.wrapDense(run(lines.transformSteps(this.toDense(), 'sort', options)));
  }

  /**
   * `sort` off the event loop.
   *
   * @example
   * (await Matrix.from([[3], [1]]).sortAsync({ by: 'column' })).toArray(); // [[1], [3]]
   */
  async sortAsync(options: LineOptions & AsyncOptions): Promise<Matrix<Data>> {
    return this.wrapDense(
      await runAsync(lines.transformSteps(this.toDense(), 'sort', options), options),
    );
  }

  /**
   * `vec.topK` of each row or column: k results for each line, one line after another.
   *
   * @example
   * Matrix.from([[1, 5, 3], [9, 0, 2]]).topK(2, { by: 'row' }).indices; // Int32Array [1, 2, 0, 2]
   */
  topK(k: number, options: LineOptions & TopKOptions): TopK<Data> {
    return run(lines.topKSteps(this.toDense(), k, options));
  }

  /**
   * `topK` off the event loop.
   *
   * @example
   * (await Matrix.from([[1, 5]]).topKAsync(1, { by: 'row' })).values; // Float64Array [5]
   */
  async topKAsync(
    k: number,
    options: LineOptions & TopKOptions & AsyncOptions,
  ): Promise<TopK<Data>> {
    return runAsync(lines.topKSteps(this.toDense(), k, options), options);
  }

  /**
   * Divides each row or column by its length, or by another size. Lines of zeros stay so.
   *
   * @example
   * Matrix.from([[3, 4]]).normalize({ by: 'row' }).toArray(); // [[0.6, 0.8]]
   */
  normalize(options: NormalizeLinesOptions, out?: Matrix<Data>): Matrix<Data> {
    return this.wrapDense(lines.normalize(this.toDense(), options, out));
  }

  /**
   * Gives each row or column the mean 0 and the standard deviation 1. Constant lines become 0.
   *
   * @example
   * Matrix.from([[1], [2], [3]]).standardize({ by: 'column' }).data; // Float64Array [-1, 0, 1]
   */
  standardize(options: LineOptions & SpreadLineOptions, out?: Matrix<Data>): Matrix<Data> {
    return this.wrapDense(lines.standardize(this.toDense(), options, out));
  }

  /**
   * A matrix norm; the Frobenius norm by default. The 2-norm is the first singular value.
   *
   * @example
   * Matrix.from([[3, -4]]).norm(); // 5
   * Matrix.from([[3, -4]]).norm('infinity'); // 7
   */
  norm(kind?: NormKind, options?: SkipOptions): number {
    const { skipNaN } = checkOptions(options, ['skipNaN']);
    const checked = kind === undefined ? 'frobenius' : checkChoice(kind, 'kind', lines.NORM_KINDS);
    return checked === 'frobenius'
      ? vec.norm(this.flatten(), { skipNaN })
      : lines.matrixNorm(this.toDense(), checked, skipNaN);
  }

  /**
   * The sum of squares of each row or column, with a weight for each term if given.
   *
   * @example
   * Matrix.from([[1, 2]]).squaredNorms({ by: 'row', weights: [1, 10] }); // Float64Array [41]
   */
  squaredNorms(options: LineOptions & SkipOptions & { weights?: AnyVector }): Float64Array {
    return lines.squaredNorms(this.toDense(), options);
  }

  /**
   * The inner product: the sum of A(i, j)·B(i, j).
   *
   * @example
   * Matrix.from([[1, 2]]).dot(Matrix.from([[3, 4]])); // 11
   */
  dot(b: MatrixOperand, options?: SkipOptions): number {
    const other = asDense(b, 'b');
    checkShape(other, 'b', this.rows, this.cols);
    return vec.dot(this.toDense().data, other.data, options);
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

strict(Entries);
