import { elementType, type NumberArray, uninitialized, zeros } from './arrays.js';
import { checkIndex, checkInteger } from './check.js';
import { fail } from './errors.js';
import { ARROW, isArrowVector } from './foreign.js';
import { asNumbers, checkLength } from './vectors.js';

const masks = new WeakSet<object>();

/** Remembers that a comparison has filled this array, whose zeros and ones are then no indices. */
export function markAsMask<Mask extends NumberArray>(mask: Mask): Mask {
  masks.add(mask);
  return mask;
}

/** An array that has been refilled with other numbers is a mask no longer. */
export function isMask(value: unknown): boolean {
  if (isArrowVector(value)) return value.type.typeId === ARROW.bool;
  return (
    masks.has(value as object) && (value as Uint8Array).every((flag) => flag === 0 || flag === 1)
  );
}

/** A checked copy of a list of indices below `length`. */
export function asIndices(value: unknown, name: string, length: number): Int32Array {
  if (isMask(value) || typeof (value as unknown[])?.[0] === 'boolean')
    fail(
      'ERR_INVALID_TYPE',
      `${name} must be indices, but is a mask; use vec.nonzero(mask), vec.filter, filterRows or filterCols`,
    );
  const list = asNumbers(value, name);
  const indices = uninitialized('int32', list.length, name);
  indices.set(list);
  for (let k = 0; k < indices.length; k++) {
    if (indices[k] !== list[k] || indices[k] < 0 || indices[k] >= length)
      checkIndex(list[k], `${name}[${k}]`, length);
  }
  return indices;
}

/** Indices for a kernel that checks their range itself, so that an Int32Array needs no copy. */
export function asPositions(
  value: unknown,
  name: string,
  limit: number,
  length?: number,
): Int32Array {
  const indices =
    elementType(value) === 'int32' ? (value as Int32Array) : asIndices(value, name, limit);
  checkLength(indices, name, length);
  return indices;
}

/** The start and the count of a range, whose negative bounds count from `length`. */
export function checkRange(
  start: unknown,
  end: unknown,
  length: number,
): [start: number, count: number] {
  const place = (bound: unknown, name: string) =>
    (checkInteger(bound, name, -length, length) < 0 ? length : 0) + (bound as number);
  const [first, last] = [place(start, 'start'), place(end ?? length, 'end')];
  if (last < first)
    fail(
      'ERR_INVALID_VALUE',
      `end must not come before start, but the range is ${start} to ${end}`,
    );
  return [first, last - first];
}

/** 0, 1, …, length − 1. */
export function allIndices(length: number): Int32Array {
  const indices = uninitialized('int32', length);
  for (let k = 0; k < length; k++) indices[k] = k;
  return indices;
}

/** The indices below `length` that are not listed, in order. */
export function otherIndices(listed: Int32Array, length: number): Int32Array {
  const isListed = zeros('uint8', length);
  for (const index of listed) isListed[index] = 1;
  return allIndices(length).filter((index) => isListed[index] === 0);
}
