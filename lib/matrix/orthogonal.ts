import { type FloatArray, uninitialized } from '../runtime/arrays.js';
import { checkBoolean, checkNonNegative, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { allIndices } from '../runtime/indices.js';
import { type AsyncOptions, call, run, runAsync, type Steps } from '../runtime/steps.js';
import { checkAllFinite } from '../vector/finite.js';
import { norm } from '../vector/reduce.js';
import { STAGES } from './factorization.js';
import type { Shape } from './kinds.js';
import { Matrix } from './matrix.js';
import { native } from './native.js';
import { asMatrix64, emptyMatrix } from './operands.js';
import { type RightSide, type Solution, sidesOf } from './sides.js';

/** Says which singular values count as zero. */
export interface RankOptions {
  /** Those up to this share of the largest. The default is max(rows, cols)·2⁻⁵². */
  tolerance?: number;
}

/** Options of `Matrix.qr`. */
export interface QROptions {
  /** Reorders the columns so that R's diagonal shrinks, which reveals the rank. */
  pivot?: boolean;
  /** Makes Q square. By default it has min(rows, cols) columns. */
  full?: boolean;
}

function toleranceOf(options: (RankOptions & AsyncOptions) | undefined): number | undefined {
  const { tolerance } = checkOptions(options, ['tolerance', 'signal']);
  return tolerance === undefined ? undefined : checkNonNegative(tolerance, 'tolerance');
}

function countAbove(values: Float64Array, { rows, cols }: Shape, tolerance?: number): number {
  const least = values[0] * (tolerance ?? Math.max(rows, cols) * Number.EPSILON);
  return values.filter((value) => value > least).length;
}

/** Qᵀ·b, with the still empty result of the solve that it starts. */
function* projectSteps<B>(q: Matrix, value: B, unknowns: number) {
  const { width, b, x, result } = sidesOf(value, q.rows, unknowns);
  checkAllFinite(b, 'b');
  const projected = emptyMatrix(q.cols, width);
  yield* call(native.multiply, q.cols, width, q.rows, 1, q.data, true, b, false, 0, projected.data);
  return { projected, width, x, result };
}

/** A·P = Q·R, from `Matrix.qr`. */
export class QR {
  /** @internal */
  constructor(q: Matrix, r: Matrix, permutation: Int32Array) {
    this.q = q;
    this.r = r;
    this.permutation = permutation;
  }

  readonly q: Matrix;
  readonly r: Matrix;
  /** Column k of A·P is column `permutation[k]` of A. */
  readonly permutation: Int32Array;

  /**
   * Minimises ‖A·x − b‖ for an A with independent columns. `leastSquares` takes any A.
   *
   * @example
   * Matrix.from([[1], [1]]).qr().solve([1, 3]); // Float64Array [2]
   */
  solve<B extends RightSide>(b: B): Solution<B> {
    return run(this.#solveSteps(b));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await Matrix.from([[2]]).qr().solveAsync([1]); // Float64Array [0.5]
   */
  solveAsync<B extends RightSide>(b: B, options?: AsyncOptions): Promise<Solution<B>> {
    return runAsync(this.#solveSteps(b), options);
  }

  *#solveSteps<B>(b: B): Steps<Solution<B>> {
    const { q, r, permutation } = this;
    const n = r.cols;
    const columns = r.transpose().data;
    for (let k = 0; k < n; k++) {
      const size = norm(columns.subarray(k * r.rows, (k + 1) * r.rows));
      if (k < r.rows && Math.abs(r.get(k, k)) > size * q.rows * Number.EPSILON) continue;
      fail('ERR_SINGULAR', `the columns are dependent at pivot ${k}; leastSquares handles that`);
    }
    const upper = r.rows === n ? columns : r.selectRows(allIndices(n)).transpose().data;
    const { projected, width, x, result } = yield* projectSteps(q, b, n);
    const stages = [STAGES.indexOf('solveUpper'), STAGES.indexOf('unpermute')];
    yield* call(
      native.applyFactors,
      n,
      upper,
      permutation,
      undefined,
      n,
      width,
      projected.data.subarray(0, n * width),
      x,
      ...stages,
    );
    return result;
  }
}

/** A = U·diag(values)·Vᵀ, from `Matrix.svd`. */
export class SVD {
  /** @internal */
  constructor(u: Matrix, values: Float64Array, v: Matrix) {
    this.u = u;
    this.values = values;
    this.v = v;
  }

  /** One left singular vector in each column. */
  readonly u: Matrix;
  /** Largest first. */
  readonly values: Float64Array;
  /** One right singular vector in each column. */
  readonly v: Matrix;

  /**
   * How many singular values do not count as zero.
   *
   * @example
   * Matrix.diagonal([1, 1e-6]).svd().rank({ tolerance: 1e-3 }); // 1
   */
  rank(options?: RankOptions): number {
    return countAbove(this.values, { rows: this.u.rows, cols: this.v.rows }, toleranceOf(options));
  }

  /**
   * The 2-norm condition number.
   *
   * @example
   * Matrix.diagonal([1, 4]).svd().condition(); // 4
   */
  condition(): number {
    const least = this.values.at(-1);
    return least === undefined ? 1 : least === 0 ? Infinity : this.values[0] / least;
  }

  /**
   * The shortest x among those that minimise ‖A·x − b‖.
   *
   * @example
   * Matrix.from([[1, 1]]).svd().solve([2]); // Float64Array [1, 1]
   */
  solve<B extends RightSide>(b: B, options?: RankOptions): Solution<B> {
    return run(this.#solveSteps(b, options));
  }

  /**
   * `solve` off the event loop.
   *
   * @example
   * await Matrix.from([[2]]).svd().solveAsync([1]); // Float64Array [0.5]
   */
  solveAsync<B extends RightSide>(
    b: B,
    options?: RankOptions & AsyncOptions,
  ): Promise<Solution<B>> {
    return runAsync(this.#solveSteps(b, options), options);
  }

  /**
   * The Moore-Penrose inverse.
   *
   * @example
   * Matrix.diagonal([2, 0]).svd().pseudoInverse().diagonal(); // Float64Array [0.5, 0]
   */
  pseudoInverse(options?: RankOptions): Matrix {
    return this.v.scaleCols(this.#reciprocals(options)).matmul(this.u, { transposeB: true });
  }

  /**
   * `pseudoInverse` off the event loop.
   *
   * @example
   * (await Matrix.from([[2]]).svd().pseudoInverseAsync()).get(0, 0); // 0.5
   */
  async pseudoInverseAsync(options?: RankOptions & AsyncOptions): Promise<Matrix> {
    return this.v
      .scaleCols(this.#reciprocals(options))
      .matmulAsync(this.u, { transposeB: true, signal: options?.signal });
  }

  #reciprocals(options?: RankOptions): Float64Array {
    const rank = this.rank(options);
    return this.values.map((value, k) => (k < rank ? 1 / value : 0));
  }

  *#solveSteps<B>(b: B, options?: RankOptions): Steps<Solution<B>> {
    const v = this.v.scaleCols(this.#reciprocals(options));
    const { projected, width, x, result } = yield* projectSteps(this.u, b, v.rows);
    yield* call(
      native.multiply,
      v.rows,
      width,
      v.cols,
      1,
      v.data,
      false,
      projected.data,
      false,
      0,
      x,
    );
    return result;
  }
}

export function* qrSteps(a: Matrix<FloatArray>, options?: QROptions & AsyncOptions): Steps<QR> {
  const { pivot = false, full = false } = checkOptions(options, ['pivot', 'full', 'signal']);
  const { rows, cols, data } = asMatrix64(a);
  const width = checkBoolean(full, 'full') ? rows : Math.min(rows, cols);
  const qr = new QR(
    emptyMatrix(rows, width),
    emptyMatrix(width, cols),
    uninitialized('int32', cols),
  );
  yield* call(
    native.qr,
    rows,
    cols,
    data,
    checkBoolean(pivot, 'pivot'),
    full,
    qr.q.data,
    qr.r.data,
    qr.permutation,
  );
  return qr;
}

export function* singularValueSteps(
  a: Matrix<FloatArray>,
  ...vectors: Matrix[]
): Steps<Float64Array> {
  const { rows, cols, data } = asMatrix64(a);
  const values = uninitialized('float64', Math.min(rows, cols));
  yield* call(native.svd, rows, cols, data, values, ...vectors.map((matrix) => matrix.data));
  return values;
}

export function* svdSteps(a: Matrix<FloatArray>): Steps<SVD> {
  const k = Math.min(a.rows, a.cols);
  const [u, v] = [new Matrix(a.rows, k), new Matrix(a.cols, k)];
  return new SVD(u, yield* singularValueSteps(a, u, v), v);
}

export function* rankSteps(a: Matrix<FloatArray>, options?: RankOptions): Steps<number> {
  const tolerance = toleranceOf(options);
  return countAbove(yield* singularValueSteps(a), a, tolerance);
}

export function* leastSquaresSteps<B>(
  a: Matrix<FloatArray>,
  value: B,
  options?: RankOptions,
): Steps<Solution<B>> {
  const tolerance = toleranceOf(options) ?? -1;
  const { width, b, x, result } = sidesOf(value, a.rows, a.cols);
  yield* call(native.leastSquares, a.rows, a.cols, asMatrix64(a).data, tolerance, width, b, x);
  return result;
}
