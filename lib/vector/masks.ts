// Masks and indices. In a mask, every element but 0 counts as true, NaN included.
import {
  type AnyVector,
  type FloatArray,
  type FloatResult,
  floatType,
  type NumberArray,
  uninitialized,
} from '../runtime/arrays.js';
import { asPositions } from '../runtime/indices.js';
import { asFloats, asMutable, asNumbers, output } from '../runtime/vectors.js';
import { native } from './native.js';
import type { Operand } from './operands.js';

/** What a comparison gives, any other vector, or a list of booleans. A null is not set. */
export type Mask = AnyVector | readonly boolean[];

export function asMask(mask: unknown, length?: number): NumberArray {
  const listed = Array.isArray(mask)
    ? mask.map((flag) => (typeof flag === 'boolean' || flag === null ? Number(flag) : flag))
    : mask;
  return asNumbers(listed, 'mask', length);
}

/** Where a mask, which must have this length, is set. */
export function positionsIn(mask: unknown, length?: number): Int32Array {
  const flags = asMask(mask, length);
  const positions = uninitialized('int32', native.countNonzero(flags));
  native.nonzero(flags, positions);
  return positions;
}

export function gather(x: FloatArray, positions: Int32Array, out?: unknown): FloatArray {
  const result = output(out, floatType(x), positions.length);
  native.gather(x.length, 1, x, positions, undefined, result);
  return result;
}

/**
 * How many elements are not zero.
 *
 * @example
 * vec.count(vec.greater([1, 5, 7], 2)); // 2
 */
export function count(mask: Mask): number {
  return native.countNonzero(asMask(mask));
}

/**
 * Whether some element is not zero.
 *
 * @example
 * vec.any(vec.isNaN([1, NaN])); // true
 */
export function any(mask: Mask): boolean {
  return count(mask) > 0;
}

/**
 * Whether no element is zero.
 *
 * @example
 * vec.all(vec.greater([1, 5], 2)); // false
 */
export function all(mask: Mask): boolean {
  const flags = asMask(mask);
  return native.countNonzero(flags) === flags.length;
}

/**
 * The indices of the elements that are not zero.
 *
 * @example
 * vec.nonzero(vec.greater([1, 5, 7], 2)); // Int32Array [1, 2]
 */
export function nonzero(mask: Mask): Int32Array {
  return positionsIn(mask);
}

/**
 * The elements of x where the mask is not zero.
 *
 * @example
 * vec.filter([1, 5, 7], [true, false, true]); // Float64Array [1, 7]
 */
export function filter<X extends AnyVector>(x: X, mask: Mask): FloatResult<X> {
  const values = asFloats(x, 'x');
  const flags = asMask(mask, values.length);
  const result = uninitialized(floatType(values), native.countNonzero(flags));
  native.filterValues(values, flags, result);
  return result as FloatResult<X>;
}

/**
 * The elements of x at the indices, which may repeat.
 *
 * @example
 * vec.take([10, 20, 30], [2, 0]); // Float64Array [30, 10]
 */
export function take<X extends AnyVector>(
  x: X,
  indices: AnyVector,
  out?: FloatResult<X>,
): FloatResult<X> {
  const values = asFloats(x, 'x');
  return gather(values, asPositions(indices, 'indices', values.length), out) as FloatResult<X>;
}

/**
 * Writes the values, or one scalar, into x at the indices, and returns x. Where an index repeats,
 * the last value stays.
 *
 * @example
 * vec.put(new Float64Array(3), [2, 0], [5, 6]); // Float64Array [6, 0, 5]
 */
export function put<X extends FloatArray>(x: X, indices: AnyVector, values: Operand): X {
  const target = asMutable(x, 'x');
  const positions = asPositions(indices, 'indices', target.length);
  const source = uninitialized(floatType(target), positions.length);
  if (typeof values === 'number') source.fill(values);
  else source.set(asNumbers(values, 'values', positions.length));
  native.scatterValues(target, positions, source);
  return x;
}
