// Statuses, certificates and exact zeros, on problems that the presolve has much to do on.
import { execFileSync } from 'node:child_process';
import { Matrix, solveQP, vec } from 'corvec';
import { expect, test } from 'vitest';
import { uniformSource } from '../support/data.js';

const list = (n, item) => Array.from({ length: n }, (_, i) => item(i));

/** Sparse small integers, so that singletons, forcing rows, slacks and degeneracy are common. */
function smallProgram(seed, spread = 0) {
  const next = uniformSource(seed);
  const whole = (low, high) => low + Math.floor((high - low + 1) * next());
  const [n, m, isFeasible] = [whole(1, 9), whole(1, 7), next() < 0.7];
  const point = list(n, () => whole(-2, 2));
  const rows = list(m, () => list(n, () => (next() < 0.35 ? whole(-3, 3) : 0)));
  const around = (value) => [
    next() < 0.3 ? -Infinity : value - whole(0, 1),
    next() < 0.3 ? Infinity : value + whole(0, 1),
  ];
  const limits = rows.map((row) => around(vec.dot(row, point) + (isFeasible ? 0 : whole(-2, 2))));
  const bounds = point.map(around);
  const [c, squares] = [
    list(n, () => whole(-2, 2)),
    list(n, () => (seed % 3 === 0 ? whole(0, 2) : 0)),
  ];
  const [units, rowUnits] = [n, m].map((count) =>
    list(count, () => 10 ** (spread * (2 * next() - 1))),
  );
  return {
    Q: Matrix.diagonal(squares.map((q, j) => q / units[j] ** 2)),
    c: vec.div(c, units),
    A: Matrix.from(rows.map((row, i) => row.map((a, j) => (a * rowUnits[i]) / units[j]))),
    rowLower: limits.map(([low], i) => low * rowUnits[i]),
    rowUpper: limits.map(([, high], i) => high * rowUnits[i]),
    lower: bounds.map(([low], j) => low * units[j]),
    upper: bounds.map(([, high], j) => high * units[j]),
  };
}

const weighed = (limits, weights) =>
  weights.reduce((sum, w, k) => (w === 0 ? sum : sum + w * limits[k]), 0);
const largest = (v) => vec.max(vec.abs(v));

/** How far a result is from proving its own status. */
function flawOf({ Q, c, A, rowLower, rowUpper, lower, upper }, result) {
  const { status, x, rowDuals, boundDuals, certificate: y } = result;
  const outside = (v, low, high) => largest(vec.sub(vec.clamp(v, low, high), v));
  if (status === 'infeasible') {
    const rows = A.matmul(vec.sub(y.rowUpper, y.rowLower), { transposeA: true });
    const sum =
      weighed(rowUpper, y.rowUpper) +
      weighed(upper, y.upper) -
      weighed(rowLower, y.rowLower) -
      weighed(lower, y.lower);
    return Math.max(largest(vec.add(rows, vec.sub(y.upper, y.lower))), Math.abs(sum + 1));
  }
  if (status === 'unbounded') {
    const cone = (limits) => limits.map((limit) => (Number.isFinite(limit) ? 0 : limit));
    return Math.max(
      outside(A.matmul(y.ray), cone(rowLower), cone(rowUpper)),
      outside(y.ray, cone(lower), cone(upper)),
      largest(Q.matmul(y.ray)),
      vec.dot(c, y.ray) < 0 ? 0 : 1,
    );
  }
  const slackness = (v, low, high, duals) =>
    largest(duals.map((dual, k) => dual && dual * ((dual > 0 ? high : low)[k] - v[k])));
  const gradient = [Q.matmul(x), A.matmul(rowDuals, { transposeA: true }), boundDuals].reduce(
    (sum, part) => vec.add(sum, part),
    c,
  );
  return Math.max(
    status === 'optimal' ? 0 : 1,
    Math.abs(vec.dot(x, Q.matmul(x)) / 2 + vec.dot(c, x) - result.objective),
    largest(gradient),
    outside(x, lower, upper),
    outside(A.matmul(x), rowLower, rowUpper),
    slackness(x, lower, upper, boundDuals),
    slackness(A.matmul(x), rowLower, rowUpper, rowDuals),
  );
}

