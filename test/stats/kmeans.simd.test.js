import { io, kMeans, kMeansAsync, Matrix, nearest, Random, vec } from 'corvec';
import { expect, test } from 'vitest';
import { sameOnAnyThreads } from '../support/threads.js';

const noise = (rows, cols, seed = 1, Type = Float64Array) =>
  new Matrix(rows, cols, new Random(seed).normal(new Type(rows * cols)));

/** Lloyd's iteration with every distance computed. */
function plainLloyd(data, start) {
  let [centers, labels] = [start, nearest(start, data).indices];
  for (let before; String(before) !== String(labels); labels = nearest(centers, data).indices) {
    const meanOf = (_, c) => data.filterRows(vec.equal(labels, c)).mean({ by: 'column' });
    [before, centers] = [labels, Matrix.from(centers.toArray().map(meanOf))];
  }
  return { centers, labels };
}

test('it takes the steps of scikit-learn', () => {
  const data = new Matrix(200, 3, vec.sin(vec.ramp(600).map((i) => i * i)));
  const start = data.selectRows([0, 1, 2, 3]);
  const found = kMeans(data, 4, { start });
  expect(found.centers.row(1)).toBeNear([0.698334118666, -0.513447456367, 0.00120186227912], 1e-11);
  expect(found.inertia).toBeNear(131.7948935857603, 1e-11);
  expect([0, 1, 2, 3].map((c) => vec.sum(vec.equal(found.labels, c)))).toEqual([59, 51, 42, 48]);
  expect([found.iterations, found.converged]).toEqual([6, true]);
  const early = kMeans(data, 4, { start, maxIterations: 2 });
  expect(early.inertia).toBeNear(137.6481636770722, 1e-11);
  expect([early.iterations, early.converged]).toEqual([2, false]);
});

test.each([
  [500, 1, 7],
  [900, 2, 40],
  [700, 1, 300],
  [400, 5, 13],
  [300, 37, 9],
  [200, 70, 50],
  [60, 3, 1],
])('the bounds change no label: %i×%i in %i clusters', (rows, cols, k) => {
  const data = noise(rows, cols, k);
  const start = data.selectRows(vec.ramp(k));
  const [found, expected] = [kMeans(data, k, { start }), plainLloyd(data, start)];
  expect(found.labels).toEqual(expected.labels);
  expect(found.centers).toBeNear(expected.centers, 1e-14);
});

test.each([
  ['Float32', noise(3000, 19, 2, Float32Array)],
  ['Float32 far from the origin', noise(3000, 4, 3, Float32Array).add(1e4)],
  ['Float64 far from the origin', noise(3000, 4, 4).add(1e12)],
  ['Float32 whose squares overflow', noise(500, 4, 3, Float32Array).scale(1e25)],
  ['Float32 whose squares underflow', noise(500, 4, 3, Float32Array).scale(1e-22)],
  ['tiny numbers', noise(3000, 4, 4).scale(1e-100)],
  ['a lattice, with ties', new Matrix(3000, 2, noise(3000, 2).data.map(Math.round))],
])('%s ends at a fixed point', (_, data) => {
  const model = kMeans(data, 12, { restarts: 2 });
  const { indices, values } = nearest(model.centers, data);
  expect(model.centers.data.constructor).toBe(data.data.constructor);
  expect([model.labels, model.predict(data), model.converged]).toEqual([indices, indices, true]);
  expect(model.inertia / vec.dot(values, values)).toBeNear(1, 1e-7);
  const ulp = vec.max(vec.abs(data.data)) * (data.data instanceof Float32Array ? 1e-7 : 3e-16);
  for (let c = 0; c < 12; c++) {
    const mean = data.filterRows(vec.equal(indices, c)).mean({ by: 'column' });
    expect(model.centers.row(c)).toBeNear(mean, ulp);
  }
});

