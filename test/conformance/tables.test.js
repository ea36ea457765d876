import { CubicSpline, covariance, io, MultivariateNormal, vec } from 'corvec';
import { expect, test } from 'vitest';
import { regression } from '../../bench/areas/dense/regressions.ts';
import { dataPath } from '../support/data.js';

const read = (name) => io.readTable(dataPath(`tables/${name}.csv`)).matrix;

test("iris's covariance has the published eigenvalues", () => {
  const iris = read('iris');
  expect([iris.rows, iris.cols]).toEqual([150, 5]);
  expect(covariance(iris.deleteCols([4])).eigen({ order: 'descending' }).values).toBeNear(
    [4.22824171, 0.24267075, 0.0782095, 0.02383509],
    1e-8,
  );
});

test('the breast cancer features keep their full rank', () => {
  const normal = MultivariateNormal.fit(read('breast_cancer').deleteCols([30]));
  expect(normal.rank).toBe(30);
  expect(normal.logPdf(normal.mean)).toBeNear(47.48655866, 1e-7);
  expect(read('wine_data').rows).toBe(178);
});

test('a spline fills the gaps in the CO2 series', () => {
  const co2 = read('co2').col(1);
  const weeks = vec.ramp(co2.length);
  const isKnown = (_, k) => !Number.isNaN(co2[k]);
  expect(co2.filter(Number.isNaN)).toHaveLength(59);
  const filled = new CubicSpline(weeks.filter(isKnown), co2.filter(isKnown)).evaluate(weeks);
  expect(filled.filter(isKnown)).toBeNear(co2.filter(isKnown), 1e-12);
  expect(vec.min(filled)).toBeGreaterThan(310);
});

// SciPy's best driver keeps 7.6, 11.1, 13.4, 12.3 and 9.7 digits.
test.each([
  ['Filip', 6.6],
  ['Longley', 10.1],
  ['Norris', 12.4],
  ['Pontius', 11.3],
  ['Wampler1', 8.7],
])("NIST's %s keeps %f digits", (name, least) => {
  const { a, y, digits } = regression(name);
  expect(digits(a.leastSquares(y))).toBeGreaterThan(least);
});
