// The steps of QR, the SVD and least squares.
import { type FloatArray, uninitialized } from '../runtime/arrays.js';
import { checkBoolean, checkNonNegative, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { type AsyncOptions, call, type Steps } from '../runtime/steps.js';
import { checkAllFinite } from '../vector/finite.js';
import { norm } from '../vector/reduce.js';
import type { Dense, Shape } from './kinds.js';
import { scaleLines } from './lines.js';
import { native } from './native.js';
import { emptyDense, inFloat64 } from './operands.js';
import { checkProduct, multiplySteps } from './product.js';
import { block, transpose } from './rearrange.js';
import { type Solved, sidesOf } from './sides.js';
import { stageSteps } from './triangular.js';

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

export interface QRFactors {
  q: Dense;
  r: Dense;
  permutation: Int32Array;
}

export interface SVDFactors {
  u: Dense;
  values: Float64Array;
  v: Dense;
}

/** Qᵀ·b, with the still empty result of the solve that it starts. */
function* projectSteps(q: Dense, value: unknown, unknowns: number) {
  const { width, b, x, result } = sidesOf(value, q.rows, unknowns);
  checkAllFinite(b, 'b');
  const projected = emptyDense(q.cols, width);
  yield* call(native.multiply, q.cols, width, q.rows, 1, q.data, true, b, false, 0, projected.data);
  return { projected, width, x, result };
}

export function* qrSteps(
  a: Dense<FloatArray>,
  options?: QROptions & AsyncOptions,
): Steps<QRFactors> {
  const { pivot = false, full = false } = checkOptions(options, ['pivot', 'full', 'signal']);
  const { rows, cols, data } = inFloat64(a);
  const width = checkBoolean(full, 'full') ? rows : Math.min(rows, cols);
  const [q, r, permutation] = [
    emptyDense(rows, width),
    emptyDense(width, cols),
    uninitialized('int32', cols),
  ];
  yield* call(
    native.qr,
    rows,
    cols,
    data,
    checkBoolean(pivot, 'pivot'),
    full,
    q.data,
    r.data,
    permutation,
  );
  return { q, r, permutation };
}

export function* qrSolveSteps({ q, r, permutation }: QRFactors, b: unknown): Steps<Solved> {
  const n = r.cols;
  const height = Math.min(r.rows, n);
  const triangles = transpose(block(r, 0, height, 0, n)).data as Float64Array;
  for (let k = 0; k < n; k++) {
    const column = triangles.subarray(k * height, (k + 1) * height);
    if (k < height && Math.abs(column[k]) > norm(column) * q.rows * Number.EPSILON) continue;
    fail('ERR_SINGULAR', `the columns are dependent at pivot ${k}; leastSquares handles that`);
  }
  const { projected, width, x, result } = yield* projectSteps(q, b, n);
  const factors = { order: n, triangles, permutation, singularPivot: n };
  yield* stageSteps(
    factors,
    ['solveUpper', 'unpermute'],
    width,
    projected.data.subarray(0, n * width),
    x,
  );
  return result;
}

export function* singularValueSteps(
  a: Dense<FloatArray>,
  ...vectors: Dense[]
): Steps<Float64Array> {
  const { rows, cols, data } = inFloat64(a);
  const values = uninitialized('float64', Math.min(rows, cols));
  yield* call(native.svd, rows, cols, data, values, ...vectors.map((matrix) => matrix.data));
  return values;
}

export function* svdSteps(a: Dense<FloatArray>): Steps<SVDFactors> {
  const k = Math.min(a.rows, a.cols);
  const [u, v] = [emptyDense(a.rows, k), emptyDense(a.cols, k)];
  return { u, values: yield* singularValueSteps(a, u, v), v };
}

export function rankOf({ u, values, v }: SVDFactors, options?: RankOptions): number {
  return countAbove(values, { rows: u.rows, cols: v.rows }, toleranceOf(options));
}

/** V·Σ⁺. */
function rightInverse(svd: SVDFactors, options?: RankOptions): Dense {
  const rank = rankOf(svd, options);
  return scaleLines(
    svd.v,
    svd.values.map((value, k) => (k < rank ? 1 / value : 0)),
    false,
  ) as Dense;
}

export function* pseudoInverseSteps(svd: SVDFactors, options?: RankOptions): Steps<Solved> {
  return yield* multiplySteps(
    rightInverse(svd, options),
    svd.u,
    checkProduct({ transposeB: true }),
  );
}

export function* svdSolveSteps(svd: SVDFactors, b: unknown, options?: RankOptions): Steps<Solved> {
  const v = rightInverse(svd, options);
  const { projected, width, x, result } = yield* projectSteps(svd.u, b, v.rows);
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

export function* rankSteps(a: Dense<FloatArray>, options?: RankOptions): Steps<number> {
  const tolerance = toleranceOf(options);
  return countAbove(yield* singularValueSteps(a), a, tolerance);
}

export function* leastSquaresSteps(
  a: Dense<FloatArray>,
  value: unknown,
  options?: RankOptions,
): Steps<Solved> {
  const tolerance = toleranceOf(options) ?? -1;
  const { width, b, x, result } = sidesOf(value, a.rows, a.cols);
  yield* call(native.leastSquares, a.rows, a.cols, inFloat64(a).data, tolerance, width, b, x);
  return result;
}
