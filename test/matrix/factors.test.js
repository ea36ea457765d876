import { Matrix, SymmetricMatrix } from 'corvec';
import { describe, expect, test } from 'vitest';
import {
  EPS,
  identity,
  randomDefinite,
  randomRows,
  randomSymmetric,
  table,
  times,
  transposed,
} from '../support/matrices.js';

const permuted = (rows, p) => table(p.length, p.length, (i, j) => rows[p[i]][p[j]]);

/** The residual of A·X = B against what rounding allows. */
function expectSolves(rows, x, b) {
  const scale = Matrix.from(rows).norm('infinity') * x.norm('max');
  expect(times(rows, x.toArray())).toBeNear(b, 8 * rows.length * EPS * scale);
}

describe.each([1, 2, 3, 8, 17, 70, 210])('order %i', (n) => {
  const b = randomRows(n, 3, 9);
  const tolerance = 20 * n * EPS;

  test('LU', async () => {
    const rows = randomRows(n, n, n);
    const a = Matrix.from(rows);
    const lu = await a.luAsync();
    expect(lu.lower().matmul(lu.upper())).toBeNear(a.selectRows(lu.permutation), tolerance);
    expectSolves(rows, lu.solve(b), b);
    expectSolves(rows, a.solve(b), b);
    expectSolves(rows, a.inverse(), identity(n));
    const column = Float64Array.from(b, (row) => row[0]);
    expectSolves(rows, new Matrix(n, 1, a.solve(column)), [...column]);
    const exact = a.norm('one') * a.inverse().norm('one');
    expect(a.condition() / exact).toBeNear(0.6, 0.4001);
    const logProduct = a.singularValues().reduce((sum, value) => sum + Math.log(value), 0);
    expect(lu.logDeterminant().log).toBeNear(logProduct, 1e-10);
    expect(a.determinant() / Math.exp(logProduct)).toBeNear(lu.logDeterminant().sign, 1e-10);
  });

  test('Cholesky', async () => {
    const rows = randomDefinite(n, n);
    const s = SymmetricMatrix.from(rows);
    const factor = s.cholesky();
    const lower = factor.lower().toArray();
    const upper = transposed(lower);
    expect(times(lower, upper)).toBeNear(rows, tolerance);
    expectSolves(rows, await factor.solveAsync(b), b);
    expectSolves(rows, s.solve(b), b);
    expectSolves(rows, factor.inverse(), identity(n));
    expectSolves(lower, factor.solveLower(b), b);
    expectSolves(upper, factor.solveLower(b, { transpose: true }), b);
    expect(factor.multiplyLower(b)).toBeNear(times(lower, b), tolerance);
    expect(factor.multiplyLower(b, { transpose: true })).toBeNear(times(upper, b), tolerance);
    expect(factor.congruence(s, { inverse: true }).toDense()).toBeNear(identity(n), tolerance);
    expect(factor.congruence(identity(n)).toDense()).toBeNear(times(upper, lower), tolerance);
    expect(factor.logDeterminant()).toBeNear(s.toDense().lu().logDeterminant().log, tolerance);
  });

  test('pivoted Cholesky', () => {
    const rank = Math.ceil(n / 2);
    const root = randomRows(n, rank, n);
    const rows = times(root, transposed(root));
    const factor = SymmetricMatrix.from(rows).cholesky({ pivot: true });
    expect(factor.rank).toBe(rank);
    const lower = factor.lower();
    expect(lower.matmul(lower, { transposeB: true })).toBeNear(
      permuted(rows, factor.permutation),
      n * tolerance,
    );
    expectSolves(rows, factor.solve(times(rows, b)), times(rows, b));
    if (rank < n) expect(() => factor.solve(b)).toFailWith('ERR_SINGULAR', 'range');
  });

  test.each(['ldl', 'aasen'])('%s', async (method) => {
    const rows = randomSymmetric(n, n);
    const s = SymmetricMatrix.from(rows);
    const factor = await s[`${method}Async`]();
    const [lower, middle] = [factor.lower().toArray(), factor.middle().toArray()];
    expect(times(lower, middle, transposed(lower))).toBeNear(
      permuted(rows, factor.permutation),
      tolerance,
    );
    expectSolves(rows, factor.solve(b), b);
    expectSolves(rows, s.solve(b), b);
    expectSolves(lower, factor.solveLower(b), b);
    expectSolves(middle, factor.solveMiddle(b), b);
    expect(factor.inverse().matmul(s)).toBeNear(identity(n), 1e-9);
  });
});