test('every result proves its status for the problem as given, in any units', () => {
  const seen = new Set();
  const failures = [];
  for (let seed = 1; seed <= 1500; seed++) {
    const problem = smallProgram(seed);
    const result = solveQP(problem);
    seen.add(result.status);
    if (!(flawOf(problem, result) < 1e-7))
      failures.push([seed, result.status, flawOf(problem, result)].join());
    const { status, objective } = solveQP(smallProgram(seed, 3));
    if (status !== result.status || Math.abs(objective - result.objective) > 1e-5)
      failures.push([seed, 'scaled', status, objective, result.objective].join());
  }
  expect(failures).toEqual([]);
  expect([...seen].sort()).toEqual(['infeasible', 'optimal', 'unbounded']);
});

test.each([
  [10, 10],
  [10, 13],
  [3, 25],
  [1000, 4],
])('a chain of factor %d and length %d has a large solution', (factor, n) => {
  const A = list(n, (i) => list(n + 1, (j) => (j === i ? -factor : Number(j === i + 1))));
  const unit = (k) => list(n + 1, (j) => Number(j === k));
  const upper = list(n + 1, (j) => (j === 0 ? 1 : null));
  for (const problem of [
    { c: unit(n), A, rowLower: 0, lower: unit(0) },
    { c: unit(n), A, rowUpper: 0, lower: 0, upper, maximize: true },
  ]) {
    const { status, objective } = solveQP(problem);
    expect([status, objective / factor ** n]).toEqual(['optimal', expect.closeTo(1, 6)]);
  }
});

test('a ray does not make an infeasible problem unbounded', () => {
  const A = [
    [4e6, -20],
    [4000, -0.02],
    [0, 20],
  ];
  const limits = { rowLower: [-2000, 2, 0], rowUpper: [0, 4, null], lower: [-0.006, null] };
  expect(solveQP({ c: [-200_000, 3], maximize: true, A, ...limits }).status).toBe('infeasible');
});

test('a small cost falls without limit beside a huge one', () => {
  for (const [large, small] of [
    [1e9, 1],
    [1, 1e-9],
    [1e12, 1],
  ]) {
    const problem = {
      c: [large, -small, 0],
      A: [
        [1, 1, -1],
        [1, 0, 1],
      ],
      rowLower: [null, 2],
      rowUpper: [5, null],
      lower: [1, 0, 0],
    };
    expect(solveQP(problem).status).toBe('unbounded');
    expect(solveQP({ ...problem, upper: [null, null, 7] }).status).toBe('optimal');
  }
});

test('a variable at its bound is exactly there, even if its multiplier is 0', () => {
  const { x } = solveQP({
    Q: [
      [2, 0],
      [0, 4],
    ],
    c: [-2, 0],
    A: [[1, 1]],
    rowLower: 1,
    rowUpper: 1,
    lower: 0,
  });
  expect([x[0], x[1]]).toEqual([expect.closeTo(1, 10), 0]);
  // The nearest point of the simplex to one of its own points.
  const target = [0.5, 0, 0.25, 0, 0, 0.25];
  const nearest = solveQP({
    Q: Matrix.identity(6),
    c: vec.neg(target),
    A: [target.map(() => 1)],
    rowLower: 1,
    rowUpper: 1,
    lower: 0,
  }).x;
  expect(nearest).toBeNear(target, 1e-10);
  expect(nearest.filter((value) => value === 0).length).toBe(3);
});

