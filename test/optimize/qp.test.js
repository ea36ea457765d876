import {
  Matrix,
  QPSolver,
  SparseMatrix,
  SymmetricMatrix,
  solveQP,
  solveQPAsync,
  solveSDP,
  vec,
} from 'corvec';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { leastEigenvalue, smallestBall } from '../../bench/areas/qp/cones.ts';
import { laplacian } from '../../bench/areas/sparse/matrices.ts';
import { uniform, uniformSource } from '../support/data.js';

const random = (rows, cols, seed) => new Matrix(rows, cols, uniform(rows * cols, seed, -1, 1));
const sliceOf = (v, { start, size, order }) =>
  v.subarray(start, start + (size ?? (order * (order + 1)) / 2));
const depthIn = (cone, v) =>
  cone.type === 'soc'
    ? v[0] - vec.norm(v.subarray(1))
    : SymmetricMatrix.fromSvec(v).eigen().values[0];

/** A point and a multiplier in a cone that are complementary. */
function plantCone(cone, seed) {
  if (cone.type === 'soc') {
    const x = uniform(cone.size, seed, -1, 1);
    x[0] = vec.norm(x.subarray(1));
    return [x, x.map((value, k) => (k === 0 ? 2 : -2) * value)];
  }
  const { q } = random(cone.order, cone.order, seed).qr();
  return [0, 1].map((side) =>
    SymmetricMatrix.rankUpdate(q, {
      weights: vec.ramp(cone.order).map((k) => (k % 2 === side ? 1 + k : 0)),
    }).svec(),
  );
}

/** Chooses the solution and its multipliers first, and then the data that make them optimal. */
function planted({ free, m, shapes, curvature, seed }) {
  const next = uniformSource(seed);
  let n = free;
  const cones = shapes.map((shape) => {
    const start = n;
    n += sliceOf(new Float64Array(999), { ...shape, start: 0 }).length;
    return { ...shape, start };
  });
  const [x, gradient] = [uniform(n, seed, -1, 1), new Float64Array(n)];
  for (const cone of cones) {
    const [point, multiplier] = plantCone(cone, seed + cone.start);
    x.set(point, cone.start);
    gradient.set(multiplier, cone.start);
  }
  const limitsAt = (values, count) => {
    const choices = Array.from(
      values,
      (v, k) =>
        (k < count
          ? [
              [v, v, next() - 0.5],
              [v, v + 1, -next()],
              [-Infinity, v, next()],
              [v - 1, Infinity, 0],
            ][Math.floor(5 * next())]
          : undefined) ?? [-Infinity, Infinity, 0],
    );
    return [0, 1, 2].map((k) => choices.map((choice) => choice[k]));
  };
  const A = random(m, n, seed + 1);
  const [[lower, upper, boundDuals], [rowLower, rowUpper, rowDuals]] = [
    limitsAt(x, free),
    limitsAt(A.matmul(x), m),
  ];
  const Q = {
    none: new SymmetricMatrix(n),
    identity: SymmetricMatrix.identity(n),
    singular: SymmetricMatrix.rankUpdate(random(n, n >> 1, seed + 2)),
  }[curvature];
  const c = vec.compile('gradient - a - b - d')({
    gradient,
    a: Q.matmul(x),
    b: A.matmul(rowDuals, { transposeA: true }),
    d: boundDuals,
  });
  return {
    problem: { Q, c, A, rowLower, rowUpper, lower, upper, cones },
    optimum: vec.dot(x, Q.matmul(x)) / 2 + vec.dot(c, x),
  };
}

