// Products whose result is symmetric, from matrices of any kind.
import type { VectorLike } from '../runtime/arrays.js';
import { checkBoolean, checkOptions } from '../runtime/check.js';
import { failType } from '../runtime/errors.js';
import { type AsyncOptions, call, type Steps } from '../runtime/steps.js';
import { asFloat64 } from '../runtime/vectors.js';
import {
  type AnyMatrix,
  checkShape,
  DENSE_TIMES,
  isAnyMatrix,
  type Multipliable,
  TIMES,
} from './kinds.js';
import type { Matrix } from './matrix.js';
import { native, PART } from './native.js';
import { asMatrix64, type MatrixLike } from './operands.js';
import { checkProduct } from './product.js';
import { SymmetricMatrix } from './symmetric.js';

/** Options of the products that give beta·out + alpha·(a symmetric matrix). */
export interface UpdateOptions {
  /** Defaults to 1. */
  alpha?: number;
  /** Defaults to 0, which ignores what `out` holds. Any other value needs `out`. */
  beta?: number;
  out?: SymmetricMatrix;
  /** Transposes the factors. */
  transpose?: boolean;
}

/** Options of `SymmetricMatrix.rankUpdate`. */
export interface RankUpdateOptions extends UpdateOptions {
  /** The diagonal of D in A·D·Aᵀ. */
  weights?: VectorLike;
}

export type Factor = AnyMatrix | MatrixLike;

const KEYS = ['alpha', 'beta', 'out', 'transpose', 'signal'] as const;

/** Sparse matrices stay sparse, and the others become dense. */
function asFactor(value: unknown, name: string): Multipliable {
  return isAnyMatrix(value) && DENSE_TIMES in value ? value : asMatrix64(value, name);
}

function isTransposed({ transpose = false }: UpdateOptions): boolean {
  return checkBoolean(transpose, 'transpose');
}

function checkUpdate({ alpha, beta, out }: UpdateOptions, order: number) {
  const product = checkProduct({ alpha, beta, out });
  const result = out ?? new SymmetricMatrix(order);
  if (!(result instanceof SymmetricMatrix)) failType('out', 'a SymmetricMatrix', out);
  checkShape(result, 'out', order, order);
  return { result, update: [product.alpha, product.beta, result.data] as const };
}

function denseProduct(a: Multipliable, b: AnyMatrix, transposeA: boolean, transposeB: boolean) {
  return a[TIMES](b, checkProduct({ transposeA, transposeB })) as Steps<Matrix>;
}

/** Packs a part of A·Bᵀ or of Aᵀ·B. */
function* packedProduct(
  a: Multipliable,
  b: AnyMatrix,
  transpose: boolean,
  part: number,
  options: UpdateOptions,
): Steps<SymmetricMatrix> {
  checkShape(b, 'b', a.rows, a.cols);
  const { result, update } = checkUpdate(options, transpose ? a.cols : a.rows);
  const full = yield* denseProduct(a, b, transpose, !transpose);
  yield* call(native.pack, result.order, 'the product', full.data, part, ...update);
  return result;
}

export function* rankUpdateSteps(
  value: unknown,
  options?: RankUpdateOptions & AsyncOptions,
): Steps<SymmetricMatrix> {
  const checked = checkOptions(options, [...KEYS, 'weights']);
  const a = asFactor(value, 'a');
  const transpose = isTransposed(checked);
  const [order, k] = transpose ? [a.cols, a.rows] : [a.rows, a.cols];
  if (checked.weights !== undefined) {
    const weights = asFloat64(checked.weights, 'weights', k);
    return yield* packedProduct(
      a,
      transpose ? a.scaleRows(weights) : a.scaleCols(weights),
      transpose,
      PART.upper,
      checked,
    );
  }
  if (DENSE_TIMES in a) return yield* packedProduct(a, a, transpose, PART.upper, checked);
  const { result, update } = checkUpdate(checked, order);
  yield* call(native.rankUpdate, order, k, asMatrix64(a).data, transpose, ...update);
  return result;
}

export function* rank2UpdateSteps(
  a: unknown,
  b: unknown,
  options?: UpdateOptions & AsyncOptions,
): Steps<SymmetricMatrix> {
  const checked = checkOptions(options, KEYS);
  return yield* packedProduct(
    asFactor(a, 'a'),
    asFactor(b, 'b'),
    isTransposed(checked),
    PART.mean,
    checked,
  );
}

export function* upperProductSteps(
  a: unknown,
  b: unknown,
  options?: UpdateOptions & AsyncOptions,
): Steps<SymmetricMatrix> {
  const checked = checkOptions(options, KEYS);
  return yield* packedProduct(
    asFactor(a, 'a'),
    asFactor(b, 'b'),
    !isTransposed(checked),
    PART.upper,
    checked,
  );
}

export function* congruenceSteps(
  s: SymmetricMatrix,
  value: unknown,
  options?: UpdateOptions & AsyncOptions,
): Steps<SymmetricMatrix> {
  const checked = checkOptions(options, KEYS);
  const given = asFactor(value, 'b');
  const transpose = isTransposed(checked);
  // B is needed again after the first step, when the caller may have changed it.
  const b = DENSE_TIMES in given ? given : asMatrix64(given).copy();
  const half = yield* transpose
    ? denseProduct(b, s, false, false)
    : denseProduct(s, b, false, false);
  return yield* packedProduct(b, half, !transpose, PART.mean, checked);
}