describe.each([
  [1, 1],
  [5, 3],
  [3, 5],
  [90, 40],
])('%i×%i', (m, n) => {
  const a = Matrix.from(randomRows(m, n, 1));
  const b = randomRows(1, m, 2)[0];
  const expectOrthonormal = (q) =>
    expect(q.matmul(q, { transposeA: true })).toBeNear(identity(q.cols), 1e-14);

  test.each([{}, { pivot: true }, { full: true }])('QR with %o', (options) => {
    const qr = a.qr(options);
    expectOrthonormal(qr.q);
    expect(qr.q.matmul(qr.r)).toBeNear(a.selectCols(qr.permutation), 1e-14);
    if (m < n) expect(() => qr.solve(b)).toFailWith('ERR_SINGULAR');
    else expect(qr.solve(b)).toBeNear(a.leastSquares(b), 1e-13);
  });

  test('SVD and least squares', async () => {
    const svd = await a.svdAsync();
    expectOrthonormal(svd.u);
    expectOrthonormal(svd.v);
    expect(svd.u.scaleCols(svd.values).matmul(svd.v, { transposeB: true })).toBeNear(a, 1e-13);
    const x = a.leastSquares(b);
    const residual = a.matmul(x).map((value, i) => value - b[i]);
    expect(a.matmul(residual, { transposeA: true })).toBeNear(new Float64Array(n), 1e-13);
    expect(svd.solve(b)).toBeNear(x, 1e-13);
    expect(svd.pseudoInverse().matmul(b)).toBeNear(x, 1e-13);
  });
});

test('rank-deficient least squares gives the shortest solution', () => {
  const a = Matrix.from([
    [1, 2],
    [2, 4],
    [3, 6],
  ]);
  expect(a.leastSquares([5, 10, 15])).toBeNear([1, 2], 1e-14);
  expect(a.rank()).toBe(1);
  expect(new Matrix(2, 2).leastSquares([1, 1])).toBeNear([0, 0], 0);
});

test('singular matrices are refused by name, and badly scaled ones are solved', () => {
  expect(() =>
    Matrix.from([
      [1, 2, 3],
      [4, 5, 6],
      [7, 8, 9],
    ]).solve([1, 0, 0]),
  ).toFailWith('ERR_SINGULAR', 'pivot 2');
  const ones = SymmetricMatrix.from([
    [1, 1],
    [1, 1],
  ]);
  for (const solver of [ones, ones.ldl(), ones.aasen(), ones.toDense().lu()]) {
    expect(() => solver.solve([1, 2])).toFailWith('ERR_SINGULAR', 'pivot 1');
    expect(() => solver.inverse()).toFailWith('ERR_SINGULAR');
  }
  expect([ones.toDense().determinant(), ones.toDense().condition()]).toEqual([0, Infinity]);
  expect(() => ones.cholesky()).toFailWith('ERR_NOT_POSITIVE_DEFINITE', 'pivot 1');
  expect(() =>
    SymmetricMatrix.from([
      [0, 1],
      [1, 0],
    ]).cholesky({ pivot: true }),
  ).toFailWith('ERR_NOT_POSITIVE_SEMIDEFINITE');
  const scaled = SymmetricMatrix.diagonal([1e-12, 1e12]);
  for (const solver of [scaled, scaled.toDense(), scaled.aasen()])
    expect(solver.solve([1e-12, 1e12])).toBeNear([1, 1], 1e-15);
  expect(Matrix.diagonal([1e200, 1e200, 1e-300]).determinant() / 1e100).toBeNear(1, 1e-15);
});

test.each([2, 40, 200])('subnormal entries at order %i', (n) => {
  const rows = table(n, n, (i, j) => (i === j ? 2e-310 : 1e-310));
  const b = rows.map(() => (n + 1) * 1e-310);
  for (const a of [Matrix.from(rows), SymmetricMatrix.from(rows)])
    expect(a.solve(b)).toBeNear(
      b.map(() => 1),
      1e-10,
    );
});

test('non-finite, empty and mismatched input', () => {
  const bad = SymmetricMatrix.identity(3);
  bad.set(2, 1, Infinity);
  for (const method of ['cholesky', 'ldl', 'aasen', 'eigen', 'inverse']) {
    expect(() => bad[method]()).toFailWith('ERR_NOT_FINITE', '(2, 1)');
    expect(() => new SymmetricMatrix(0)[method]()).not.toThrow();
  }
  for (const method of ['lu', 'qr', 'svd', 'inverse', 'determinant', 'rank', 'condition']) {
    expect(() => bad.toDense()[method]()).toFailWith('ERR_NOT_FINITE', '(1, 2)');
    expect(() => new Matrix(0, 0)[method]()).not.toThrow();
  }
  expect(new Matrix(0, 0).determinant()).toBe(1);
  expect(() => Matrix.identity(2).solve([1, NaN])).toFailWith('ERR_NOT_FINITE', 'of b');
  expect(() => Matrix.identity(2).solve([1])).toFailWith('ERR_DIMENSION', 'b must have length 2');
  expect(() => new Matrix(2, 3).solve([1, 1])).toFailWith('ERR_DIMENSION', 'square');
});

test.each([
  ['qr', 'q'],
  ['qr', 'r'],
  ['svd', 'u'],
  ['svd', 'v'],
])('%s: solveAsync sees %s as it is at the call', async (method, part) => {
  const factor = Matrix.diagonal([2, 4])[method]();
  const before = factor.solveAsync([2, 4]);
  factor[part].scale(-1, factor[part]);
  const after = factor.solveAsync([2, 4]);
  factor[part].data.fill(0);
  expect(await before).toBeNear([1, 1], 1e-15);
  expect(await after).toBeNear([-1, -1], 1e-15);
});