function expectOptimal({ Q, c, A, rowLower, rowUpper, lower, upper, cones }, result) {
  const { status, x, rowDuals, boundDuals, coneDuals } = result;
  expect(status).toBe('optimal');
  const size = 1 + Math.abs(result.objective) + vec.norm(c);
  const terms = {
    a: Q.matmul(x),
    c,
    b: A.matmul(rowDuals, { transposeA: true }),
    boundDuals,
    coneDuals,
  };
  expect(vec.compile('norm(a + c + b + boundDuals - coneDuals)')(terms)).toBeLessThan(1e-6 * size);
  for (const [values, low, high, duals] of [
    [x, lower, upper, boundDuals],
    [A.matmul(x), rowLower, rowUpper, rowDuals],
  ]) {
    expect(vec.clamp(values, low, high)).toBeNear(values, 1e-6 * (1 + vec.norm(x)));
    const products = duals.map((dual, k) =>
      dual === 0 ? 0 : dual * ((dual > 0 ? high : low)[k] - values[k]),
    );
    expect(vec.norm(products)).toBeLessThan(1e-6 * size);
  }
  for (const cone of cones) {
    for (const v of [x, coneDuals]) expect(depthIn(cone, sliceOf(v, cone))).toBeGreaterThan(-1e-6);
  }
}

const shape = fc.oneof(
  fc.record({ type: fc.constant('soc'), size: fc.constantFrom(1, 2, 3, 7, 60) }),
  fc.record({ type: fc.constant('psd'), order: fc.integer({ min: 1, max: 6 }) }),
);

test('planted problems meet the optimality conditions, in either storage', () => {
  const recipe = fc.record({
    free: fc.integer({ min: 1, max: 25 }),
    m: fc.integer({ min: 0, max: 40 }),
    shapes: fc.array(shape, { maxLength: 3 }),
    curvature: fc.constantFrom('none', 'identity', 'singular'),
    seed: fc.nat(1e6),
  });
  fc.assert(
    fc.property(recipe, fc.constantFrom('dense', 'sparse'), (given, storage) => {
      const { problem, optimum } = planted(given);
      const result = solveQP(problem, { storage });
      expectOptimal(problem, result);
      expect([result.objective, result.dualObjective]).toBeNear(
        [optimum, optimum],
        1e-6 * (1 + Math.abs(optimum)),
      );
    }),
    { numRuns: 400, endOnFailure: true },
  );
});

test('closed forms', () => {
  const Q = [
    [10, 12, -4],
    [12, 18, -6],
    [-4, -6, 4],
  ];
  const known = solveQP({ Q, c: [-8, 0, -200], offset: 10016, upper: [null, null, 25] });
  expect([...known.x, known.objective]).toBeNear([4, 17 / 3, 25, 5625], 1e-4);
  expect(
    solveQP({
      Q: [
        [2, 0],
        [0, 2],
      ],
      A: [
        [1, 1],
        [2, 2],
        [0, 0],
      ],
      rowLower: [2, 4, 0],
      rowUpper: [2, 4, 0],
    }).x,
  ).toBeNear([1, 1], 1e-9);
  expect(solveQP({ c: [] })).toMatchObject({ status: 'optimal', objective: 0 });
  expect(solveQP({ Q: [[2e-12]], c: [-2e-12], upper: 5 }).x).toBeNear([1], 1e-6);

  const n = 3000;
  const point = uniform(n, 1);
  const cone = solveQP({
    Q: SparseMatrix.identity(n),
    c: vec.neg(point),
    cones: [{ type: 'soc', start: 0, size: n }],
  });
  expect(cone.storage).toBe('sparse');
  expect(cone.x[0]).toBeNear((point[0] + vec.norm(point.subarray(1))) / 2, 1e-4);

  const s = SymmetricMatrix.from(random(60, 60, 1), { symmetrize: true });
  const least = solveQP({
    c: s.svec(),
    A: [SymmetricMatrix.identity(60).svec()],
    rowLower: 1,
    rowUpper: 1,
    cones: [{ type: 'psd', start: 0, order: 60 }],
  });
  expect(least.objective).toBeNear(s.eigen().values[0], 1e-6);
});

