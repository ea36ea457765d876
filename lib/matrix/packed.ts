// The packed layout: the lower triangle, column after column.

/** How many entries a packed matrix of this order stores. */
export function packedLength(order: number): number {
  return (order * (order + 1)) / 2;
}

/** Where the entry in row i and column j is stored. */
export function packedIndex(order: number, i: number, j: number): number {
  return i >= j ? (j * (2 * order - j - 1)) / 2 + i : (i * (2 * order - i - 1)) / 2 + j;
}