test('one seed gives one result, and restarts keep the best run', () => {
  for (const data of [noise(12000, 3), noise(2500, 40, 2, Float32Array)]) {
    sameOnAnyThreads(() => {
      const options = { random: new Random(5), restarts: 2, maxIterations: 8 };
      const { centers, labels, inertia } = kMeans(data, 9, options);
      return [...centers.data, ...labels, inertia];
    });
  }
  const [data, random] = [noise(300, 2), new Random(3)];
  const runs = Array.from({ length: 6 }, () => kMeans(data, 9, { random, restarts: 1 }).inertia);
  expect(new Set(runs).size).toBeGreaterThan(3);
  expect(kMeans(data, 9, { random: new Random(3), restarts: 6 }).inertia).toBe(Math.min(...runs));
});

test('the seeds find small, far clusters', () => {
  const data = Matrix.concatRows([
    noise(2000, 2),
    ...[1, 2, 3].map((c) => noise(2, 2).add(1e4 * c)),
  ]);
  for (let seed = 0; seed < 10; seed++) {
    const { labels } = kMeans(data, 4, { random: new Random(seed), restarts: 1 });
    expect(new Set([0, 2000, 2002, 2004].map((i) => labels[i])).size).toBe(4);
  }
});

test('no cluster stays empty, and a far start leaves no trace', () => {
  const data = [[0.1], [0.1], [0.1], [5], [5], [9]];
  const found = kMeans(data, 3, { start: [[1e20], [1e20], [-1e30]] });
  expect([[...vec.sort(found.centers.data)], found.inertia]).toEqual([[0.1, 5, 9], 0]);
  expect(kMeans(data, 1, { start: [[1e20]] }).centers.data).toBeNear([19.3 / 6], 1e-15);
  expect(kMeans(data, 3).inertia).toBe(0);
});

test.each([Float64Array, Float32Array])('the twin, and a saved model in %o', async (Type) => {
  const data = noise(50, 3, 1, Type);
  const [model, later, others] = [kMeans(data, 4), kMeansAsync(data, 4), noise(20, 3, 2)];
  data.data.fill(0);
  expect(await later).toEqual(model);
  for (const saved of [model, io.snapshot(model)]) {
    const restored = io.restore(JSON.stringify(saved));
    expect(restored).toStrictEqual(model);
    expect(await restored.predictAsync(others)).toEqual(nearest(model.centers, others).indices);
  }
  const spoilt = { ...JSON.parse(JSON.stringify(model)), labels: [4] };
  expect(() => io.restore(spoilt)).toFailWith('ERR_INVALID_VALUE', 'a label');
});

test('errors name the cause', () => {
  const data = noise(5, 2);
  const same = new Matrix(9, 2).add(0.3);
  expect(() => kMeans([], 1)).toFailWith('ERR_EMPTY', 'data');
  expect(() => kMeans(data, 6)).toFailWith('ERR_INVALID_VALUE', 'only 5 rows');
  expect(() => kMeans(data, 0)).toFailWith('ERR_INVALID_VALUE', 'k must');
  expect(() => kMeans(same, 2)).toFailWith('ERR_INVALID_VALUE', 'distinct');
  expect(() => kMeans(same, 5, { start: data })).toFailWith('ERR_INVALID_VALUE', 'distinct');
  expect(() => kMeans([[1], [NaN]], 1)).toFailWith('ERR_NOT_FINITE', 'data(1, 0)');
  expect(() => kMeans(data, 1, { start: [[0, Infinity]] })).toFailWith('ERR_NOT_FINITE', 'start');
  expect(() => kMeans(data.scale(1e200), 2)).toFailWith('ERR_OUT_OF_DOMAIN', 'rescale');
  expect(() => kMeans(data, 2, { start: [[1, 2]] })).toFailWith('ERR_DIMENSION', 'start');
  expect(() => kMeans(data, 2, { random: 1 })).toFailWith('ERR_INVALID_TYPE', 'a Random');
  expect(() => kMeans(data, 2).predict([1, 2, 3])).toFailWith('ERR_DIMENSION', 'data');
  expect(() => kMeans(data, 2).predict([1, NaN])).toFailWith('ERR_NOT_FINITE', 'data(0, 1)');
});

test('a vector is told how to become a column', () => {
  for (const x of [[1, 2, 9], Float64Array.of(1, 2, 9)])
    expect(() => kMeans(x, 2)).toFailWith('ERR_INVALID_TYPE', 'Matrix.fromColumns');
});
