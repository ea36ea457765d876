import { uninitialized, zeros } from './arrays.js';
import { checkIndex } from './check.js';
import { asNumbers } from './vectors.js';

/** A checked copy of a list of indices below `length`. */
export function asIndices(value: unknown, name: string, length: number): Int32Array {
  const list = asNumbers(value, name);
  const indices = uninitialized('int32', list.length, name);
  indices.set(list);
  for (let k = 0; k < indices.length; k++) {
    if (indices[k] !== list[k] || indices[k] < 0 || indices[k] >= length)
      checkIndex(list[k], `${name}[${k}]`, length);
  }
  return indices;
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
