// Narrow bands, which are eliminated without an ordering, against dense solves and closed forms.
import { Matrix, SparseMatrix, vec } from 'corvec';
import { expect, test } from 'vitest';
import { range, scaled, source, table, times } from '../units/support.js';

const band = (n, below, above, entry) =>
  table(n, n, (i, j) => (i - j <= below && j - i <= above ? entry(i, j) : 0));

test.each([
  [0, 0],
  [1, 1],
  [2, 2],
  [0, 2],
  [3, 0],
  [1, 4],
  [7, 5],
])('a band with %i diagonals below and %i above', (below, above) => {
  const { real, units } = source(10 * below + above);
  const n = 60;
  const dominant = band(n, below, above, (i, j) => real() + (i === j ? below + above + 2 : 0));
  // Exchanged pairs of rows leave small diagonal entries, which the pivoting must pass over.
  for (const a of [dominant, dominant.map((_, i) => dominant[i ^ 1])]) {
    const x = range(n).map(real);
    const lu = SparseMatrix.from(a).lu();
    expect(lu.solve(times(a, x))).toBeNear(x, 1e-13);
    const wanted = Matrix.from(a).lu().logDeterminant();
    expect(Object.values(lu.logDeterminant())).toBeNear([wanted.sign, wanted.log], 1e-11);
    const [down, across] = [units(n, 30), units(n, 30)];
    const got = SparseMatrix.from(scaled(a, down, across)).solve(vec.mul(times(a, x), down));
    expect(vec.mul(got, across)).toBeNear(x, 1e-12);
  }
});

test('random bands need many exchanges, and keep a small residual', () => {
  const { real, integer } = source(1);
  for (let round = 0; round < 30; round++) {
    const half = integer(1, 4);
    const a = band(80, half, half, real);
    const b = range(80).map(real);
    const x = SparseMatrix.from(a).solve(b);
    expect(times(a, x)).toBeNear(b, 1e-14 * vec.norm(x));
  }
});

test('a second difference has its known determinant and solution, at any stiffness', () => {
  const n = 400;
  for (const k of [1e-30, 1, 7e30]) {
    const a = SparseMatrix.from(band(n, 1, 1, (i, j) => (i === j ? 2 * k : -k)));
    for (const factor of [a.cholesky(), a.lu()]) {
      expect(factor.logDeterminant().log).toBeNear(Math.log(n + 1) + n * Math.log(k), 1e-9);
      const parabola = range(n).map((i) => ((i + 1) * (n - i)) / 2);
      expect(factor.solve(range(n).map(() => k))).toBeNear(parabola, 1e-6);
    }
  }
});

test('singular and indefinite bands are told apart', () => {
  const { real } = source(2);
  for (const n of [20, 99, 300]) {
    const springs = range(n + 1).map((k) => (k % n === 0 ? 0 : 2 + real()));
    const free = band(n, 1, 1, (i, j) =>
      i === j ? springs[i] + springs[i + 1] : -springs[Math.max(i, j)],
    );
    const b = range(n).map(real);
    expect(() => SparseMatrix.from(free).solve(b)).toFailWith('ERR_SINGULAR');
    expect(() => SparseMatrix.from(free).lu()).toFailWith('ERR_SINGULAR');
    const wave = band(n, 1, 1, (i, j) => (i === j ? 0.3 : -1));
    expect(() => SparseMatrix.from(wave).cholesky()).toFailWith('ERR_NOT_POSITIVE_DEFINITE');
    expect(times(wave, SparseMatrix.from(wave).solve(b))).toBeNear(b, 1e-11);
  }
});

test('selected rows of every length arrive whole', () => {
  const { real, integer } = source(3);
  const a = table(40, 40, (i, j) => (j < i ? real() : 0));
  const rows = range(3000).map(() => integer(0, 39));
  expect(SparseMatrix.from(a).selectRows(rows).toDense().data).toEqual(
    Float64Array.from(rows.flatMap((i) => a[i])),
  );
});