test('infeasible and unbounded problems come with certificates', () => {
  const infeasible = [
    { Q: [[2]], A: [[0]], rowLower: [-1], rowUpper: [1], lower: [1.1], upper: [1] },
    {
      c: [1, 1],
      A: [
        [1, 1],
        [2, 2],
      ],
      rowLower: [1, 3],
      rowUpper: [1, 3],
    },
    {
      c: [-1, 0],
      A: [
        [0, 1],
        [0, 1],
      ],
      rowLower: [2, -9],
      rowUpper: [9, 1],
    },
    {
      Q: [
        [1, 0],
        [0, 1],
      ],
      A: [[0, 1]],
      rowLower: [2],
      rowUpper: [3],
      upper: [1, 9],
      cones: [{ type: 'soc', start: 0, size: 2 }],
    },
  ];
  for (const problem of infeasible) {
    const { status, certificate: y } = solveQP(problem);
    expect(status).toBe('infeasible');
    const combined = vec.add(
      Matrix.from(problem.A).matmul(vec.sub(y.rowUpper, y.rowLower), { transposeA: true }),
      vec.sub(y.upper, y.lower),
    );
    expect(combined).toBeNear(y.cones, 1e-7);
    const side = (key) => (problem[key] ? vec.dot(problem[key], y[key]) : 0);
    expect(side('rowUpper') + side('upper') - side('rowLower') - side('lower')).toBeNear(-1, 1e-9);
  }
  for (const problem of [
    {
      Q: [
        [1, 0],
        [0, 0],
      ],
      c: [0, -1],
    },
    { c: [0, -1], A: [[1, -1]], rowUpper: 0, lower: 0, upper: [1, null] },
  ]) {
    const { status, certificate, objective } = solveQP(problem);
    expect([status, objective]).toEqual(['unbounded', -Infinity]);
    expect(certificate.ray).toBeNear([0, 1], 1e-7);
  }
});

test('affine cones give what the same cones give as slices', () => {
  const recipe = fc.record({
    free: fc.integer({ min: 1, max: 8 }),
    m: fc.integer({ min: 0, max: 10 }),
    shapes: fc.array(shape, { minLength: 1, maxLength: 3 }),
    curvature: fc.constantFrom('none', 'identity'),
    seed: fc.nat(1e6),
  });
  fc.assert(
    fc.property(recipe, fc.constantFrom('dense', 'sparse'), (given, storage) => {
      const { problem, optimum } = planted(given);
      const identity = SparseMatrix.identity(problem.c.length);
      const cones = problem.cones.map((cone) => ({
        type: cone.type,
        order: cone.order,
        A: identity.selectRows(sliceOf(vec.ramp(identity.rows), cone)).scale(3),
      }));
      const result = solveQP({ ...problem, cones }, { storage, tolerance: 1e-7 });
      expect(result.objective).toBeNear(optimum, 1e-6 * (1 + Math.abs(optimum)));
      for (const [k, { start }] of problem.cones.entries())
        result.coneDuals.set(vec.mul(result.affineDuals[k], 3), start);
      expectOptimal(problem, result);
    }),
    { numRuns: 150, endOnFailure: true },
  );
});

test('cones that share variables: a ball around points, and a matrix inequality', () => {
  const points = random(300, 3, 1).scale(0.5).toArray();
  const ball = solveQP(smallestBall(Matrix.from([...points, [5, 1, 0], [-3, -1, 0]])));
  expect([ball.status, ball.affineDuals.length]).toEqual(['optimal', 302]);
  expect(ball.x).toBeNear([Math.sqrt(17), 1, 0, 0], 1e-3);
  expect(ball.objective).toBeNear(Math.sqrt(17), 1e-7);

  const { inequality, dual } = leastEigenvalue(50, 6);
  const solver = new QPSolver(inequality);
  const { status, x, objective } = solver.solve();
  const [{ A, b }] = inequality.cones;
  expect(status).toBe('optimal');
  expect(SymmetricMatrix.fromSvec(vec.add(A.matmul(x), b)).eigen().values[0]).toBeNear(0, 1e-6);
  expect(objective).toBeNear(solveSDP(dual).objective, 1e-5);
  expect(QPSolver.restore(JSON.stringify(solver)).update({ offset: 1 }).objective).toBeNear(
    objective + 1,
    1e-6,
  );

  const apart = smallestBall(Matrix.from([[0], [4]]));
  const { certificate } = solveQP({ ...apart, upper: [1, null] });
  const pulls = vec.add(...certificate.affine);
  expect([pulls[0] - certificate.upper[0], pulls[1]]).toBeNear([0, 0], 1e-8);
  expect(() => solveQP({ c: [1], cones: [{ type: 'psd', order: 2, A: [[1]] }] })).toFailWith(
    'ERR_DIMENSION',
    'cones[0].A',
  );
});

