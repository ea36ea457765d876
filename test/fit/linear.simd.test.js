import { inspect } from 'node:util';
import { distributions, fit, Matrix, Random, vec } from 'corvec';
import { expect, test } from 'vitest';
import { uniform } from '../support/data.js';

const relative = (values, wanted) => vec.div(values, wanted).map((ratio) => ratio - 1);
const zeros = (n) => new Float64Array(n);

test('a straight line agrees with the closed forms', () => {
  const [x, n] = [uniform(30, 1, 0, 10), 30];
  const y = vec.add(vec.mul(x, 0.1), uniform(n, 2));
  const [dx, dy] = [vec.sub(x, vec.mean(x)), vec.sub(y, vec.mean(y))];
  const [sxx, slope] = [vec.dot(dx, dx), vec.dot(dx, dy) / vec.dot(dx, dx)];
  const residuals = vec.sub(dy, vec.mul(dx, slope));
  const s = Math.sqrt(vec.dot(residuals, residuals) / (n - 2));
  const spread = (at) => s * Math.sqrt(1 / n + (at - vec.mean(x)) ** 2 / sxx);
  const reach = distributions.studentT(n - 2).quantile(0.95);
  for (const line of [fit.linear(x, y), fit.polynomial(x, y, 1)]) {
    expect(line.coefficients).toBeNear([vec.mean(y) - slope * vec.mean(x), slope], 1e-14);
    expect(line.standardErrors).toBeNear([spread(0), s / Math.sqrt(sxx)], 1e-14);
    expect(line.residuals).toBeNear(residuals, 1e-14);
    expect(line.rSquared).toBeNear((slope ** 2 * sxx) / vec.dot(dy, dy), 1e-14);
    expect(line.adjustedRSquared).toBeNear(1 - s ** 2 / vec.variance(y, { ddof: 1 }), 1e-14);
    expect(line.fValue / line.tValues[1] ** 2).toBeNear(1, 1e-12);
    expect(line.fPValue / line.pValues[1]).toBeNear(1, 1e-12);
    expect(line.confidenceIntervals({ level: 0.9 }).upper[1]).toBeNear(
      slope + (reach * s) / Math.sqrt(sxx),
      1e-13,
    );
    expect(line.predictIntervals([20]).standardErrors).toBeNear([spread(20)], 1e-14);
    const { values, lower } = line.predictIntervals([20], { level: 0.9, of: 'observation' });
    expect(values[0] - lower[0]).toBeNear(reach * Math.hypot(s, spread(20)), 1e-13);
  }
});

test.each([
  [5, 2],
  [129, 7],
  [3000, 21],
  [400, 140],
])('%i×%i with weights agrees with the normal equations', (n, p) => {
  const [X, y] = [new Matrix(n, p, uniform(n * p, 1, -1, 1)), uniform(n, 2)];
  const weights = uniform(n, 3).fill(0, 0, 1);
  const found = fit.linear(X, y, { weights, intercept: false });
  const inverse = X.scaleRows(weights).matmul(X, { transposeA: true }).inverse();
  const wanted = inverse.matmul(X.matmul(vec.mul(weights, y), { transposeA: true }));
  const variance = vec.dot(weights, vec.pow(vec.sub(y, X.matmul(wanted)), 2)) / (n - 1 - p);
  expect(found.coefficients).toBeNear(wanted, 1e-11);
  expect(found.covariance.toDense()).toBeNear(vec.mul(inverse.data, variance), 1e-11);
  expect(found.predict(X)).toBeNear(vec.sub(y, found.residuals), 1e-12);
  const known = fit.linear(X, y, { weights, intercept: false, absoluteWeights: true });
  expect(known.covariance.toDense()).toBeNear(inverse, 1e-10);
});

