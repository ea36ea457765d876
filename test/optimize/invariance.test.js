// The bundle method's outcome, under changes that leave the problem what it is.
import {
  BundleSolver,
  Matrix,
  oracles,
  SparseMatrix,
  SymmetricMatrix,
  solveSDP,
  vec,
} from 'corvec';
import { expect, test } from 'vitest';
import { FORMULAS } from '../../bench/areas/bundle/classic.ts';
import { twoStage } from '../../bench/areas/bundle/large.ts';
import { uniform } from '../support/data.js';

const CHANGES = {
  'a constant': { constant: 1e7 },
  'a small scale': { scale: 1e-7 },
  'a large scale': { scale: 1e7 },
  'a distant optimum': { distance: 1e5 },
  units: { decades: 4 },
  'units, a scale and a constant': { decades: 4, scale: 1e-3, constant: 100 },
};

/** Minimises constant + scale·f(y / units − shift), and returns the status and f's value. */
function solveChanged(
  oracle,
  start,
  { constant = 0, scale = 1, distance = 0, decades = 0 },
  seed,
  linear,
) {
  const units = uniform(start.length, seed, -decades, decades).map((power) => 10 ** power);
  const shift = uniform(start.length, seed + 1, -distance, distance);
  const solver = new BundleSolver({ start: vec.mul(start, units) });
  const A = Matrix.diagonal(vec.div(1, units));
  const b = linear && vec.div(vec.mul(linear, scale), units);
  const d = constant - (linear ? scale * vec.dot(linear, shift) : 0);
  solver.add(oracle, { factor: scale, transform: { A, c: vec.neg(shift), b, d } });
  const { status, value } = solver.solve({ maxOracleCalls: 3000 });
  return [status, (value - constant) / scale];
}

test.each(Object.entries(CHANGES))('classic problems with %s', (_, change) => {
  const failures = [];
  for (const [name, { oracle, start, optimum }] of Object.entries(FORMULAS)) {
    // Exponentials cannot be evaluated far away, and the Hilbert problems take long.
    if ((change.distance && name.startsWith('CB')) || name.includes('HILB')) continue;
    for (const seed of change.decades && start.length < 10 ? [1, 3, 5, 7, 9, 11] : [1]) {
      const [status, value] = solveChanged(oracle, start, change, seed);
      if (status !== 'optimal' || !(Math.abs(value - optimum) < 2e-5 * (1 + Math.abs(optimum))))
        failures.push([name, seed, status, value].join());
    }
  }
  expect(failures).toEqual([]);
});

test.each(Object.entries(CHANGES))('conic oracles with %s', (_, change) => {
  const [A, b] = [new Matrix(9, 4, uniform(36, 1, -1, 1)), uniform(9, 2, -1, 1)];
  const residual = vec.norm(vec.sub(A.matmul(A.qr().solve(b)), b));
  // The max-cut bound of a cycle of five.
  const cycle = Matrix.from(
    Array.from({ length: 5 }, (_, i) =>
      Array.from({ length: 5 }, (_, j) => [2.5, -1.25, 0, 0, -1.25][Math.abs(i - j)]),
    ),
  );
  const units = Array.from({ length: 5 }, (_, k) =>
    SparseMatrix.fromTriplets(5, 5, [k], [k], [-5]),
  );
  for (const seed of [1, 3, 5]) {
    for (const [oracle, start, optimum, linear] of [
      [oracles.norm(A, vec.neg(b)), [1, 1, 1, 1], residual],
      [oracles.box([-1, -2, -3], [3, 2, 1]), [1, -2, 3], 0],
      [
        oracles.maxEigenvalue(cycle, units),
        [1, 0, 2, 0, 1],
        2.5 * (1 + Math.cos(Math.PI / 5)),
        [1, 1, 1, 1, 1],
      ],
    ]) {
      const [status, value] = solveChanged(oracle, start, change, seed, linear);
      expect([seed, status, value]).toEqual([seed, 'optimal', expect.closeTo(optimum, 4)]);
    }
  }
});

test('a far kink is found, and a falling line is unbounded under any constant', () => {
  const solve = (oracle) => {
    const solver = new BundleSolver({ dimension: 1 });
    solver.add(oracle);
    return solver.solve();
  };
  for (const size of [1e-9, 1e7, 1e12]) {
    const { status, point } = solve(([y]) => ({
      value: Math.abs(y - size),
      subgradient: [Math.sign(y - size)],
    }));
    expect([status, point[0] / size]).toEqual(['optimal', expect.closeTo(1, 6)]);
    expect(solve(([y]) => ({ value: size - y, subgradient: [-1] })).status).toBe('unbounded');
  }
  const steep = solve(([y]) => ({
    value: Math.exp(1e4 * y) - 2e4 * y + 1e5,
    subgradient: [1e4 * Math.exp(1e4 * y) - 2e4],
  }));
  expect([steep.status, steep.point[0] * 1e4]).toEqual(['optimal', expect.closeTo(Math.LN2, 2)]);
});

test('the spectral method takes the same steps whatever the size of the weights', () => {
  const n = 60;
  const weights = SymmetricMatrix.from(new Matrix(n, n, uniform(n * n, 1, -1, 1)), {
    symmetrize: true,
  });
  const F = Array.from({ length: n }, (_, k) => SparseMatrix.fromTriplets(n, n, [k], [k], [1]));
  const problem = (scale) => ({ F: [weights.scale(scale), ...F], c: F.map(() => 1) });
  const exact = solveSDP(problem(1));
  expect(Math.max(exact.gap, exact.primalResidual, exact.dualResidual)).toBeLessThan(1e-7);
  expect(exact.dualObjective).toBeNear(vec.sum(exact.y), 1e-9 * exact.objective);
  for (const scale of [1e-8, 1, 1e8]) {
    const { status, objective, gap } = solveSDP(problem(scale), {
      method: 'spectral',
      maxIterations: 80,
    });
    expect([status, objective / scale / exact.objective]).toEqual([
      'optimal',
      expect.closeTo(1, 5),
    ]);
    expect(gap).toBeLessThan(1e-5);
  }
});

test('many functions on few variables share one model, and give what their sum gives', () => {
  const [apart, summed] = [false, true].map((isSummed) => twoStage(150, 4, isSummed));
  const { value, oracleCalls } = apart.solve();
  expect(value).toBeNear(summed.solve().value, 3e-6 * value);
  expect(apart.functions[0].statistics.sharedSteps).toBe(oracleCalls - 1);
});

test('a first slope that is zero but for rounding is not taken for a unit', () => {
  const { oracle, start, optimum } = FORMULAS.QL;
  const values = [];
  for (let seed = 1; seed < 160; seed += 2) {
    const [status, value] = solveChanged(oracle, start, { decades: 4, scale: 1e-3 }, seed);
    if (status === 'optimal') values.push(value);
  }
  expect(values.length).toBeGreaterThan(75);
  expect(values).toBeNear(
    values.map(() => optimum),
    2e-4,
  );
});
