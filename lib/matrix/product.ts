import { type FloatArray, type FloatType, isFloat32, uninitialized } from '../runtime/arrays.js';
import { checkBoolean, checkNumber, checkOptions } from '../runtime/check.js';
import { fail, failType } from '../runtime/errors.js';
import { bindings, type Operation } from '../runtime/native.js';
import { type AsyncOptions, call, type Steps } from '../runtime/steps.js';
import { asFloat64, asFloats, output } from '../runtime/vectors.js';
import { Matrix } from './matrix.js';

/** Options of `matmul`, which computes beta·out + alpha·op(A)·op(B). */
export interface MatmulOptions<Out> {
  /** Defaults to 1. */
  alpha?: number;
  /** Defaults to 0, which ignores what `out` holds. Any other value needs `out`. */
  beta?: number;
  /** Receives the result. It must not overlap either factor. */
  out?: Out;
  transposeA?: boolean;
  transposeB?: boolean;
}

/** The options of a product, checked and with their defaults. */
export interface Product {
  alpha: number;
  beta: number;
  out: unknown;
  transposeA: boolean;
  transposeB: boolean;
}

export interface Shape {
  readonly rows: number;
  readonly cols: number;
}

export const DENSE_TIMES = Symbol('denseTimes');

/** A symmetric or sparse matrix, which knows how a dense one multiplies it. */
export interface RightFactor {
  [DENSE_TIMES](a: Matrix<FloatArray>, product: Product): Steps<Matrix>;
}

const native = bindings<{
  multiply: Operation<
    [
      m: number,
      n: number,
      k: number,
      alpha: number,
      a: FloatArray,
      transposeA: boolean,
      b: FloatArray,
      transposeB: boolean,
      beta: number,
      out: FloatArray,
    ]
  >;
}>();

const KEYS = ['alpha', 'beta', 'out', 'transposeA', 'transposeB', 'signal'] as const;

export function checkProduct(
  options: (MatmulOptions<unknown> & AsyncOptions) | undefined,
): Product {
  const {
    alpha = 1,
    beta = 0,
    out,
    transposeA = false,
    transposeB = false,
  } = checkOptions(options, KEYS);
  if (checkNumber(beta, 'beta') !== 0 && out === undefined)
    fail('ERR_INVALID_VALUE', 'beta needs out, which it scales');
  return {
    alpha: checkNumber(alpha, 'alpha'),
    beta,
    out,
    transposeA: checkBoolean(transposeA, 'transposeA'),
    transposeB: checkBoolean(transposeB, 'transposeB'),
  };
}

/** The result of op(A)·op(B) is m×n, and k is the size that the factors share. */
export function productSizes(a: Shape, b: Shape, { transposeA, transposeB }: Product) {
  const m = transposeA ? a.cols : a.rows;
  const k = transposeA ? a.rows : a.cols;
  const n = transposeB ? b.rows : b.cols;
  const inner = transposeB ? b.cols : b.rows;
  if (inner !== k)
    fail(
      'ERR_DIMENSION',
      `b must have ${k} ${transposeB ? 'columns' : 'rows'} to follow a ${m}×${k} matrix, but has ${inner}`,
    );
  return { m, n, k };
}

/** `out` if it fits the result, or an uninitialized matrix if it is undefined. */
export function outputMatrix(
  out: unknown,
  type: FloatType,
  rows: number,
  cols: number,
): Matrix<FloatArray> {
  if (out === undefined) return new Matrix(rows, cols, uninitialized(type, rows * cols));
  if (!(out instanceof Matrix)) failType('out', 'a Matrix', out);
  if (out.rows !== rows || out.cols !== cols) {
    fail('ERR_DIMENSION', `out must be ${rows}×${cols}, but is ${out.rows}×${out.cols}`);
  }
  output(out.data, type, rows * cols, 'out.data');
  return out;
}

export function* productSteps(
  a: Matrix<FloatArray>,
  b: unknown,
  options?: MatmulOptions<unknown>,
): Steps<Matrix<FloatArray> | FloatArray> {
  const product = checkProduct(options);
  if (typeof b === 'object' && b !== null && DENSE_TIMES in b)
    return yield* (b as RightFactor)[DENSE_TIMES](a, product);

  const isMatrix = b instanceof Matrix;
  const type = isFloat32(a.data) && isFloat32(isMatrix ? b.data : b) ? 'float32' : 'float64';
  const asType = type === 'float32' ? asFloats : asFloat64;
  const left = asType(a.data, 'the matrix', a.rows * a.cols);
  const right = isMatrix
    ? asType(b.data, 'b', b.rows * b.cols)
    : asType(b, 'b', product.transposeA ? a.rows : a.cols);
  if (!isMatrix) product.transposeB = false;
  const { m, n, k } = productSizes(a, isMatrix ? b : { rows: right.length, cols: 1 }, product);
  const { alpha, beta, out, transposeA, transposeB } = product;
  const result = isMatrix ? outputMatrix(out, type, m, n) : output(out, type, m);
  const data = result instanceof Matrix ? result.data : result;
  yield* call(native.multiply, m, n, k, alpha, left, transposeA, right, transposeB, beta, data);
  return result;
}