test('large residuals cost an ill-conditioned fit no digits', () => {
  // A sixth difference is orthogonal to every polynomial of degree five.
  const x = vec.ramp(21);
  const y = x.map(
    (t) =>
      1 + t + t ** 2 + t ** 3 + t ** 4 + t ** 5 + 1e9 * ([1, -6, 15, -20, 15, -6, 1][t - 5] ?? 0),
  );
  const powers = Array.from(x, (t) => [t, t ** 2, t ** 3, t ** 4, t ** 5]);
  for (const found of [fit.polynomial(x, y, 5), fit.linear(powers, y)])
    expect(found.coefficients).toBeNear(zeros(6).fill(1), 1e-15);
});

test('units and offsets change nothing', () => {
  const [a, b, y] = [vec.ramp(50), uniform(50, 1), new Random(1).normal(50)];
  const plain = fit.linear({ a, b }, y);
  const moved = fit.linear({ a: vec.add(a, 1.7e12), b: vec.mul(b, 1e-150) }, vec.mul(y, 1e100));
  expect(relative(moved.tValues.slice(1), plain.tValues.slice(1))).toBeNear(zeros(2), 1e-12);
  const [near, far] = [a, vec.add(a, 1.7e12)].map((x) =>
    fit.polynomial(x, y, 8).predictIntervals(x),
  );
  expect(far.upper).toBeNear(near.upper, 1e-12);
});

test('collinear columns are named', () => {
  const [a, b, c, y] = [1, 2, 3, 4].map((seed) => uniform(500, seed, 1e6, 1e6 + 1));
  const male = y.map((_, i) => i % 2);
  expect(() => fit.linear({ a, b, c, total: vec.add(a, c) }, y)).toFailWith(
    'ERR_SINGULAR',
    "'total' (column 3) is collinear with 'a' (column 0) and 'c' (column 2);",
  );
  expect(() => fit.linear({ male, a, female: vec.sub(1, male) }, y)).toFailWith(
    'ERR_SINGULAR',
    "with the intercept and 'male' (column 0);",
  );
  expect(() => fit.linear({ a, year: a.map(() => 2024) }, y)).toFailWith(
    'ERR_SINGULAR',
    "'year' (column 1) is constant",
  );
  expect(() => fit.linear({ a, none: zeros(500) }, y)).toFailWith('ERR_SINGULAR', 'is zero');
  expect(() => fit.polynomial(male, y, 2)).toFailWith('ERR_SINGULAR', 'distinct');
});

test('bad input is refused by row', () => {
  const x = [1, 2, 3];
  expect(() => fit.linear({ x, z: [1, NaN, 2] }, x)).toFailWith('ERR_NOT_FINITE', "row 1 of 'z'");
  expect(() => fit.linear(x, [1, 2, Infinity])).toFailWith('ERR_NOT_FINITE', 'y[2]');
  expect(() => fit.linear(x, x, { weights: [1, -1, 1] })).toFailWith(
    'ERR_INVALID_VALUE',
    'weights[1]',
  );
  expect(() => fit.linear(x, x, { weights: [1, 0, 0] })).toFailWith('ERR_EMPTY', 'only 1');
  expect(() => fit.polynomial(x, x, 3)).toFailWith('ERR_EMPTY', 'at least 4 points');
  expect(() => fit.linear(x, [1, 2])).toFailWith('ERR_DIMENSION', '3 rows');
  expect([...fit.polynomial(x, [1, 4, 9], 2).pValues]).toEqual([NaN, NaN, NaN]);
});

test('a result prints as a table and as plain JSON, and the async twin copies its input', async () => {
  const [dose, y] = [Float64Array.of(0, 1, 2, 3), Float64Array.of(1, 3, 4, 8)];
  const [line, later] = [
    fit.linear(dose, y, { names: ['dose'] }),
    fit.linearAsync(dose, y, { names: ['dose'] }),
  ];
  dose.fill(NaN);
  y.fill(NaN);
  expect(await later).toEqual(line);
  expect(inspect(line)).toMatch(/\n {2}dose +2\.2 +0\.4243 +5\.185 +0\.0352 /);
  const { coefficients, covariance } = JSON.parse(JSON.stringify(line));
  expect([coefficients, covariance]).toEqual([[...line.coefficients], line.covariance.toArray()]);
});
