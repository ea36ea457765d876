import { correlation, covariance, Matrix, pca, pcaAsync, vec } from 'corvec';
import { expect, test } from 'vitest';
import { uniform } from '../support/data.js';

const table = (rows, cols) =>
  new Matrix(rows, cols, uniform(rows * cols, 1))
    .scaleCols(vec.ramp(cols, 1))
    .add(uniform(cols, 2, 0, 100));

test.each([
  [300, 6],
  [5, 9],
  [200, 130],
])('%i×%i agrees with the eigenvalues', (rows, cols) => {
  const [data, k] = [table(rows, cols), Math.min(rows, cols)];
  for (const standardize of [false, true]) {
    const found = pca(data, { standardize });
    const { values } = (standardize ? correlation : covariance)(data).eigen({
      largest: k,
      order: 'descending',
    });
    expect(found.explainedVariance).toBeNear(values, 1e-12 * values[0]);
    expect(found.explainedVarianceRatio).toBeNear(vec.div(values, vec.sum(values)), 1e-12);
    expect(covariance(found.scores).diagonal()).toBeNear(values, 1e-12 * values[0]);
    expect(found.transform(data)).toBeNear(found.scores, 1e-12);
    expect(found.transform(data.row(1)).data).toBeNear(found.scores.row(1), 1e-12);
    expect(found.inverseTransform(found.scores)).toBeNear(data, 1e-10);
  }
});

test('it keeps a component that the covariance would lose', () => {
  const data = [
    [1, 1],
    [-1, -1],
    [1e-10, -1e-10],
    [-1e-10, 1e-10],
  ];
  expect(pca(data).explainedVariance[1] / (4e-20 / 3)).toBeNear(1, 1e-5);
});

test('a constant column, a few components, the twin and bad input', async () => {
  const data = table(30, 4);
  for (let i = 0; i < 30; i++) data.set(i, 2, 0.1);
  const options = { components: 2, standardize: true };
  const [now, later] = [pca(data, options), pcaAsync(data, options)];
  data.set(3, 1, NaN);
  expect(await later).toEqual(now);
  expect(now.components.col(2)).toBeNear([0, 0], 1e-14);
  expect(JSON.parse(JSON.stringify(now)).scores).toEqual(now.scores.toArray());
  expect(() => pca(data)).toFailWith('ERR_NOT_FINITE', 'data(3, 1)');
  expect(() => pca([[1, 2]])).toFailWith('ERR_EMPTY', '2 rows');
});
