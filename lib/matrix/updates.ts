// Products whose result is symmetric, from matrices of any kind.
import type { AnyVector } from '../runtime/arrays.js';
import { checkBoolean, checkOptions } from '../runtime/check.js';
import { type AsyncOptions, call, type Steps } from '../runtime/steps.js';
import { asFloat64 } from '../runtime/vectors.js';
import {
  checkShape,
  DENSE_TIMES,
  type Dense,
  isAnyMatrix,
  type Multipliable,
  type Packed,
  TIMES,
  TIMES_DENSE,
} from './kinds.js';
import { scaleLines } from './lines.js';
import { native, PART } from './native.js';
import { asDense64, outputPacked, unpack } from './operands.js';
import { checkProduct, multiplySteps } from './product.js';
import type { SymmetricMatrix } from './symmetric.js';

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
  weights?: AnyVector;
}

/** Sparse matrices stay as they are, and the others become dense. */
type Factor = Multipliable | Dense;

const KEYS = ['alpha', 'beta', 'out', 'transpose', 'signal'] as const;

const isSparse = (value: unknown): value is Required<Multipliable> =>
  isAnyMatrix(value) && DENSE_TIMES in value;
const asFactor = (value: unknown, name: string): Factor =>
  isSparse(value) ? value : asDense64(value, name);

function isTransposed({ transpose = false }: UpdateOptions): boolean {
  return checkBoolean(transpose, 'transpose');
}

function checkUpdate({ alpha, beta, out }: UpdateOptions, order: number) {
  const product = checkProduct({ alpha, beta, out });
  const result = outputPacked(out, order);
  checkShape(result, 'out', order, order);
  return { result, update: [product.alpha, product.beta, result.data] as const };
}

function denseProduct(
  a: Factor,
  b: Factor,
  transposeA: boolean,
  transposeB: boolean,
): Steps<Dense> {
  const product = checkProduct({ transposeA, transposeB });
  if (isSparse(b))
    return (
      isSparse(a) ? a[TIMES](b, product) : b[DENSE_TIMES](a as Dense, product)
    ) as Steps<Dense>;
  return (
    isSparse(a)
      ? a[TIMES_DENSE](b as Dense, product)
      : multiplySteps(a as Dense, b as Dense, product)
  ) as Steps<Dense>;
}

function weighted(a: Factor, weights: Float64Array, byRow: boolean): Factor {
  if (!isSparse(a)) return scaleLines(a as Dense, weights, byRow) as Dense;
  return (byRow ? a.scaleRows(weights) : a.scaleCols(weights)) as Multipliable;
}

/** Packs a part of A·Bᵀ or of Aᵀ·B. */
function* packedProduct(
  a: Factor,
  b: Factor,
  transpose: boolean,
  part: number,
  options: UpdateOptions,
): Steps<Packed> {
  checkShape(b, 'b', a.rows, a.cols);
  const { result, update } = checkUpdate(options, transpose ? a.cols : a.rows);
  const full = yield* denseProduct(a, b, transpose, !transpose);
  yield* call(native.pack, result.order, 'the product', full.data, part, ...update);
  return result;
}

export function* rankUpdateSteps(
  value: unknown,
  options?: RankUpdateOptions & AsyncOptions,
): Steps<Packed> {
  const checked = checkOptions(options, [...KEYS, 'weights']);
  const a = asFactor(value, 'a');
  const transpose = isTransposed(checked);
  const [order, k] = transpose ? [a.cols, a.rows] : [a.rows, a.cols];
  if (checked.weights !== undefined) {
    const weights = asFloat64(checked.weights, 'weights', k);
    return yield* packedProduct(a, weighted(a, weights, transpose), transpose, PART.upper, checked);
  }
  if (isSparse(a)) return yield* packedProduct(a, a, transpose, PART.upper, checked);
  const { result, update } = checkUpdate(checked, order);
  yield* call(native.rankUpdate, order, k, (a as Dense).data, transpose, ...update);
  return result;
}

export function* rank2UpdateSteps(
  a: unknown,
  b: unknown,
  options?: UpdateOptions & AsyncOptions,
): Steps<Packed> {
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
): Steps<Packed> {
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
  s: Packed,
  value: unknown,
  options?: UpdateOptions & AsyncOptions,
): Steps<Packed> {
  const checked = checkOptions(options, KEYS);
  const given = asFactor(value, 'b');
  const transpose = isTransposed(checked);
  // B is needed again after the first step, when the caller may have changed it.
  const b = isSparse(given) ? given : { ...given, data: (given as Dense).data.slice() };
  const half = yield* transpose
    ? denseProduct(b, unpack(s), false, false)
    : denseProduct(unpack(s), b, false, false);
  return yield* packedProduct(b, half, !transpose, PART.mean, checked);
}
