import { type FloatArray, isFloat32, isFloat64, uninitialized } from '../runtime/arrays.js';
import { checkBoolean, checkNumber, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { type AsyncOptions, call, lend, type Steps } from '../runtime/steps.js';
import { asFloat64, asFloats, output } from '../runtime/vectors.js';
import {
  DENSE_TIMES,
  type Dense,
  isAnyMatrix,
  kindOf,
  type Multipliable,
  type Packed,
  type Shape,
  TIMES,
} from './kinds.js';
import { native } from './native.js';
import { asDense, emptyDense, isMatrixLike, outputDense, unpack } from './operands.js';
import type { Solved } from './sides.js';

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
export function productSizes(a: Shape, b: Shape, transposeA: boolean, transposeB: boolean) {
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
): Steps<Solved> {
  return yield* a[TIMES](b, checkProduct(options));
}

/** A·op(B) for a dense B, or for a vector. */
export function* multiplySteps(a: Dense<FloatArray>, b: Solved, product: Product): Steps<Solved> {
  const isVector = !('rows' in b);
  const other = isVector ? { rows: b.length, cols: 1, data: b } : b;
  const type = isFloat32(a.data) && isFloat32(other.data) ? 'float32' : 'float64';
  const { alpha, beta, out, transposeA } = product;
  const transposeB = !isVector && product.transposeB;
  const [left, right] = [
    asFloats(a.data, 'the matrix', a.rows * a.cols),
    asFloats(other.data, 'b'),
  ];
  const { m, n, k } = productSizes(a, other, transposeA, transposeB);
  const result = isVector ? output(out, type, m) : outputDense(out, type, m, n);
  const data = 'rows' in result ? result.data : result;
  yield* lend(
    [out === undefined ? data : undefined],
    native.multiply,
    m,
    n,
    k,
    alpha,
    left,
    transposeA,
    right,
    transposeB,
    beta,
    data,
  );
  return result;
}

export function denseProductSteps(
  a: Dense<FloatArray>,
  b: unknown,
  product: Product,
): Steps<Solved> {
  if (isAnyMatrix(b) && b[DENSE_TIMES]) return b[DENSE_TIMES](a, product);
  const inner = product.transposeA ? a.rows : a.cols;
  return multiplySteps(a, isMatrixLike(b) ? asDense(b, 'b') : asFloats(b, 'b', inner), product);
}

export function* packedProductSteps(s: Packed, b: unknown, product: Product): Steps<Solved> {
  if (isMatrixLike(b)) return yield* denseProductSteps(unpack(s), b, product);
  const x = asFloat64(b, 'b', s.order);
  const y = output(product.out, 'float64', s.order);
  yield* call(native.packedTimes, s.order, product.alpha, s.data, x, product.beta, y);
  return y;
}

function isFilled(value: unknown): value is Dense {
  return (
    kindOf(value) === 'dense' &&
    isFloat64((value as Dense).data) &&
    (value as Dense).data.length > 0
  );
}

/** A·x in Float64 with no other option but `out`, or undefined. It skips the general checks. */
export function plainTimesVector(
  a: Dense<FloatArray>,
  x: Float64Array,
  options?: MatmulOptions<unknown>,
): Float64Array | undefined {
  if (!isFilled(a) || x.length !== a.cols) return undefined;
  for (const key in options) if (key !== 'out') return undefined;
  const out = options === undefined ? uninitialized('float64', a.rows) : options?.out;
  if (!isFloat64(out) || out.length !== a.rows) return undefined;
  native.multiplyFloat64(a.rows, 1, a.cols, a.data, x, out);
  return out;
}

/** A·B or A·Bᵀ in Float64 with no other option but `out`, or undefined. It skips the general checks. */
export function plainProduct(
  a: Dense<FloatArray>,
  b: unknown,
  options?: MatmulOptions<unknown>,
): Dense | undefined {
  if (!isFilled(a) || !isFilled(b)) return undefined;
  for (const key in options) if (key !== 'out' && key !== 'transposeB') return undefined;
  const transposeB = options?.transposeB;
  const [n, k] = transposeB ? [b.rows, b.cols] : [b.cols, b.rows];
  if (k !== a.cols || typeof (transposeB ?? false) !== 'boolean') return undefined;
  const given = options?.out;
  if (options !== undefined && !(isFilled(given) && given.rows === a.rows && given.cols === n))
    return undefined;
  const out = (given as Dense | undefined) ?? emptyDense(a.rows, n);
  if (transposeB) native.multiplyTransposedFloat64(a.rows, n, k, a.data, b.data, out.data);
  else native.multiplyFloat64(a.rows, n, k, a.data, b.data, out.data);
  return out;
}