test.each([1e-10, 1e-13, Math.cos(Math.PI / 2), 1e-25, 1e-100])(
  'an entry of %d does no harm',
  (d) => {
    const [box, b] = [{ lower: 0, upper: 1 }, [-0.5, 0.5, 0.5]];
    const A = [
      [-1, 0, 1],
      [0, 1, d],
      [0, 1, 0],
    ];
    const tied = solveQP({ c: [2, 2, 1], A, rowLower: b, rowUpper: b, ...box });
    expect(tied.status).toBe('optimal');
    expect(tied.x).toBeNear([0.5, 0.5, 0], 1e-7);
    const loose = solveQP({ c: [1, 2, -2], A: [[0.1, 1, d]], rowLower: -0.1, rowUpper: 1, ...box });
    expect(loose.status).toBe('optimal');
    expect(loose.x).toBeNear([0, 0, 1], 1e-7);
  },
);

test('rows of a narrow kernel that a point meets are never called infeasible', () => {
  const next = uniformSource(3);
  let solved = 0;
  for (let round = 0; round < 3000; round++) {
    const [centers, width] = [list(3 + (round % 7), next), 0.02 + 0.08 * next()];
    const A = Matrix.from(
      list(1 + (round % 6), next).map((t) =>
        centers.map((u) => Math.exp(-(((t - u) / width) ** 2) / 2)),
      ),
    );
    const [b, c] = [A.matmul(centers.map(next)), centers.map(() => next() - 0.5)];
    const { status, x, objective } = solveQP({
      c,
      A,
      rowLower: b,
      rowUpper: b,
      lower: 0,
      upper: 1,
    });
    expect(['infeasible', 'unbounded']).not.toContain(status);
    if (status !== 'optimal') continue;
    solved++;
    expect(vec.max(vec.abs(vec.sub(x, 0.5)))).toBeLessThan(0.5 + 1e-7);
    expect([...A.matmul(x), vec.dot(c, x)]).toBeNear([...b, objective], 1e-6);
  }
  expect(solved).toBeGreaterThan(2850);
});

test.each([
  [1.7e9, 3600],
  [1.7e12, 86_400_000],
  [1e8, 1e9],
  [0, 1e-6],
])('an L1 line fit over %d + %d·i has the optimum of the fit over i', (origin, step) => {
  for (let seed = 1; seed <= 20; seed++) {
    const next = uniformSource(seed);
    const y = list(12, (i) => 200 + i + Math.round(40 * next()));
    const { status, objective } = solveQP({
      c: [0, 0, ...y.map(() => 1)],
      A: y.flatMap((_, i) =>
        [1, -1].map((s) => [s, s * (origin + step * i), ...y.map((_, k) => Number(k === i))]),
      ),
      rowLower: y.flatMap((value) => [value, -value]),
    });
    // The best line passes through two of the points.
    const through = (i, j) =>
      vec.sum(y.map((value, k) => Math.abs(value - y[i] - ((y[j] - y[i]) * (k - i)) / (j - i))));
    const best = Math.min(...y.flatMap((_, i) => list(i, (j) => through(i, j))));
    expect([status, objective]).toEqual(['optimal', expect.closeTo(best, 5)]);
  }
});

test('the fallback draws on the same iterations as the first method', () => {
  const A = list(13, (i) => list(14, (j) => (j === i ? -10 : Number(j === i + 1))));
  const chain = { c: list(14, (j) => Number(j === 13)), A, rowLower: 0, lower: 1 };
  const steps = [];
  const { status, iterations } = solveQP(chain, { onStep: (p) => steps.push(p.iterations) });
  expect([status, steps.slice(0, iterations)]).toEqual(['optimal', list(iterations, (k) => k + 1)]);
  for (let maxIterations = 0; maxIterations < iterations; maxIterations++)
    expect(solveQP(chain, { maxIterations }).iterations).toBe(maxIterations);
});

