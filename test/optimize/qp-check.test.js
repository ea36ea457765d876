// The termination check on its own, with candidates that no solver has produced.
import { expect, test } from 'vitest';
import { native } from '../../lib/optimize/qp/native.ts';
import { nativeForm } from '../../lib/optimize/qp/native-form.ts';
import { checkProblem } from '../../lib/optimize/qp/problem.ts';

/** `duals` are the net multipliers of (x, A·x): positive at an upper limit, negative at a lower. */
function check(problem, { x, duals, cones }) {
  const operands = nativeForm(checkProblem(problem));
  const [n, limits] = [operands[0].length, operands.at(-2).length];
  const net = Float64Array.from(duals ?? new Float64Array(limits));
  const [objective, dualObjective, primal, dual, gap, isFarkas, isRay] = native.qpCheck(
    ...operands,
    Float64Array.from(x ?? new Float64Array(n)),
    net.map((y) => Math.max(-y, 0)),
    net.map((y) => Math.max(y, 0)),
    Float64Array.from(cones ?? new Float64Array(n)),
  );
  const error = Math.max(primal, dual, gap);
  return { objective, dualObjective, primal, dual, gap, error, isFarkas, isRay };
}

const UNITS = [1e-9, 1e-3, 1, 1e6];
const PAIRS = UNITS.flatMap((size) => UNITS.map((cost) => [size, cost]));

test.each(PAIRS)('each optimality condition counts, for x near %d and costs near %d', (u, k) => {
  const A = [
    [0, 2],
    [3, 2],
  ];
  const plan = { c: [-3 * k, -5 * k], A, rowUpper: [12 * u, 18 * u], lower: 0 };
  const [x, duals] = [
    [2 * u, 6 * u],
    [0, 0, 1.5 * k, k],
  ];
  const exact = check(plan, { x, duals });
  expect(exact.error).toBeLessThan(1e-15);
  expect([exact.objective / u / k, exact.dualObjective / u / k]).toBeNear([-36, -36], 1e-13);
  expect([exact.isFarkas, exact.isRay]).toEqual([false, false]);

  const outside = check(plan, { x: [2.001 * u, 6 * u], duals });
  // The row is 0.003 over. Its terms and its limit add up to 36, and the solution adds at most 18.
  expect(0.003 / outside.primal).toBeNear(45, 9.01);
  const unbalanced = check(plan, { x, duals: [0, 0, 1.501 * k, k] });
  expect([unbalanced.primal < 1e-15, unbalanced.dual > 1e-4]).toEqual([true, true]);
  const inside = check(plan, { x: [1.999 * u, 6 * u], duals });
  expect([inside.primal < 1e-15, inside.dual < 1e-15, inside.gap > 1e-5]).toEqual([
    true,
    true,
    true,
  ]);
});

test('a prohibitive cost excuses no residual of the other variables', () => {
  // Raising x[1] from 0 would lower the cost from 50 to 0.
  const Q = [
    [0, 0, 0],
    [0, 1, -1],
    [0, -1, 1],
  ];
  const problem = { Q, c: [1e12, 0, 0], lower: [0, 0, 10] };
  expect(check(problem, { x: [0, 0, 10], duals: [-1e12, 0, -10] }).dual).toBeGreaterThan(0.01);
  expect(check(problem, { x: [0, 10, 10], duals: [-1e12, 0, 0] }).error).toBe(0);
});

test('huge multipliers do not hide the cost of a variable that should be 0', () => {
  const problem = { c: [1, 1e12], A: [[1, 1]], rowLower: 8, lower: 0, upper: [8, null] };
  const duals = [1e12 - 1, 0, -1e12];
  expect(check(problem, { x: [8, 0], duals }).error).toBe(0);
  expect(check(problem, { x: [8, 5e-16], duals }).gap).toBeGreaterThan(1e-6);
});