test('a maximum has the objective, prices and stops of the mirrored minimum', () => {
  const plan = {
    c: [3, 5],
    A: [
      [0, 2],
      [3, 2],
    ],
    rowUpper: [12, 18],
    lower: 0,
    offset: 1,
    maximize: true,
  };
  const { x, objective, dualObjective, rowDuals } = solveQP(plan);
  expect([...x, objective, dualObjective, ...rowDuals]).toBeNear([2, 6, 37, 37, 1.5, 1], 1e-10);
  expect(solveQP({ Q: [[-2]], c: [4], maximize: true }).objective).toBeNear(4, 1e-12);
  expect(solveQP({ c: [1], maximize: true })).toMatchObject({
    status: 'unbounded',
    objective: Infinity,
  });
  const early = solveQP(plan, { upperBound: 20 });
  expect([early.status, early.objective >= 20]).toEqual(['bound-reached', true]);
  const solver = new QPSolver({ Q: [[2]] });
  solver.solve();
  expect(() => solver.update({ maximize: true })).toFailWith('ERR_NOT_CONVEX');
});

test('bad problems are refused by name', () => {
  for (const Q of [
    [
      [1, 0],
      [0, -1],
    ],
    [
      [1e9, 0, 0],
      [0, 1, 2],
      [0, 2, 1],
    ],
    [
      [0, 1],
      [1, 0],
    ],
  ])
    expect(() => solveQP({ Q })).toFailWith('ERR_NOT_CONVEX');
  expect(() =>
    solveQP({
      Q: [
        [2, 1],
        [0, 2],
      ],
    }),
  ).toFailWith('ERR_NOT_SYMMETRIC', 'Q');
  expect(() => solveQP({ c: [1], A: [[NaN]] })).toFailWith('ERR_NOT_FINITE', 'of A');
  expect(() => solveQP({ c: [1], lower: [NaN] })).toFailWith('ERR_NOT_FINITE', 'lower[0]');
  expect(() => solveQP({ c: [1], A: [[1, 2]] })).toFailWith('ERR_DIMENSION', 'A');
  expect(() => solveQP({ c: [1], cones: [{ type: 'psd', start: 0, order: 2 }] })).toFailWith(
    'ERR_DIMENSION',
    'cone',
  );
});

test('limits, bounds and the callback stop it early', () => {
  const { problem, optimum } = planted({
    free: 30,
    m: 20,
    shapes: [],
    curvature: 'identity',
    seed: 1,
  });
  const full = solveQP(problem);
  expect(solveQP(problem, { maxIterations: 2 })).toMatchObject({
    status: 'iteration-limit',
    iterations: 2,
  });
  expect(solveQP(problem, { timeLimit: 0 }).status).toBe('time-limit');
  expect(solveQP(problem, { onStep: ({ iterations }) => iterations < 3 })).toMatchObject({
    status: 'stopped',
    iterations: 3,
  });
  const [low, high] = [
    solveQP(problem, { lowerBound: optimum + 1 }),
    solveQP(problem, { upperBound: optimum - 1, tolerance: 1e-3 }),
  ];
  expect([low.status, high.status]).toEqual(['bound-reached', 'bound-reached']);
  expect(low.objective <= optimum + 1 && high.dualObjective >= optimum - 1).toBe(true);
  expect(Math.max(low.iterations, high.iterations)).toBeLessThan(full.iterations);
});

