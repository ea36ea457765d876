import { type AnyVector, type FloatArray, type FloatResult, isFloat32 } from '../runtime/arrays.js';
import { checkNumber, checkOptions } from '../runtime/check.js';
import { asMutable, asNumbers, output } from '../runtime/vectors.js';
import { div, mul } from './elementwise.js';
import { norm } from './reduce.js';

/** Options of `vec.normalizeInPlace`. */
export interface NormalizeOptions {
  /** A vector shorter than this, in magnitude, is set to zero and reported as having length 0. */
  epsilon?: number;
}

/**
 * The cross product of two vectors of length 3.
 *
 * @example
 * vec.cross([1, 0, 0], [0, 1, 0]); // Float64Array [0, 0, 1]
 */
export function cross<X extends AnyVector, Y extends AnyVector>(
  x: X,
  y: Y,
  out?: FloatResult<X | Y>,
): FloatResult<X | Y> {
  const a = asNumbers(x, 'x', 3);
  const b = asNumbers(y, 'y', 3);
  const result = output(out, isFloat32(a) && isFloat32(b) ? 'float32' : 'float64', 3);
  const first = a[1] * b[2] - a[2] * b[1];
  const second = a[2] * b[0] - a[0] * b[2];
  result[2] = a[0] * b[1] - a[1] * b[0];
  result[1] = second;
  result[0] = first;
  return result as FloatResult<X | Y>;
}

/**
 * Scales x to length 1 and returns the length that it had. A zero vector stays as it is.
 *
 * @example
 * const x = Float64Array.of(3, 4);
 * vec.normalizeInPlace(x); // 5, and x is [0.6, 0.8]
 */
export function normalizeInPlace(x: FloatArray, options?: NormalizeOptions): number {
  const { epsilon = 0 } = checkOptions(options, ['epsilon']);
  const values = asMutable(x, 'x') as Float64Array;
  const length = norm(values);
  if (length < Math.abs(checkNumber(epsilon, 'epsilon'))) {
    values.fill(0);
    return 0;
  }
  if (length === 0) return 0;
  // A length outside the type's normal range is no divisor; an exact rescaling brings it back.
  const limit = isFloat32(x) ? 2 ** 120 : 2 ** 1000;
  const isExtreme = length > limit || length < 1 / limit;
  if (isExtreme) mul(values, length > 1 ? 2 ** -64 : 2 ** 64, values);
  div(values, isExtreme ? norm(values) : length, values);
  return length;
}
