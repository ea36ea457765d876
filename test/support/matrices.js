// Plain loops over number[][], as answers that owe nothing to corvec.
import { uniformSource } from './data.js';

export const EPS = Number.EPSILON;

export const table = (rows, cols, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j)));

export const identity = (n) => table(n, n, (i, j) => (i === j ? 1 : 0));
export const transposed = (a) => table(a[0].length, a.length, (i, j) => a[j][i]);
export const combined = (a, b, entry) =>
  table(a.length, a[0].length, (i, j) => entry(a[i][j], b[i][j]));

export function times(first, ...rest) {
  return rest.reduce(
    (a, b) =>
      table(a.length, b[0].length, (i, j) => a[i].reduce((sum, x, k) => sum + x * b[k][j], 0)),
    first,
  );
}

export function randomRows(rows, cols, seed) {
  const random = uniformSource(seed);
  return table(rows, cols, () => 2 * random() - 1);
}

export function randomSymmetric(n, seed) {
  const a = randomRows(n, n, seed);
  return table(n, n, (i, j) => (a[i][j] + a[j][i]) / 2);
}

export function randomDefinite(n, seed) {
  const a = randomRows(n, n, seed);
  return combined(times(a, transposed(a)), identity(n), (x, y) => x / n + y);
}

/** The residual over the norm, and the loss of orthogonality, both in units of n·eps. */
export function eigenErrors(matrix, { values, vectors }) {
  const n = matrix.rows;
  const residual = matrix.matmul(vectors).sub(vectors.scaleCols(values));
  const gram = vectors.matmul(vectors, { transposeA: true });
  for (let k = 0; k < values.length; k++) gram.data[k * values.length + k] -= 1;
  return Math.max(residual.norm('max') / (matrix.norm('one') || 1), gram.norm('max')) / (n * EPS);
}