test('a point that is not finite, or a multiplier of a limit that is absent, never passes', () => {
  expect(check({ c: [1], lower: 0 }, { x: [0], duals: [-1] }).error).toBe(0);
  expect(check({ c: [1], upper: 0 }, { x: [0], duals: [-1] }).error).toBe(Infinity);
  expect(check({ c: [1], lower: 0 }, { x: [NaN], duals: [-1] }).error).toBe(Infinity);
  expect(check({ c: [1], lower: 0 }, { x: [0], duals: [NaN] }).error).toBe(Infinity);
});

test.each(UNITS)('a cone of size %d holds both the point and its multiplier', (u) => {
  const disc = {
    c: [1, 0],
    A: [[0, 1]],
    rowLower: u,
    rowUpper: u,
    cones: [{ type: 'soc', start: 0, size: 2 }],
  };
  const best = { x: [u, u], duals: [0, 0, -1], cones: [1, -1] };
  expect(check(disc, best).error).toBe(0);
  expect(check(disc, { ...best, x: [0.999 * u, u] }).primal).toBeGreaterThan(1e-4);
  expect(check(disc, { x: [2 * u, u], duals: [0, 0, -2], cones: [1, -2] }).dual).toBeGreaterThan(
    0.1,
  );
  const matrix = { c: [0, 0, 0], cones: [{ type: 'psd', start: 0, order: 2 }], upper: 9 * u };
  expect(check(matrix, { x: [u, 0.999 * Math.SQRT2 * u, u] }).error).toBe(0);
  expect(check(matrix, { x: [u, 1.001 * Math.SQRT2 * u, u] }).primal).toBeGreaterThan(1e-5);
});

test('the rounding of terms that cancel is forgiven, but a point far out on a ray is not', () => {
  const Q = [
    [0.1, -0.3],
    [-0.3, 0.9],
  ];
  expect(check({ Q }, { x: [3e9, 1e9] }).error).toBeLessThan(1e-8);
  expect(check({ Q }, { x: [3.00001e9, 1e9] }).error).toBeGreaterThan(1e-8);
  for (const far of [1e3, 1e9, 1e15, 1e20]) {
    const { error, isRay } = check({ Q, c: [-1, 0] }, { x: [3 * far, far] });
    expect([error > 1e-4, isRay]).toEqual([true, true]);
  }
});

test('a Farkas certificate needs a contradiction beyond its own errors', () => {
  const isFarkas = (entry, limit) => {
    const A = [
      [1, 1],
      [1, entry],
    ];
    return check({ A, rowLower: [limit, null], rowUpper: [null, 0.3] }, { duals: [0, 0, -1, 1] })
      .isFarkas;
  };
  expect([isFarkas(1, 0.4), isFarkas(1 + 1e-12, 0.4), isFarkas(1, 0.3 + 1e-7)]).toEqual([
    true,
    true,
    true,
  ]);
  // The limits differ by rounding; the rows differ; a solution of size 1e3 meets both rows.
  expect([
    isFarkas(1, 0.1 + 0.2),
    isFarkas(1 + 1e-6, 0.4),
    isFarkas(1 + 1e-10, 0.3 + 1e-7),
  ]).toEqual([false, false, false]);
});

test('a ray descends, meets no limit, and finds Q flat', () => {
  const open = { c: [-1, 0.5], A: [[1, -1]], rowUpper: 4, lower: 0 };
  const isRay = (changes, x = [1, 1]) => check({ ...open, ...changes }, { x }).isRay;
  expect(isRay({})).toBe(true);
  for (const changes of [
    { c: [-(0.1 + 0.2), 0.3] },
    { upper: [null, 1e15] },
    { A: [[1 + 1e-7, -1]] },
    {
      Q: [
        [1e-30, 0],
        [0, 0],
      ],
    },
    { A: [[0, 0]], cones: [{ type: 'soc', start: 0, size: 2 }], lower: null, c: [0, -1] },
  ])
    expect(isRay(changes, changes.cones ? [1, 1.001] : undefined)).toBe(false);
});
