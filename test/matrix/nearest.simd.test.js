import { Matrix, nearest, nearestAsync, pairwiseDistances, Random, threads, vec } from 'corvec';
import { describe, expect, test } from 'vitest';

const sum = (x, term) => x.reduce((total, value, j) => total + term(value, j), 0);
const unit = (x) => x.map((value) => value / Math.hypot(...x));
const COSTS = {
  euclidean: (p, q) => Math.hypot(...p.map((value, j) => value - q[j])),
  cosine: (p, q) => COSTS.euclidean(unit(p), unit(q)) ** 2 / 2,
  dot: (p, q) => -sum(p, (value, j) => value * q[j]),
};
const VALUES = { euclidean: (cost) => cost, cosine: (cost) => 1 - cost, dot: (cost) => -cost };

function cloud(Type, rows, cols, seed, { mean = 0, std = 1 } = {}) {
  return new Matrix(rows, cols, new Type(new Random(seed).normal(rows * cols, { mean, std })));
}

function expectRight(points, queries, k, metric) {
  const rows = points.toArray();
  const best = queries.toArray().flatMap((q) =>
    rows
      .map((p, index) => ({ index, cost: COSTS[metric](p, q) }))
      .sort((a, b) => a.cost - b.cost)
      .slice(0, k),
  );
  const { indices, values } = nearest(points, queries, { k, metric });
  expect([...indices]).toEqual(best.map(({ index }) => index));
  const wanted = best.map(({ cost }) => VALUES[metric](cost));
  const size = Math.max(...wanted.map(Math.abs));
  expect(Array.from(values, (value) => value / size)).toBeNear(
    wanted.map((value) => value / size),
    values instanceof Float32Array ? 1e-6 : 1e-12,
  );
}

describe.each(Object.keys(COSTS))('by %s', (metric) => {
  test.each([
    [Float32Array, 700, 37, 1, 5],
    [Float32Array, 1500, 20, 9, 3],
    [Float64Array, 900, 3, 7, 40],
    [Float64Array, 6, 2, 300, 6],
  ])('%o, %i×%i, %i queries, k = %i', (Type, rows, cols, count, k) => {
    expectRight(cloud(Type, rows, cols, 1), cloud(Type, count, cols, 2), k, metric);
    expectRight(cloud(Type, rows, cols, 1), cloud(Float64Array, count, cols, 2), k, metric);
  });

  test.each([
    [Float32Array, { mean: 1e4, std: 0.01 }],
    [Float64Array, { mean: 1e6, std: 1e-3 }],
    [Float32Array, { std: 1e19 }],
    [Float32Array, { std: 1e-24 }],
    [Float64Array, { std: 1e-145 }],
  ])('ranks survive %o with %o', (Type, spread) => {
    if (metric === 'dot' && spread.mean)
      return expectRight(cloud(Type, 600, 9, 3, spread), cloud(Float64Array, 6, 9, 4), 4, metric);
    const queries = Matrix.from(cloud(Type, 6, 9, 4, spread));
    expectRight(cloud(Type, 600, 9, 3, spread), queries, 4, metric);
  });
});

test('ties go by index and NaN comes last, on any number of threads', async () => {
  const points = new Matrix(20000, 16).add(1);
  points.set(0, 3, NaN);
  const queries = new Matrix(8, 16);
  for (const count of [1, 2]) {
    threads.limitPerCall(count);
    expect((await nearestAsync(points, queries, { k: 3 })).indices.slice(-3)).toEqual(
      Int32Array.of(1, 2, 3),
    );
  }
  threads.limitPerCall();
  expect(
    nearest(
      [
        [0, 0],
        [-1, 0],
      ],
      [1, 0],
      { k: 2, metric: 'cosine' },
    ),
  ).toEqual({ indices: Int32Array.of(1, 0), values: Float64Array.of(-1, NaN) });
  expect(
    nearest(
      [
        [3e200, 0],
        [0, 0],
      ],
      [0, 4e200],
      { k: 2 },
    ).values.map((x) => x / 1e200),
  ).toBeNear([4, 5], 1e-15);
});

