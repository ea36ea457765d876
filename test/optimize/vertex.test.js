import { Random, solveQP, solveQPAsync, vec } from 'corvec';
import { expect, test } from 'vitest';

const VERTEX = { vertex: true };

// Hillier and Lieberman's Wyndor Glass example, whose ranges are in their chapter on sensitivity.
const WYNDOR = {
  c: [3, 5],
  maximize: true,
  A: [
    [1, 0],
    [0, 2],
    [3, 2],
  ],
  rowUpper: [4, 12, 18],
  lower: 0,
};

test('a textbook example has its known ranges', async () => {
  const { x, rowValues, rowDuals, ranges, bound } = await solveQPAsync(WYNDOR, VERTEX);
  expect([...x, ...rowValues, ...rowDuals, bound]).toBeNear(
    [2, 6, 2, 12, 18, 0, 1.5, 1, 36],
    1e-12,
  );
  expect([...ranges.cost.lower, ...ranges.cost.upper]).toBeNear([0, 2, 7.5, Infinity], 1e-12);
  expect([...ranges.rowLimit.lower, ...ranges.rowLimit.upper]).toBeNear(
    [2, 6, 12, Infinity, 18, 24],
    1e-12,
  );
});

test('every result has rowValues, and only a vertex has ranges', () => {
  const result = solveQP(WYNDOR);
  expect([...result.rowValues, result.bound, result.nodes]).toBeNear([2, 12, 18, 36, 0], 1e-7);
  expect(result).not.toHaveProperty('ranges');
  const cones = [
    {
      type: 'soc',
      A: [
        [0, 0],
        [1, 0],
      ],
      b: [1, 0],
    },
  ];
  expect(solveQP({ ...WYNDOR, cones }).rowValues).toBeNear([1, 12, 15], 1e-6);
  expect([...solveQP({ ...WYNDOR, lower: 9 }).rowValues]).toEqual([NaN, NaN, NaN]);
});

test('just inside a range the solution stays, and just outside it changes, in any units', () => {
  const random = new Random(7);
  const draw = (count, low, high) =>
    Array.from(random.uniform(count), (u) => low + u * (high - low));
  for (let round = 0; round < 12; round++) {
    const [n, m] = [5, 4];
    const [money, ...units] = draw(1 + n + m, -9, 9).map((k) => (round % 2 ? 10 ** k : 1));
    const A = Array.from({ length: m }, (_, i) =>
      draw(n, -1, 1).map((a, j) => (a * units[n + i]) / units[j]),
    );
    const middle = A.map((row) => vec.dot(row, units.slice(0, n)) / 2);
    const problem = {
      c: draw(n, -1, 1).map((cost, j) => (money * cost) / units[j]),
      maximize: round % 3 === 0,
      A,
      rowLower: middle.map((value, i) => (i === 1 ? -Infinity : value)),
      rowUpper: middle.map((value, i) => (i < 2 ? value : Infinity)),
      lower: 0,
      upper: units.slice(0, n),
    };
    const base = solveQP(problem, VERTEX);
    const keeps = (changes, key, scale) => {
      const result = solveQP({ ...problem, ...changes }, VERTEX);
      return (
        result.status === 'optimal' &&
        result[key].every((value, k) => Math.abs(value - base[key][k]) <= 1e-7 * scale(k))
      );
    };
    const expectRange = ({ lower, upper }, k, unit, keepsAt) => {
      for (const [end, outwards] of [
        [lower[k], -unit],
        [upper[k], unit],
      ]) {
        if (!Number.isFinite(end)) expect(keepsAt(1e3 * outwards)).toBe(true);
        else
          expect([keepsAt(end - 1e-5 * outwards), keepsAt(end + 1e-5 * outwards)]).toEqual([
            true,
            false,
          ]);
      }
    };
    for (let j = 0; j < n; j++) {
      expectRange(base.ranges.cost, j, money / units[j], (cost) =>
        keeps({ c: problem.c.with(j, cost) }, 'x', (k) => units[k]),
      );
    }
    for (let i = 0; i < m; i++) {
      const moved = (limits, limit) =>
        Number.isFinite(limits[i]) ? limits.with(i, limit) : limits;
      expectRange(base.ranges.rowLimit, i, units[n + i], (limit) =>
        keeps(
          { rowLower: moved(problem.rowLower, limit), rowUpper: moved(problem.rowUpper, limit) },
          'rowDuals',
          (k) => money / units[n + k],
        ),
      );
    }
  }
});

test('a problem without rows has a vertex, ranges and a ray', () => {
  const { x, boundDuals, ranges } = solveQP({ c: [2, -3], lower: 1, upper: 4 }, VERTEX);
  expect([...x, ...boundDuals]).toEqual([1, 4, -2, 3]);
  expect([...ranges.cost.lower, ...ranges.cost.upper]).toEqual([0, -Infinity, Infinity, 0]);
  expect([...solveQP({ c: [2, -3], lower: 1 }, VERTEX).certificate.ray]).toEqual([0, 1]);
  expect(solveQP({ A: [[0]], rowLower: 1 }, VERTEX).status).toBe('infeasible');
});

test('a problem without an optimum has its certificate', () => {
  const { certificate } = solveQP({ A: [[1, 1]], rowLower: 5, upper: 2 }, VERTEX);
  expect([...certificate.rowLower, ...certificate.upper]).toBeNear([1, 1, 1], 1e-12);
  const endless = solveQP({ c: [-1, 0], A: [[3, -4]], rowLower: 1, rowUpper: 1, lower: 0 }, VERTEX);
  expect(endless.certificate.ray).toBeNear([0.8, 0.6], 1e-12);
  expect(solveQP({ c: [1], lower: 2, upper: 1 }, VERTEX).status).toBe('infeasible');
});

test('rounding errors in a ray do not hide that a problem is unbounded', () => {
  const A = [
    [5, 1, -6, 0, 0, 8],
    [-6, -6, 0, 0, -9, 7],
    [-2, -8, 2, 1, 0, 0],
    [0, 5, 0, 0, 8, 0],
    [0, 1, -9, -9, 9, 0],
  ];
  const problem = { c: [-4, 4, 3, -9, 7, 5], A, rowUpper: [1, 2, 9, 2, 2], lower: 0 };
  for (const result of [solveQP(problem, VERTEX), solveQP({ ...problem, integer: true })]) {
    expect(result.status).toBe('unbounded');
    const { ray } = result.certificate;
    expect(vec.dot(problem.c, ray)).toBeLessThan(0);
    expect(vec.min(ray)).toBeGreaterThanOrEqual(0);
    for (const row of A) expect(vec.dot(row, ray)).toBeLessThan(1e-12);
  }
});

test('limits and onStep end the simplex method', () => {
  const random = new Random(3);
  const A = Array.from({ length: 30 }, () => random.uniform(40));
  const problem = { c: random.uniform(40), maximize: true, A, rowUpper: 1, lower: 0 };
  const statusWith = (options) => solveQP(problem, { ...VERTEX, ...options }).status;
  expect(
    [{}, { maxIterations: 1 }, { timeLimit: 0 }, { onStep: () => false }].map(statusWith),
  ).toEqual(['optimal', 'iteration-limit', 'time-limit', 'stopped']);
});
