import {
  CubicSpline,
  correlation,
  covariance,
  histogram,
  io,
  Matrix,
  MultivariateNormal,
  vec,
} from 'corvec';
import { expect, test } from 'vitest';
import { range, scaled, source, table } from './support.js';

test.each([200, 900])('statistics follow the units of their columns, up to 2^±%i', (most) => {
  const { real, units } = source(most);
  const [plain, factors] = [Matrix.from(table(40, 20, real)), units(20, most)];
  const data = plain.scaleCols(factors);
  for (const method of ['pearson', 'spearman'])
    expect(correlation(data, { method }).data).toBeNear(correlation(plain, { method }).data, 1e-14);
  for (const name of ['sum', 'mean', 'std', 'min', 'max']) {
    const wanted = plain[name]({ by: 'column' });
    expect(vec.div(data[name]({ by: 'column' }), factors)).toBeNear(wanted, 1e-14);
    expect(vec.div(data.transpose()[name]({ by: 'row' }), factors)).toBeNear(wanted, 1e-14);
    expect(vec[name](data.col(3)) / factors[3]).toBeNear(wanted[3], 1e-14);
  }
  expect(data.standardize({ by: 'column' }).data).toBeNear(
    plain.standardize({ by: 'column' }).data,
    1e-14,
  );
  expect(histogram(data.col(0)).counts).toEqual(histogram(plain.col(0)).counts);
  if (most > 500) return;
  const inverse = vec.div(1, factors);
  expect(scaled(covariance(data).toArray(), inverse, inverse).flat()).toBeNear(
    covariance(plain).toDense().data,
    1e-14,
  );
  expect(MultivariateNormal.fit(data).mahalanobis(data)).toBeNear(
    MultivariateNormal.fit(plain).mahalanobis(plain),
    1e-11,
  );
});

test.each([3, 40, 5000])('means of %i terms survive overflow and cancellation', (n) => {
  const huge = new Float64Array(n).fill(1e308);
  const cancelling = Float64Array.from(range(n), (k) => (k === 0 ? 1e17 : k === n - 1 ? -1e17 : 1));
  for (const [x, wanted] of [
    [huge, 1e308],
    [cancelling, (n - 2) / n],
  ]) {
    const rows = Matrix.from([x, x]);
    const means = [
      vec.mean(x),
      vec.compile('mean(x)')({ x }),
      ...rows.mean({ by: 'row' }),
      ...rows.transpose().mean({ by: 'column' }),
    ];
    expect(vec.div(means, wanted)).toBeNear(
      means.map(() => 1),
      1e-15,
    );
  }
});

test('a conditional distribution allows its determined value and no other, also when restored', () => {
  const { real, units } = source(2);
  for (let round = 0; round < 30; round++) {
    const size = units(3, round < 10 ? 0 : 100);
    const sum = new MultivariateNormal(
      [0, 0, 0],
      scaled(
        [
          [1, 0, 1],
          [0, 1, 1],
          [1, 1, 2],
        ],
        size,
        size,
      ),
    );
    const x = real();
    const y = round % 2 ? -x : real();
    const given = sum.conditional([0, 1], [x * size[0], y * size[1]]);
    for (const each of [given, io.restore(JSON.stringify(given)), given.marginal([0])])
      expect(each.pdf([[(x + y) * size[2]], [(x + y + 1e-6) * size[2]]])).toEqual(
        Float64Array.of(1, 0),
      );
  }
});

test('a spline’s integral keeps its digits over a tail and over a sliver', () => {
  const spline = new CubicSpline(
    range(200),
    range(200).map((x) => Math.exp(-x / 2)),
  );
  // Simpson's rule is exact on each piece.
  const simpson = (a, b) =>
    ((b - a) * (spline.evaluate(a) + 4 * spline.evaluate((a + b) / 2) + spline.evaluate(b))) / 6;
  const tail = simpson(99.5, 100) + vec.sum(range(10).map((k) => simpson(100 + k, 101 + k)));
  const found = [
    spline.integral(99.5, 110),
    -spline.integral(110, 99.5),
    ...spline.integral([99.5], 110),
  ];
  expect(vec.div(found, tail)).toBeNear([1, 1, 1], 1e-13);
  expect(spline.integral(0.5, 0.5 + 1e-12) / simpson(0.5, 0.5 + 1e-12)).toBeNear(1, 1e-13);
});

test.each([
  [[0.3, 0.1 + 0.2]],
  [[1.7e18]],
  [[2 ** 53, 2 ** 53 + 2]],
  [[Number.MAX_VALUE]],
  [[0, 5e-324]],
])('a default histogram counts %j', (x) => {
  expect(vec.sum(histogram(x).counts)).toBe(x.length);
});
