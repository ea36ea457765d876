import {
  lanczos,
  Matrix,
  MultivariateNormal,
  Random,
  SparseMatrix,
  SymmetricMatrix,
  vec,
} from 'corvec';
import { expect, test } from 'vitest';
import { inProcess } from '../support/process.js';
import { range, scaled, source, table } from './support.js';

const chain = (n, ends) =>
  SparseMatrix.from(
    table(n, n, (i, j) => (i === j ? (i % (n - 1) ? 2 : ends) : -(Math.abs(i - j) === 1))),
  );
const ones = (x) => Array.from(x, () => 1);

test.each([
  [20, 1e20],
  [200, 1e20],
  [200, 1e30],
  [900, 1e16],
])('a chain of %i with supports of %d has the modes of a fixed one', (n, penalty) => {
  const exact = [1, 2, 3, 4, 5].map((k) => 4 * Math.sin((k * Math.PI) / (2 * n - 2)) ** 2);
  const a = chain(n, penalty);
  const pairs = a.eigen({ smallest: 5 });
  expect(vec.div(pairs.values, exact)).toBeNear(ones(exact), 1e-9);
  expect(pairs.vector(0)).toBeNear(
    range(n).map((i) => Math.sin((i * Math.PI) / (n - 1)) * Math.sqrt(2 / (n - 1))),
    1e-8,
  );
  expect(
    vec.div(a.scale(-1).eigen({ largest: 5, order: 'descending' }).values, vec.neg(exact)),
  ).toBeNear(ones(exact), 1e-9);
  expect(a.sub(SparseMatrix.identity(n)).eigen({ smallest: 5 }).values).toBeNear(
    vec.sub(exact, 1),
    1e-10,
  );
  expect(a.eigen({ largest: 1 }).values[0] / penalty).toBeNear(1, 1e-12);
  expect(() => a.eigen({ largest: 3 })).toFailWith('ERR_NO_CONVERGENCE', 'lost');
});

const matrix = (...shape) => Matrix.from(table(...shape));
const gram = (a) => a.transpose().matmul(a);

test.each([1e3, 1e4, 1e5, 1e6, 1e7])(
  'a mode repeated at %d times the first is found whole',
  (ratio) => {
    for (let seed = 0; seed < 5; seed++) {
      const { q } = new Matrix(6, 6, new Random(seed).normal(36)).qr();
      const block = gram(
        matrix(6, 6, (i, j) => Math.sqrt([1, 1, 1, 1, 3, 7][i] * ratio) * q.get(i, j)),
      );
      const a = matrix(8, 8, (i, j) =>
        i < 6 && j < 6
          ? block.get(Math.max(i, j), Math.min(i, j))
          : (i === j) * (i === 6 ? 1 : 1e18),
      );
      const pairs = SparseMatrix.from(a).eigen({ smallest: 5 });
      const { values, vectors } = pairs;
      expect(vec.div(values, [1, ratio, ratio, ratio, ratio])).toBeNear(ones(values), 1e-9);
      expect(gram(vectors).data).toBeNear(Matrix.identity(5).data, 1e-13);
      for (let k = 1; k < 5; k++)
        expect(vec.div(a.matmul(pairs.vector(k)), ratio).slice(0, 7)).toBeNear(
          pairs.vector(k).slice(0, 7),
          1e-8,
        );
    }
  },
);

test.each([9, 13, 15, 19])('the modes of %i monomials are orthonormal', (n) => {
  const a = gram(matrix(40, n, (i, j) => (i / 3.9) ** (n - 1 - j)));
  const sparse = SparseMatrix.from(a);
  for (const { vectors } of [
    sparse.eigen({ smallest: n - 1 }),
    sparse.scale(-1).eigen({ largest: n - 1 }),
  ])
    expect(gram(vectors).data).toBeNear(Matrix.identity(n - 1).data, 1e-13);
});

test.each([2 ** -200, 2 ** 200, 1e-300, 1e300])('eigenvalues follow a factor of %d', (factor) => {
  const a = chain(200, 1).scale(factor);
  const largest = 2 + 2 * Math.cos(Math.PI / 200);
  const operator = { size: 200, apply: (x) => a.matmul(x) };
  const found = [a, SymmetricMatrix.from(a)].map((each) => each.eigen({ largest: 1 }).values[0]);
  expect(vec.div([...found, lanczos(operator, { largest: 1 }).values[0]], factor)).toBeNear(
    [largest, largest, largest],
    1e-9,
  );
});

test('principal axes in mixed units each have their own precision', () => {
  const { units } = source(1);
  for (const n of [2, 4, 9, 40]) {
    const std = units(n, 100);
    const correlations = table(n, n, (i, j) => (i === j ? 1 : 0.9));
    const covariance = scaled(correlations, std, std);
    const { values, vectors } = new MultivariateNormal(
      new Float64Array(n),
      covariance,
    ).principalAxes();
    const logDeterminant = Math.log(0.1 ** (n - 1) * (0.1 + 0.9 * n)) + 2 * vec.sum(vec.log(std));
    expect(vec.sum(vec.log(values))).toBeNear(logDeterminant, 1e-10);
    const inverse = vec.div(1, std);
    expect(
      vec.sum(vec.div(1, values)) /
        SymmetricMatrix.from(
          scaled(Matrix.from(correlations).inverse().toArray(), inverse, inverse),
        ).trace(),
    ).toBeNear(1, 1e-11);
    expect(vectors.matmul(vectors, { transposeA: true }).data).toBeNear(
      Matrix.identity(n).data,
      1e-13,
    );
  }
});

test('a singular normal gives one sample for one seed, on any threads and SIMD level', async () => {
  const code = `const { Matrix, MultivariateNormal, Random } = require('corvec');
    return [60, 300].flatMap((n) => [...new MultivariateNormal(new Float64Array(n), Matrix.identity(n).sub(1 / n)).sample(1, new Random(1)).data]);`;
  const [first, second] = await Promise.all([
    inProcess(code, { CORVEC_SIMD: 'scalar', CORVEC_NUM_THREADS: '1' }),
    inProcess(code, { CORVEC_NUM_THREADS: '3' }),
  ]);
  expect(first).toBeNear(second, 1e-9);
  const sample = new MultivariateNormal([0, 0, 0], Matrix.identity(3).sub(1 / 3)).sample(
    4e4,
    new Random(2),
  );
  expect(sample.matmul(sample, { transposeA: true, alpha: 1 / 4e4 }).data).toBeNear(
    Matrix.identity(3).sub(1 / 3).data,
    0.02,
  );
});
