import { type FloatArray, isFloat32, isFloat64 } from '../runtime/arrays.js';
import { checkBoolean, checkNumber, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { type AsyncOptions, call, type Steps } from '../runtime/steps.js';
import { asFloat64, asFloats, output } from '../runtime/vectors.js';
import { DENSE_TIMES, isAnyMatrix, type Multipliable, type Shape, TIMES } from './kinds.js';
import { Matrix } from './matrix.js';
import { native } from './native.js';
import { emptyMatrix, outputMatrix } from './operands.js';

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

export function* productSteps(
  a: Multipliable,
  b: unknown,
  options?: MatmulOptions<unknown>,
): Steps<Matrix<FloatArray> | FloatArray> {
  return yield* a[TIMES](b, checkProduct(options));
}

export function* denseProductSteps(
  a: Matrix<FloatArray>,
  value: unknown,
  product: Product,
): Steps<Matrix<FloatArray> | FloatArray> {
  if (isAnyMatrix(value) && value[DENSE_TIMES]) return yield* value[DENSE_TIMES](a, product);
  const b = isAnyMatrix(value) ? value.toDense() : undefined;
  const type = isFloat32(a.data) && isFloat32(b?.data ?? value) ? 'float32' : 'float64';
  const asType = type === 'float32' ? asFloats : asFloat64;
  const { alpha, beta, out, transposeA } = product;
  const transposeB = b !== undefined && product.transposeB;
  const left = asType(a.data, 'the matrix', a.rows * a.cols);
  const right = b ? asType(b.data, 'b') : asType(value, 'b', transposeA ? a.rows : a.cols);
  const { m, n, k } = productSizes(a, b ?? { rows: right.length, cols: 1 }, {
    ...product,
    transposeB,
  });
  const result = b ? outputMatrix(out, type, m, n) : output(out, type, m);
  const data = result instanceof Matrix ? result.data : result;
  yield* call(native.multiply, m, n, k, alpha, left, transposeA, right, transposeB, beta, data);
  return result;
}

function isFilled(value: unknown, rows: number): value is Matrix {
  return (
    value instanceof Matrix && value.rows === rows && isFloat64(value.data) && value.data.length > 0
  );
}

/** A·B in Float64 with no option but `out`, or undefined. It skips the general checks. */
export function plainProduct(
  a: Matrix<FloatArray>,
  b: unknown,
  options?: MatmulOptions<unknown>,
): Matrix | undefined {
  if (!isFilled(a, a.rows) || !isFilled(b, a.cols)) return undefined;
  for (const key in options) if (key !== 'out') return undefined;
  const out = options === undefined ? emptyMatrix(a.rows, b.cols) : options?.out;
  if (!isFilled(out, a.rows) || out.cols !== b.cols) return undefined;
  native.multiplyFloat64(a.rows, b.cols, a.cols, a.data, b.data, out.data);
  return out;
}
