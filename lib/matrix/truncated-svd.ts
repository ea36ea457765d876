// The steps of the largest singular triplets, for dense and sparse matrices.
import { type FloatArray, uninitialized } from '../runtime/arrays.js';
import { checkInteger, checkNonNegative, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { bindings, type Operation } from '../runtime/native.js';
import { type AsyncOptions, lend, type Steps } from '../runtime/steps.js';
import type { Dense, Shape } from './kinds.js';
import { emptyDense, inFloat64 } from './operands.js';
import { type SVDFactors, svdSteps } from './orthogonal.js';

/** Options of `svd`, for only the largest singular values and their vectors. */
export interface SVDOptions {
  /** How many, from 1 to the lesser of the rows and the columns. */
  largest?: number;
  /** The tolerance on each ‖Aᵀ·u − σ·v‖ / σ and ‖A·v − σ·u‖ / σ, as far as rounding allows; 1e-10 by default. */
  tolerance?: number;
}

type F64 = Float64Array;

/** What a binding takes after its matrix. */
export type TripletRequest = [tolerance: number, count: number, u: F64, values: F64, v: F64];

const native = bindings<{
  largestSvd: Operation<
    [
      rows: number,
      cols: number,
      a: F64,
      mean: F64 | undefined,
      scale: F64 | undefined,
      ...TripletRequest,
    ],
    number
  >;
}>();

/** Checks the options, and has `solve` fill the arrays of the result, which it gets as `own`. */
export function* tripletSteps<Norm>(
  { rows, cols }: Shape,
  options: (SVDOptions & AsyncOptions) | undefined,
  solve: (own: F64[], request: TripletRequest) => Steps<Norm>,
): Steps<SVDFactors & { norm: Norm }> {
  const { largest, tolerance = 1e-10 } = checkOptions(options, ['largest', 'tolerance', 'signal']);
  if (largest === undefined)
    fail('ERR_INVALID_VALUE', 'give largest, the number of singular values to find');
  if (rows === 0 || cols === 0)
    fail('ERR_EMPTY', `the matrix must not be empty, but is ${rows}×${cols}`);
  const count = checkInteger(largest, 'largest', 1, Math.min(rows, cols));
  checkNonNegative(tolerance, 'tolerance');
  const [u, v] = [emptyDense(rows, count), emptyDense(cols, count)];
  const values = uninitialized('float64', count);
  const norm = yield* solve([u.data, values, v.data], [tolerance, count, u.data, values, v.data]);
  return { u, values, v, norm };
}

/** The triplets and the Frobenius norm of `a`, or of its columns less `mean` and over `scale`. */
export function denseTripletSteps(
  a: Dense<FloatArray>,
  options: (SVDOptions & AsyncOptions) | undefined,
  mean?: F64,
  scale?: F64,
): Steps<SVDFactors & { norm: number }> {
  return tripletSteps(a, options, (own, request) =>
    lend(own, native.largestSvd, a.rows, a.cols, inFloat64(a).data, mean, scale, ...request),
  );
}

/** The whole SVD, unless the options ask for a part. */
export function* denseSVDSteps(
  a: Dense<FloatArray>,
  options?: SVDOptions & AsyncOptions,
): Steps<SVDFactors> {
  const { largest, tolerance } = checkOptions(options, ['largest', 'tolerance', 'signal']);
  const isWhole = largest === undefined && tolerance === undefined;
  return yield* isWhole ? svdSteps(a) : denseTripletSteps(a, options);
}