test('big costs that forbid assignments do not blur the optimum', () => {
  const n = 3;
  const A = list(2 * n, (r) =>
    list(n * n, (k) => Number(r < n ? Math.floor(k / n) === r : k % n === r - n)),
  );
  const orders = list(n * n, (k) => [k % n, Math.floor(k / n)])
    .filter(([a, b]) => a !== b)
    .map(([a, b]) => [a, b, 3 - a - b]);
  const next = uniformSource(1);
  for (const big of [1e6, 1e9, 1e12, 1e14]) {
    for (let round = 0; round < 200; round++) {
      const c = list(n * n, (k) => (k % (n + 1) > 0 && next() < 0.8 ? big : 1 + 9 * next()));
      const least = Math.min(
        ...orders.map((order) => order.reduce((sum, j, i) => sum + c[i * n + j], 0)),
      );
      const { status, objective } = solveQP({ c, A, rowLower: 1, rowUpper: 1, lower: 0 });
      expect(status).toBe('optimal');
      expect(objective).toBeNear(least, 1e-6 * least);
    }
  }
});

test.each([0, 1])('totals that balance to ten digits are met, with a curvature of %d', (square) => {
  const [m, n] = [3, 4];
  const A = Matrix.from(
    list(m + n, (r) =>
      list(m * n, (k) => Number(r < m ? Math.floor(k / n) === r : k % n === r - m)),
    ),
  );
  const next = uniformSource(5);
  for (let round = 0; round < 100; round++) {
    const cost = { Q: Matrix.diagonal(list(m * n, () => square)), c: list(m * n, next) };
    const solve = (b) => solveQP({ ...cost, A, rowLower: b, rowUpper: b, lower: 0 });
    const totals = A.matmul(list(m * n, next));
    const { status, objective } = solve(totals.map((total) => Number(total.toPrecision(10))));
    expect([status, objective]).toEqual(['optimal', expect.closeTo(solve(totals).objective, 6)]);
  }
});

test.each([0, 1])(
  'limits that conflict slightly are infeasible, with a curvature of %d',
  (square) => {
    // Each variable is at least the one before, and the last must be a little less than the first.
    const n = 30;
    const problem = {
      Q: Matrix.diagonal(list(n, () => square)),
      c: list(n, (j) => (j % 3) - 1),
      A: Matrix.from(list(n, (i) => list(n, (j) => Number(j === (i + 1) % n) - Number(j === i)))),
      rowLower: list(n, (i) => (i === 0 ? 1e-5 : 0)),
      rowUpper: list(n, () => Infinity),
      lower: list(n, () => 0),
      upper: list(n, () => 10),
    };
    const result = solveQP(problem);
    expect([result.status, flawOf(problem, result) < 1e-7]).toEqual(['infeasible', true]);
  },
);

test('without HiGHS, the embedding settles what the direct method cannot', () => {
  const A = list(13, (i) => list(14, (j) => (j === i ? -10 : Number(j === i + 1))));
  const chain = { c: list(14, (j) => Number(j === 13)), A, rowLower: 0, lower: 1 };
  const script = `const { status, objective } = require('corvec').solveQP(${JSON.stringify(chain)});
    console.log(JSON.stringify([status, objective / 1e13]));`;
  const env = { ...process.env, CORVEC_HIGHS: 'absent' };
  const output = execFileSync(process.execPath, ['--eval', script], { env, encoding: 'utf8' });
  expect(JSON.parse(output)).toEqual(['optimal', expect.closeTo(1, 6)]);
});

test.each([1e-6, 1, 1e5, 1e6, 1e9])('a ray of free variables is found in units of %d', (unit) => {
  const { status, certificate } = solveQP({
    Q: [
      [4, 4, -4],
      [4, 4, -4],
      [-4, -4, 4],
    ],
    c: vec.mul([-3, 0, 2], unit),
    A: [
      [0, 3, 0],
      [1, 3, 0],
      [-2, -3, 2],
      [1, 0, 0],
    ],
    rowLower: vec.mul([-4, -5, -2, -1], unit),
  });
  expect(status).toBe('unbounded');
  expect(vec.div(certificate.ray, certificate.ray[0])).toBeNear([1, 0, 1], 1e-6);
});
