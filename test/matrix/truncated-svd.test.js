import { Matrix, Random, SparseMatrix, vec } from 'corvec';
import { describe, expect, test } from 'vitest';

const noise = (rows, cols, seed) => new Matrix(rows, cols, new Random(seed).normal(rows * cols));

function withValues(rows, cols, valueAt) {
  const values = vec.ramp(Math.min(rows, cols)).map(valueAt);
  const [u, v] = [rows, cols].map((n, seed) => noise(n, values.length, seed).qr().q);
  return [u.scaleCols(values).matmul(v, { transposeB: true }), values];
}

/** The accuracy that the manual states. */
function expectTriplets(a, { u, values, v }, expected, tolerance = 1e-10) {
  const rounding = 16 * Number.EPSILON * Math.sqrt(a.rows + a.cols) * expected[0];
  const [av, atu] = [a.matmul(v), a.transpose().matmul(u)];
  values.forEach((value, k) => {
    const allowed = Math.max(tolerance * expected[k], rounding);
    expect(value).toBeNear(expected[k], allowed);
    expect(vec.norm(vec.sub(av.col(k), vec.mul(u.col(k), value)))).toBeLessThanOrEqual(allowed);
    expect(vec.norm(vec.sub(atu.col(k), vec.mul(v.col(k), value)))).toBeLessThanOrEqual(allowed);
    expect(vec.max(v.col(k))).toBeGreaterThanOrEqual(-vec.min(v.col(k)));
  });
  for (const q of [u, v])
    expect(q.transpose().matmul(q)).toBeNear(Matrix.identity(values.length), 1e-13);
}

describe.each([
  ['decaying', (k) => 1 / (k + 1)],
  ['flat', (k) => 1 - 1e-5 * k],
  ['all equal', () => 3],
  ['repeated', (k) => (k < 4 ? 2 : k < 9 ? 1.9 : 1 / k)],
  ['of rank 3', (k) => Math.max(3 - k, 0)],
  ['graded', (k) => 30 ** -k],
  ['one huge, the rest flat', (k) => (k === 0 ? 1e7 : 1 - 1e-3 * k)],
  ['repeated far below the largest', (k) => (k === 0 ? 1 : k < 5 ? 1e-9 : 1e-9 / k)],
  ['zero', () => 0],
  ['huge', (k) => 1e250 / (k + 1)],
  ['tiny', (k) => 1e-250 / (k + 1)],
])('values that are %s', (_, valueAt) => {
  test.each([
    [9, 4, [1, 4]],
    [70, 40, [2, 12, 30]],
    [180, 230, [1, 7]],
  ])('%i×%i', (rows, cols, counts) => {
    const [a, values] = withValues(rows, cols, valueAt);
    for (const form of [a, SparseMatrix.from(a)])
      for (const largest of counts) expectTriplets(a, form.svd({ largest }), values);
  });
});

test('a matrix so large that AᵀA is not formed', () => {
  const [left, right] = [noise(1300, 6, 1).qr().q, noise(1200, 6, 2).qr().q];
  const values = [9, 9, 5, 4, 3, 2];
  const a = left.scaleCols(values).matmul(right, { transposeB: true });
  for (const form of [a, a.transpose()]) expectTriplets(form, form.svd({ largest: 2 }), values);
});

test('values whose squares are lost beside the largest stay in order', () => {
  const diagonal = vec.ramp(200).map((k) => (k === 70 ? 1 : 1e-12 * (1 + ((k * 37) % 200))));
  const expected = vec.sort(diagonal).reverse();
  for (const a of [Matrix.diagonal(diagonal), SparseMatrix.diagonal(diagonal)])
    expectTriplets(a, a.svd({ largest: 4 }), expected);
});

test('the differences of a long path have the values 2·cos(kπ/2n)', () => {
  const [n, i] = [5000, [...vec.ramp(4999)]];
  const values = [...i.map(() => -1), ...i.map(() => 1)];
  const a = SparseMatrix.fromTriplets(
    n - 1,
    n,
    [...i, ...i],
    [...i, ...i.map((j) => j + 1)],
    values,
  );
  const expected = [1, 2, 3].map((k) => 2 * Math.cos((k * Math.PI) / (2 * n)));
  expectTriplets(a, a.svd({ largest: 3 }), expected);
});

test('tolerance, Float32, the twins, and the methods of a part', async () => {
  const [a, values] = withValues(300, 200, (k) => 1 - 1e-3 * k);
  for (const tolerance of [0, 1e-4])
    expectTriplets(a, a.svd({ largest: 3, tolerance }), values, tolerance);
  const single = new Matrix(300, 200, new Float32Array(a.data));
  expect(single.svd({ largest: 2 }).values).toBeNear(values.subarray(0, 2), 1e-7);
  const later = [a, SparseMatrix.from(a)].map((form) => form.svdAsync({ largest: 2 }));
  a.data.fill(0);
  for (const svd of await Promise.all(later))
    expect(svd.values).toBeNear(values.subarray(0, 2), 1e-13);

  const part = Matrix.diagonal([4, 1, 2]).svd({ largest: 2 });
  expect([part.rank(), part.condition()]).toEqual([2, 2]);
  expect(part.solve([4, 4, 4])).toBeNear([1, 0, 2], 1e-15);
  expect(part.pseudoInverse()).toBeNear(Matrix.diagonal([0.25, 0, 0.5]), 1e-15);
});

test('errors name the cause', () => {
  const a = noise(3, 2, 1);
  for (const form of [a, SparseMatrix.from(a)]) {
    expect(() => form.svd({ largest: 3 })).toFailWith('ERR_INVALID_VALUE', 'from 1 to 2');
    expect(() => form.svd({ tolerance: 1e-3 })).toFailWith('ERR_INVALID_VALUE', 'give largest');
    expect(() => form.svd({ largest: 1, tolerance: 1 })).toFailWith('ERR_INVALID_VALUE', 'below 1');
  }
  expect(() => SparseMatrix.from(a).svd()).toFailWith('ERR_INVALID_VALUE', 'give largest');
  expect(() => new Matrix(0, 3).svd({ largest: 1 })).toFailWith('ERR_EMPTY', '0×3');
  a.set(2, 1, NaN);
  for (const form of [a, SparseMatrix.from(a)])
    expect(() => form.svd({ largest: 1 })).toFailWith('ERR_NOT_FINITE', '(2, 1)');
  const huge = new Matrix(2, 2).add(1e308);
  expect(() => huge.svd({ largest: 1 })).toFailWith('ERR_OVERFLOW', 'singular value');
});