test('a solver reuses its work after changes, also when restored', async () => {
  const { problem } = planted({
    free: 40,
    m: 20,
    shapes: [{ type: 'soc', size: 5 }],
    curvature: 'identity',
    seed: 2,
  });
  const solver = new QPSolver(problem);
  const cold = solver.solve();
  const c = vec.add(problem.c, uniform(45, 1, -1e-3, 1e-3));
  for (const copy of [QPSolver.restore(JSON.stringify(solver)), solver]) {
    const warm = await copy.updateAsync({ c });
    expectOptimal({ ...problem, c }, warm);
    expect(warm.iterations).toBeLessThan(cold.iterations);
    expect(copy.statistics).toMatchObject({
      solves: 2,
      iterations: cold.iterations + warm.iterations,
    });
  }
  expect(() => solver.update({ Q: problem.Q.neg() })).toFailWith('ERR_NOT_CONVEX');
  const fewer = {
    A: problem.A.deleteRows([0]),
    rowLower: problem.rowLower.slice(1),
    rowUpper: problem.rowUpper.slice(1),
  };
  expectOptimal({ ...problem, ...fewer, c }, solver.resolve(fewer));
});

test('a large sparse problem stays sparse, and can be aborted', async () => {
  const problem = { Q: laplacian(200), c: uniform(40_000, 1, -1, 1), lower: 0, upper: 1 };
  expect(await solveQPAsync(problem)).toMatchObject({ status: 'optimal', storage: 'sparse' });
  await expect(
    solveQPAsync(problem, { tolerance: 0, signal: AbortSignal.timeout(100) }),
  ).rejects.toMatchObject({ name: 'TimeoutError' });
});

test.each([1e-9, 1e-6, 1, 1e6])('cones of size %d have the same relative accuracy', (u) => {
  const circle = solveQP(smallestBall(new Matrix(3, 2, [0, 0, 6 * u, 0, 0, 8 * u])));
  expect([circle.status, circle.objective / u]).toEqual(['optimal', expect.closeTo(5, 6)]);
  const A = new Matrix(3, 2, [0, 0, 1 / (3 * u), 0, 0, 1 / (4 * u)]);
  const ellipse = solveQP({ c: [1, 1], cones: [{ type: 'soc', A, b: [1, 0, 0] }] });
  expect([ellipse.status, ellipse.objective / u]).toEqual(['optimal', expect.closeTo(-5, 6)]);
  // Correlations of r, r and 0 exist only if r² ≤ ½.
  const statuses = [0.7, 0.72].map((r) => {
    const svec = [1, r * Math.SQRT2, 0, 1, r * Math.SQRT2, 1].map((value) => value * u);
    const cones = [{ type: 'psd', start: 0, order: 3 }];
    return solveQP({ A: Matrix.identity(6), rowLower: svec, rowUpper: svec, cones }).status;
  });
  expect(statuses).toEqual(['optimal', 'infeasible']);
});

test.each([1, 1e6, 1e9])('a singular covariance matrix hedges a budget of %d', (budget) => {
  for (let seed = 1; seed <= 10; seed++) {
    const exposures = random(8, 2, seed);
    const Q = SymmetricMatrix.rankUpdate(exposures);
    const A = [new Array(8).fill(1)];
    for (const lower of [null, -50 * budget]) {
      const { status, x } = solveQP({ Q, A, rowLower: budget, rowUpper: budget, lower });
      expect([status, vec.sum(x) / budget]).toEqual(['optimal', expect.closeTo(1, 8)]);
      expect(vec.norm(exposures.matmul(x, { transposeA: true }))).toBeLessThan(1e-6 * budget);
    }
  }
});

test('a ray is found where Q is flat and the ray runs along a limit', () => {
  const Q = new Matrix(4, 4, [9, 5, -1, 2, 5, 5, -1, 2, -1, -1, 1, -2, 2, 2, -2, 4]);
  const limits = { A: [[0, -2, 0, -1]], rowUpper: 6, lower: 0, upper: [0, null, null, null] };
  const { status, certificate } = solveQP({ Q, c: [3, 1, -1, -2], ...limits });
  expect(status).toBe('unbounded');
  expect(certificate.ray).toBeNear(vec.div([0, 0, 2, 1], Math.sqrt(5)), 1e-8);
});