describe.each(['euclidean', 'cosine'])('many queries by %s, which build a tree,', (metric) => {
  const changed = (matrix, change) => new Matrix(matrix.rows, matrix.cols, matrix.data.map(change));
  const KINDS = {
    scattered: (x) => x,
    'on a grid': (x) => Math.round(2 * x),
    'mostly the same': (x, t) => (t % 97 === 0 ? x : 1),
    'far from the origin': (x) => 1e5 + x / 100,
    skewed: (x) => Math.exp(10 * x),
    tiny: (x) => x * 1e-170,
    huge: (x) => x * 1e154,
  };

  /** A single query scores every point. */
  function expectAsAlone(points, queries, k) {
    const { indices, values } = nearest(points, queries, { k, metric });
    const alone = Array.from({ length: queries.rows }, (_, i) =>
      nearest(points, queries.row(i), { k, metric }),
    );
    expect(indices).toBeNear(
      alone.flatMap((found) => [...found.indices]),
      0,
    );
    expect(values).toBeNear(
      alone.flatMap((found) => [...found.values]),
      0,
    );
  }

  test.each(Object.entries(KINDS))(
    'get the answers of single ones, for points %s',
    (name, change) => {
      for (const [Type, rows, cols, k] of [
        [Float64Array, 3000, 2, 1],
        [Float64Array, name === 'scattered' ? 12_000 : 1000, 3, 7],
        [Float32Array, 1500, 8, 3],
        [Float64Array, 500, 1, 130],
        [Float32Array, 9, 5, 9],
      ]) {
        if (Type === Float32Array && ['huge', 'skewed'].includes(name)) continue;
        const [points, queries] = [rows, 130].map((count) =>
          changed(cloud(Type, count, cols, count), change),
        );
        expectAsAlone(points, queries, k);
      }
    },
  );

  test('match a loop', () => {
    expectAsAlone(cloud(Float32Array, 21_000, 9, 1), cloud(Float64Array, 140, 9, 2), 1);
    expectRight(cloud(Float64Array, 600, 3, 1), cloud(Float64Array, 130, 3, 2), 4, metric);
  });

  test.each([5, 190, 200])('put points without a score last, at k = %i', (k) => {
    const spoilt = (x, t) => [NaN, Infinity, 0, 0][t % 50] ?? x;
    const queries = changed(cloud(Float64Array, 130, 2, 2), (x, t) => (t < 2 ? 0 : x));
    expectAsAlone(changed(cloud(Float64Array, 200, 2, 1), spoilt), queries, k);
    expectAsAlone(new Matrix(200, 2).add(NaN), queries, k);
  });
});

test.each(['euclidean', 'cosine'])('pairwise %s distances match a loop', (metric) => {
  const [a, b] = [
    cloud(Float64Array, 70, 19, 5, { mean: 100 }),
    cloud(Float32Array, 300, 19, 6, { mean: 100 }),
  ];
  const wanted = a.toArray().flatMap((p) => b.toArray().map((q) => COSTS[metric](p, q)));
  expect(vec.div(pairwiseDistances(a, b, { metric }).data, wanted)).toBeNear(
    wanted.map(() => 1),
    1e-10,
  );
  expect(pairwiseDistances(a, undefined, { metric }).trace()).toBe(0);
});

test.each([1, 3, 7, 8, 12])('pairwise distances in %i dimensions are those of nearest', (cols) => {
  const [points, queries] = [cloud(Float64Array, 300, cols, 1), cloud(Float64Array, 40, cols, 2)];
  points.data.set(queries.row(0));
  points.set(70, 0, 1e200);
  expect(pairwiseDistances(queries, points).sort({ by: 'row' })).toBeNear(
    nearest(points, queries, { k: 300 }).values,
    0,
  );
});

test('bad searches are refused', () => {
  expect(() => nearest([[1, 2]], [1])).toFailWith('ERR_DIMENSION', 'query');
  expect(() => nearest([[1, 2]], [[1, NaN]])).toFailWith('ERR_NOT_FINITE', '(0, 1)');
  expect(() => nearest([[1, 2]], [1, 2], { k: 2 })).toFailWith('ERR_INVALID_VALUE', 'k');
  expect(() => nearest([[1, 2]], [1, 2], { metric: 'l2' })).toFailWith(
    'ERR_INVALID_VALUE',
    'cosine',
  );
});

test.each([
  [300, 1, 700],
  [1, 300, 700],
  [70, 5, 600],
  [600, 70, 9],
  [3, 4, 0],
])('a product of floats and doubles, %i×%i over %i, equals that of doubles', (m, n, k) => {
  for (let way = 0; way < 8; way++) {
    const [transposeA, transposeB, isLeft] = [1, 2, 4].map((bit) => (way & bit) > 0);
    const a = cloud(isLeft ? Float32Array : Float64Array, ...(transposeA ? [k, m] : [m, k]), 1);
    const b = cloud(isLeft ? Float64Array : Float32Array, ...(transposeB ? [n, k] : [k, n]), 2);
    const options = () => ({
      transposeA,
      transposeB,
      alpha: 2,
      beta: 3,
      out: cloud(Float64Array, m, n, 3),
    });
    expect(a.matmul(b, options()).data).toBeNear(
      Matrix.from(a).matmul(Matrix.from(b), options()).data,
      1e-11,
    );
  }
});
