import { Matrix, SparseMatrix, vec } from 'corvec';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convectionDiffusion, laplacian } from '../../bench/areas/sparse/matrices.ts';
import { uniform } from '../support/data.js';

const indices = (count, seed, n) => uniform(count, seed, 0, n).map(Math.floor);
const shuffled = (n, seed) => vec.argsort(uniform(n, seed));

function random(rows, cols, count, seed) {
  const [i, j] = [indices(count, seed + 1, rows), indices(count, seed + 2, cols)];
  return SparseMatrix.fromTriplets(rows, cols, i, j, uniform(count, seed, -1, 1));
}

function permutation(n, seed) {
  return SparseMatrix.fromTriplets(
    n,
    n,
    vec.ramp(n),
    shuffled(n, seed),
    uniform(n, seed + 5, 1, 2),
  );
}

function saddlePoint(h, b) {
  return SparseMatrix.concatRows([
    SparseMatrix.concatCols([h, b.transpose()]),
    SparseMatrix.concatCols([b, new SparseMatrix(b.rows, b.rows)]),
  ]);
}

/** Each row's residual must be small beside that row's own terms. */
function expectSolves(a, factor = a.lu()) {
  const b = uniform(a.rows, 7, -1, 1);
  const x = factor.solve(b);
  const { i, j, values } = a.toTriplets();
  const [residual, terms] = [b.slice(), b.map(Math.abs)];
  for (const [k, value] of values.entries()) {
    residual[i[k]] -= value * x[j[k]];
    terms[i[k]] += Math.abs(value * x[j[k]]);
  }
  expect(vec.max(vec.abs(vec.div(residual, terms)))).toBeLessThan(1e-13);
  return factor;
}

function expectLikeDense(a) {
  const { sign, log } = expectSolves(a).logDeterminant();
  const dense = a.toDense().lu().logDeterminant();
  expect(sign).toBe(dense.sign);
  expect(Math.abs(log - dense.log)).toBeLessThan(1e-6);
}

test('unsymmetric patterns without a diagonal, in mixed units', () => {
  const orders = fc.oneof(fc.integer({ min: 1, max: 70 }), fc.constant(300));
  fc.assert(
    fc.property(
      orders,
      fc.constantFrom(0, 1, 2, 5),
      fc.constantFrom(0, 3, 60),
      fc.nat(999),
      (n, perRow, digits, seed) => {
        const units = (offset) =>
          SparseMatrix.diagonal(uniform(n, seed + offset, -digits, digits).map((x) => 10 ** x));
        const a = random(n, n, n * perRow, seed).add(permutation(n, seed));
        expectLikeDense(units(8).matmul(a).matmul(units(9)));
      },
    ),
    { numRuns: 60 },
  );
});

test.each([
  [20, 2],
  [7, 3],
])(
  'pivots that must wait for a later front, on a grid of side %i in %i dimensions',
  (side, dimensions) => {
    const grid = laplacian(side, dimensions);
    // With entries of 0 and ±1, whole columns cancel.
    for (const shift of [1, 2, 2 * dimensions - 1]) {
      const diagonal = uniform(grid.rows, shift).map((x) => (x < 0.2 ? 3 * x : 0) - shift);
      expectLikeDense(grid.add(SparseMatrix.diagonal(diagonal)));
    }
    for (const flow of [1, 150, 1e4]) expectLikeDense(convectionDiffusion(side, dimensions, flow));
  },
);

test('large fronts, on several threads', () => {
  const grid = laplacian(17, 3);
  const diagonal = uniform(grid.rows, 1).map((x) => (x < 0.2 ? 3 * x : 0) - 5);
  expectSolves(grid.add(SparseMatrix.diagonal(diagonal)));
  expectSolves(permutation(grid.rows, 1).matmul(convectionDiffusion(17, 3, 2)));
  expectSolves(random(1500, 1500, 6000, 1).add(permutation(1500, 2)));
});

test('a saddle point keeps the fill of its symmetric pattern', () => {
  const h = laplacian(40);
  const rows = vec.ramp(800).map((k) => k >> 1);
  const cols = vec.ramp(800).map((k) => 4 * (k >> 1) + (k % 2));
  const b = SparseMatrix.fromTriplets(400, 1600, rows, cols, uniform(800, 1, 1, 2));
  expect(expectSolves(saddlePoint(h, b)).nonzeros).toBeLessThan(5 * h.cholesky().nonzeros);
});

test('a shuffled triangle has no fill', () => {
  const n = 3000;
  const { i, j, values } = random(n, n, 3 * n, 1).toTriplets();
  const lower = values.map((x, k) => (i[k] > j[k] ? x / 4 : 0));
  const triangle = SparseMatrix.fromTriplets(n, n, i, j, lower).add(SparseMatrix.identity(n));
  const a = permutation(n, 1).matmul(triangle).matmul(permutation(n, 2));
  expect(expectSolves(a).nonzeros).toBe(a.nonzeros + n);
});

test('small pivots whose growth would compound', () => {
  const n = 400;
  const next = vec.ramp(n).map((k) => (k + 1) % n);
  const cycle = SparseMatrix.fromTriplets(n, n, next, vec.ramp(n), uniform(n, 1, 1, 1.1));
  for (const small of [0.02, 0.1, 0.5])
    expectLikeDense(cycle.add(SparseMatrix.identity(n).scale(small)));
});

test('singular matrices are refused, whatever pivots they invite', () => {
  fc.assert(
    fc.property(fc.integer({ min: 3, max: 150 }), fc.nat(999), (n, seed) => {
      const wide = random(n - 1, n, 4 * n, seed).toDense();
      const mix = uniform(n - 1, seed, -1, 1).map((x, k) => (k % 7 === 0 ? Math.round(4 * x) : 0));
      // Entries on a coarse grid make the last row an exact combination.
      for (const [k, x] of wide.data.entries()) wide.data[k] = Math.round(256 * x) / 256;
      for (let k = 0; k < n - 1; k++) wide.data[k * n + k] += 1 / 32;
      const last = new Matrix(1, n - 1, mix).matmul(wide);
      expect(() => SparseMatrix.from(Matrix.concatRows([wide, last])).lu()).toFailWith(
        'ERR_SINGULAR',
      );
    }),
    { numRuns: 40 },
  );
});
