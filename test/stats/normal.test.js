import {
  correlation,
  covariance,
  Matrix,
  MultivariateNormal,
  Random,
  SymmetricMatrix,
  vec,
} from 'corvec';
import { expect, test } from 'vitest';
import { randomDefinite, randomRows, times, transposed } from '../support/matrices.js';
import { sameOnAnyThreads } from '../support/threads.js';

const LOG_2PI = Math.log(2 * Math.PI);

test.each([1, 2, 5, 13, 40])('density, samples and conditionals in %i dimensions', async (d) => {
  const [rows, mean] = [randomDefinite(d, d), randomRows(1, d, 2)[0]];
  const normal = await MultivariateNormal.createAsync(mean, rows);
  const points = randomRows(700, d, 3);
  const lu = Matrix.from(rows).lu();
  const squares = points.map((x) => vec.dot(vec.sub(x, mean), lu.solve(vec.sub(x, mean))));
  const logs = squares.map((square) => -(square + d * LOG_2PI + lu.logDeterminant().log) / 2);
  expect(normal.mahalanobisSquared(points)).toBeNear(squares, 1e-12);
  expect(normal.mahalanobis(points[0])).toBeNear(Math.sqrt(squares[0]), 1e-12);
  expect(await normal.logPdfAsync(Matrix.from(points))).toBeNear(logs, 1e-12);
  expect(vec.log(normal.pdf(points))).toBeNear(logs, 1e-12);

  const sample = sameOnAnyThreads(() => normal.sample(40_000, new Random(5)));
  const fitted = MultivariateNormal.fit(sample);
  expect(fitted.mean).toBeNear(mean, 0.03);
  expect(fitted.covariance.toDense()).toBeNear(rows, 0.05);
  expect(-vec.mean(normal.logPdf(sample))).toBeNear(normal.entropy(), 0.1);
  if (d === 1) return;
  const [x, cut] = [points[0], d >> 1];
  const mask = x.map((_, k) => k < cut);
  const parts =
    normal.marginal(mask).logPdf(x.slice(0, cut)) +
    normal.conditional(mask, x.slice(0, cut)).logPdf(x.slice(cut));
  expect(parts).toBeNear(logs[0], 1e-12);
});

test('a semidefinite covariance lives on its subspace', () => {
  const root = randomRows(6, 2, 1).map((row, k) =>
    row.map((x) => x * (k === 5 ? 0 : 10 ** (2 * k))),
  );
  const normal = new MultivariateNormal([1e6, 1, 2, 3, 4, 0.1], times(root, transposed(root)));
  expect(normal.rank).toBe(2);
  const sample = normal.sample(1000, new Random(1));
  expect(normal.logPdf(sample).every(Number.isFinite)).toBe(true);
  expect(MultivariateNormal.fit(sample).rank).toBe(2);
  for (const k of [0, 5])
    expect(normal.pdf(sample.row(0).map((x, i) => (i === k ? x + 1e-3 : x)))).toBe(0);
  expect(normal.conditional([0, 1], sample.row(0).subarray(0, 2)).rank).toBe(0);
  expect(() => normal.conditional([5], [0.2])).toFailWith('ERR_OUT_OF_DOMAIN');

  const line = new MultivariateNormal(
    [0, 0],
    [
      [1, 1],
      [1, 1],
    ],
  );
  expect(line.logPdf([1, 1])).toBeNear(-(1 + LOG_2PI + Math.log(2)) / 2, 1e-14);
  expect(line.principalAxes().vector(0)).toBeNear([Math.SQRT1_2, Math.SQRT1_2], 1e-15);
});

test('a badly scaled covariance keeps its rank', () => {
  const normal = new MultivariateNormal([0, 0], SymmetricMatrix.diagonal([1e-12, 1e12]));
  expect(normal.rank).toBe(2);
  expect(normal.logPdf([0, 0])).toBeNear(-1.8378770664093453, 1e-14);
  expect(
    normal.logPdf([
      [Infinity, 0],
      [NaN, 0],
    ]),
  ).toEqual(Float64Array.of(-Infinity, NaN));
});

test('bad parameters', () => {
  const make = (rows) => () => new MultivariateNormal([0, 0], rows);
  expect(
    make([
      [0.8, 0.2],
      [0.1, 1.4],
    ]),
  ).toFailWith('ERR_NOT_SYMMETRIC', 'covariance');
  for (const rows of [
    [
      [1, 2],
      [2, 1],
    ],
    [
      [0, 1],
      [1, 1],
    ],
    [
      [-1, 0],
      [0, 1],
    ],
  ])
    expect(make(rows)).toFailWith('ERR_NOT_POSITIVE_SEMIDEFINITE');
  expect(make([[1]])).toFailWith('ERR_DIMENSION', 'covariance');
  expect(() => MultivariateNormal.fit([[1], [NaN]])).toFailWith('ERR_NOT_FINITE', '(1, 0)');
  expect(() => MultivariateNormal.standard(2).marginal([true])).toFailWith('ERR_DIMENSION', 'mask');
});

test('covariance and correlation ignore a huge mean', () => {
  const small = randomRows(5000, 3, 1).map((row) => row.map((x) => Math.round(x * 100)));
  const data = Matrix.from(small).add(1e15);
  const sums = Matrix.from(small).sum({ by: 'column' });
  const exact = times(transposed(small), small).map((row, i) =>
    row.map((x, j) => (x - (sums[i] * sums[j]) / 5000) / 4999),
  );
  expect(covariance(data).toDense()).toBeNear(exact, 1e-10);
  expect(correlation(data).get(0, 1)).toBeNear(
    exact[0][1] / Math.sqrt(exact[0][0] * exact[1][1]),
    1e-14,
  );
});

test.each([0.1, 0.2, 0.3])(
  'a process with a kernel of width %d gives its own points a density',
  (width) => {
    const t = [...vec.linspace(0, 1, 30)];
    const kernel = t.map((u) => t.map((v) => Math.exp(-(((u - v) / width) ** 2) / 2)));
    const joint = new MultivariateNormal(new Float64Array(30), kernel);
    const isEven = t.map((_, k) => k % 2 === 0);
    for (let seed = 0; seed < 20; seed++) {
      const points = joint.sample(100, new Random(seed));
      expect(vec.min(MultivariateNormal.fit(points).logPdf(points))).toBeGreaterThan(-1e3);
      const [even, odd] = [true, false].map((side) =>
        points.row(0).filter((_, k) => isEven[k] === side),
      );
      expect(joint.conditional(isEven, even).logPdf(odd)).toBeGreaterThan(-1e3);
      expect(joint.logPdf(points.row(0).map((x, k) => x + 0.01 * (k % 2)))).toBe(-Infinity);
    }
  },
);
