// The packed layout: the lower triangle, column after column.
import { type NumberArray, uninitialized, zeros } from '../runtime/arrays.js';
import type { Packed } from './kinds.js';

/** How many entries a packed matrix of this order stores. */
export function packedLength(order: number): number {
  return (order * (order + 1)) / 2;
}

/** Where the entry in row i and column j is stored. */
export function packedIndex(order: number, i: number, j: number): number {
  return i >= j ? (j * (2 * order - j - 1)) / 2 + i : (i * (2 * order - i - 1)) / 2 + j;
}

export function packedDiagonal(values: NumberArray): Packed {
  const order = values.length;
  const data = zeros('float64', packedLength(order), 'the matrix');
  for (let k = 0; k < order; k++) data[packedIndex(order, k, k)] = values[k];
  return { order, data };
}

/** The listed rows, and the same columns. */
export function principal(s: Packed, kept: Int32Array): Packed {
  const data = uninitialized('float64', packedLength(kept.length), 'the matrix');
  for (let j = 0, k = 0; j < kept.length; j++) {
    for (let i = j; i < kept.length; i++)
      data[k++] = s.data[packedIndex(s.order, kept[i], kept[j])];
  }
  return { order: kept.length, data };
}

/** With `count` more rows and columns, filled with `value`. */
export function enlarged({ order: n, data: source }: Packed, count: number, value: number): Packed {
  const order = n + count;
  const data = uninitialized('float64', packedLength(order), 'the matrix').fill(value);
  for (let j = 0; j < n; j++)
    data.set(source.subarray(packedIndex(n, j, j), packedIndex(n, n, j)), packedIndex(order, j, j));
  return { order, data };
}
