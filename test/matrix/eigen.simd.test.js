import { SymmetricEigenSolver, SymmetricMatrix } from 'corvec';
import { expect, test } from 'vitest';
import { eigenErrors, randomSymmetric, table } from '../support/matrices.js';

test.each([1, 2, 3, 8, 32, 33, 100, 300])(
  'every query agrees with the full problem at order %i',
  async (n) => {
    const s = SymmetricMatrix.from(randomSymmetric(n, n));
    const all = s.eigen();
    const { values } = all;
    expect(eigenErrors(s, all)).toBeLessThan(4);
    expect(values).toEqual(values.toSorted());
    const solver = await SymmetricEigenSolver.createAsync(s);
    const k = Math.ceil(n / 12);
    const queries = [
      [{ largest: k }, values.slice(n - k)],
      [{ smallest: k, order: 'descending' }, values.slice(0, k).reverse()],
      [{ range: [values[k - 1], values[n >> 1]] }, values.slice(k - 1, (n >> 1) + 1)],
      [{ above: values[n - k] }, values.slice(n - k + 1)],
      [{ above: -Infinity }, values],
    ];
    for (const [query, expected] of queries) {
      for (const pairs of [s.eigen(query), await solver.eigenAsync(query)]) {
        expect(pairs.values).toBeNear(expected, 1e-12);
        expect(eigenErrors(s, pairs)).toBeLessThan(4);
      }
      expect(s.eigen({ ...query, vectors: false }).values).toBeNear(expected, 1e-12);
      expect(solver.count(query)).toBe(expected.length);
    }
    expect(solver.eigen({ largest: 1 }).vector(0)).toBeNear(all.vector(n - 1), 1e-10);
    const [low, high] = solver.gershgorin();
    expect(low <= values[0] && values[n - 1] <= high).toBe(true);
  },
);

test('the second difference matrix has its closed-form eigenvalues, at any scale', () => {
  for (const [n, scale] of [
    [9, 1e-300],
    [50, 1],
    [50, 1e300],
  ]) {
    const s = SymmetricMatrix.from(table(n, n, (i, j) => scale * ([2, -1][Math.abs(i - j)] ?? 0)));
    const exact = Array.from(
      { length: n },
      (_, k) => scale * (2 - 2 * Math.cos(((k + 1) * Math.PI) / (n + 1))),
    );
    expect(s.eigen().values).toBeNear(exact, 1e-14 * scale);
  }
});

test('a many-fold eigenvalue gives as many orthonormal vectors as were asked for', () => {
  for (let n = 2; n <= 120; n += n < 40 ? 1 : 20) {
    const s = SymmetricMatrix.from(table(n, n, (i, j) => (i === j ? 1 : 0) - 1 / n));
    for (const largest of [1, Math.ceil(n / 11), n - 1]) {
      const pairs = s.eigen({ largest });
      expect(pairs.values).toBeNear(new Array(largest).fill(1), 1e-14);
      expect(eigenErrors(s, pairs)).toBeLessThan(4);
    }
    expect(s.eigen({ range: [1, 1] }).values).toHaveLength(n - 1);
  }
});

test('cases that other libraries got wrong', () => {
  expect(
    new SymmetricMatrix(2, [-1.26189, 0.98587, 1.17464]).eigen({ smallest: 1 }).values,
  ).toBeNear([-1.6108229], 1e-7);
  expect(
    SymmetricMatrix.from([
      [1, 2],
      [2, 4],
    ]).eigen().values,
  ).toBeNear([0, 5], 1e-15);
  expect(SymmetricMatrix.diagonal([1e-20, 0, 1]).eigen({ above: 0 }).values).toBeNear(
    [1e-20, 1],
    0,
  );
  expect(new SymmetricMatrix(40).eigen({ range: [0, 0] }).values).toHaveLength(40);
});

test('bad queries', () => {
  const s = SymmetricMatrix.identity(2);
  expect(() => s.eigen({ largest: 3 })).toFailWith('ERR_INVALID_VALUE', 'largest');
  expect(() => s.eigen({ largest: 1, above: 0 })).toFailWith('ERR_INVALID_VALUE', 'only one');
  expect(() => s.eigen({ range: [1, 0] })).toFailWith('ERR_NOT_SORTED');
  expect(() => s.eigen({ above: NaN })).toFailWith('ERR_NOT_FINITE');
  expect(() => s.eigen({ vectors: false }).vector(0)).toFailWith('ERR_STATE');
});
