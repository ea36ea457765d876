import { correlation, covariance, io, Matrix, pca, pcaAsync, vec } from 'corvec';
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

test('a few components agree with scikit-learn', () => {
  const data = new Matrix(150, 80, vec.sin(vec.ramp(12000).map((i) => i * i)));
  const { explainedVariance, explainedVarianceRatio, scores } = pca(data, { components: 3 });
  expect(explainedVariance).toBeNear([1.33142258478, 1.29855702257, 1.16626054815], 1e-11);
  expect(explainedVarianceRatio).toBeNear(
    [0.0331313525856, 0.0323135201845, 0.0290214315644],
    1e-13,
  );
  expect(scores.row(0)).toBeNear([-1.40468617072, 1.1953221792, 1.23148860221], 1e-9);
});

test.each([
  ['tall', table(400, 130)],
  ['very tall and standardised', table(3000, 40)],
  ['tiny', table(100, 40).scale(1e-100)],
  ['wide', table(60, 300)],
  ['in mixed units', table(400, 100).scaleCols(vec.ramp(100).map((j) => (j < 2 ? 1e6 : 1)))],
])('a few components of data that is %s are the first of all', (_, data) => {
  const standardize = data.rows === 3000;
  const [few, all] = [pca(data, { components: 5, standardize }), pca(data, { standardize })];
  expect(few.scores).toBeNear(few.transform(data), 1e-13 * few.scores.norm());
  for (const key of ['explainedVariance', 'explainedVarianceRatio'])
    expect(vec.div(few[key], all[key].subarray(0, 5))).toBeNear([1, 1, 1, 1, 1], 1e-9);
  expect(few.components).toBeNear(all.components.selectRows(vec.ramp(5)), 1e-7);
});

test('constant data has no variance in any component', () => {
  const found = pca(new Matrix(50, 40).add(2), { components: 2 });
  expect([...found.explainedVariance, ...found.explainedVarianceRatio]).toEqual([0, 0, 0, 0]);
});

test('a saved model transforms, and its JSON keeps its fields', () => {
  const [data, others] = [table(30, 4), table(3, 4).scale(2)];
  const model = pca(data, { components: 2, standardize: true });
  const json = JSON.parse(JSON.stringify(model));
  expect(json.components).toEqual(model.components.toArray());
  for (const saved of [json, JSON.stringify(io.snapshot(model))]) {
    expect(io.restore(saved)).toStrictEqual(model);
    expect(io.restore(saved).transform(others)).toEqual(model.transform(others));
  }
  expect(() => io.restore({ ...json, mean: [1] })).toFailWith('ERR_DIMENSION', 'mean');
});
