import { BundleSolver, Matrix, oracles, SparseMatrix, SymmetricMatrix, solveQP, vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import { range } from '../../bench/areas/bundle/classic.ts';
import { maxCutDual } from '../../bench/areas/sdp/graphs.ts';
import { absolute, polyhedral, slackOf } from '../support/convex.js';
import { uniform, uniformSource } from '../support/data.js';
import { randomRows, randomSymmetric } from '../support/matrices.js';

const largest = (matrix) =>
  SymmetricMatrix.from(matrix.toDense(), { symmetrize: true }).eigen({ largest: 1 }).values[0];

function minimize(problem, ...functions) {
  const solver = new BundleSolver(problem);
  const handles = functions.map(([oracle, options]) => solver.add(oracle, options));
  const result = solver.solve({ maxOracleCalls: 5000 });
  expect(result.status).toBe('optimal');
  return { ...result, handles };
}

/** The same function as a general oracle, from the dense eigensolver. */
const plainEigenvalue = (C, A) => (y) => {
  const matrix = A.reduce((sum, part, k) => sum.addScaled(y[k], part), C);
  const pairs = SymmetricMatrix.from(matrix, { symmetrize: true }).eigen({ largest: 1 });
  return {
    value: pairs.values[0],
    subgradient: A.map((part) => vec.dot(pairs.vector(0), part.matmul(pairs.vector(0)))),
  };
};

describe('maxEigenvalue', () => {
  test.each([5, 60, 150])('takes every kind of coefficient, at order %i', (n) => {
    const [G, U, V] = [1, 2, 3].map((seed) => Matrix.from(randomRows(n, 2, seed)));
    const outer = (a, b) => a.matmul(b, { transposeB: true });
    const sparse = SparseMatrix.fromTriplets(n, n, [0, 3, 1], [3, 0, 1], [2, 2, -1]);
    const [C, dense] = [4, 5].map((seed) => Matrix.from(randomSymmetric(n, seed)));
    const given = [
      { gram: G, factor: -0.1 },
      { lowRank: [U, SparseMatrix.from(V)] },
      sparse,
      dense,
    ];
    const plain = plainEigenvalue(C, [
      outer(G, G).scale(-0.1),
      outer(U, V).add(outer(V, U)),
      sparse.toDense(),
      dense,
    ]);
    const problem = { dimension: 4, lower: -2, upper: 2, linearCost: [0.05, 0, 0, 0.1] };
    const { value, point, handles } = minimize(problem, [
      oracles.maxEigenvalue(C.toArray(), given),
    ]);
    expect(value).toBeNear(minimize(problem, [plain]).value, slackOf(value));
    expect(handles[0].value).toBeNear(plain(point).value, 1e-11);
  });

  test('the max-cut bound of an odd cycle has its closed form', () => {
    const n = 151;
    const { solver } = maxCutDual(
      n,
      range(n, (k) => [k, (k + 1) % n, 1]),
    );
    solver.update({ start: uniform(n, 1) });
    const wanted = (n / 2) * (1 + Math.cos(Math.PI / n));
    expect(solver.solve().value).toBeNear(wanted, slackOf(wanted));
  });

  test.each([
    [200, undefined],
    [400, undefined],
    [130, 6],
  ])('the primal of order %i proves the bound, with lone vertices', (n, maxModelSize) => {
    const random = uniformSource(n);
    const { C } = maxCutDual(
      n,
      range(3 * n, () => [Math.floor(random() * (n - 9)), Math.floor(random() * (n - 9)), 1]),
    );
    const A = range(n, (k) => SparseMatrix.fromTriplets(n, n, [k], [k], [-1]));
    const solver = new BundleSolver({ dimension: n, linearCost: range(n, () => 1) });
    const f = solver.add(
      oracles.maxEigenvalue(C, A, { pattern: C.abs().add(SparseMatrix.identity(n)) }),
      { factor: n, maxModelSize },
    );
    const tolerance = maxModelSize ? 1e-3 : 1e-6;
    const { value, point, residual } = solver.solve({
      tolerance,
      residualTolerance: 1e4 * tolerance ** 1.2,
    });
    expect(value).toBeNear(n * largest(C.sub(SparseMatrix.diagonal(point))) + vec.sum(point), 1e-9);
    const { factor, diagonal, pattern, dense } = f.primal();
    expect(vec.mul(pattern.diagonal(), n)).toBeNear(
      range(n, () => 1),
      residual + 1e-9,
    );
    expect(n * C.dot(pattern)).toBeNear(value, 30 * tolerance * value);
    const product = SymmetricMatrix.rankUpdate(factor).add(SymmetricMatrix.diagonal(diagonal));
    expect(C.dot(product)).toBeNear(C.dot(pattern), n > 300 ? 1e-4 : 1e-10);
    expect(dense?.toArray()).toEqual(n > 300 ? undefined : product.toArray());
    expect(f.primal('center').factor.cols).toBeLessThanOrEqual(1);
  });

  test('a diagonal function is a polyhedral one', () => {
    const { rows, b, oracle } = polyhedral(400, 6, 1);
    const diagonal = oracles.maxEigenvalue(
      SparseMatrix.diagonal(b),
      range(6, (k) => SparseMatrix.diagonal(rows.map((row) => row[k]))),
    );
    expect(minimize({ dimension: 6 }, [diagonal]).value).toBeNear(
      minimize({ dimension: 6 }, [oracle]).value,
      5e-6,
    );
  });

  test('as an adaptive penalty it is a matrix inequality', () => {
    // [[y₀, 1], [1, y₁]] ⪰ 0 means y₀·y₁ ≥ 1.
    const inequality = oracles.maxEigenvalue(
      [
        [0, -1],
        [-1, 0],
      ],
      [
        [
          [-1, 0],
          [0, 0],
        ],
        [
          [0, 0],
          [0, -1],
        ],
      ],
    );
    expect(
      minimize({ dimension: 2, linearCost: [9, 4] }, [inequality, { task: 'adaptive-penalty' }])
        .value,
    ).toBeNear(12, 5e-5);
  });

  test('bad coefficients are named', () => {
    const I = Matrix.identity(2);
    expect(() => oracles.maxEigenvalue(I, [I, Matrix.identity(3)])).toFailWith(
      'ERR_DIMENSION',
      'A[1]',
    );
    expect(() =>
      oracles.maxEigenvalue(I, [
        SparseMatrix.from([
          [0, 1],
          [0, 0],
        ]),
      ]),
    ).toFailWith('ERR_NOT_SYMMETRIC', 'A[0]');
    expect(() => oracles.maxEigenvalue({ gram: [[NaN], [1]] }, [I])).toFailWith(
      'ERR_NOT_FINITE',
      'C',
    );
    expect(() => oracles.maxEigenvalue(I, [{ lowRank: [I] }])).toFailWith(
      'ERR_INVALID_TYPE',
      'pair',
    );
  });
});

describe('norm', () => {
  test.each([
    [3, 2, undefined],
    [200, 60, undefined],
    [50, 8, 2],
  ])('of a %i×%i map is least at the least-squares point', (m, n, maxModelSize) => {
    const [A, b] = [Matrix.from(randomRows(m, n, 1)), uniform(m, 2)];
    const residual = vec.sub(b, A.matmul(A.leastSquares(b)));
    const { value, handles } = minimize({ dimension: n }, [oracles.norm(A, b), { maxModelSize }]);
    expect(value).toBeNear(vec.norm(residual), slackOf(value));
    expect(handles[0].primal()).toBeNear(vec.div(residual, value), 1e-2);
  });

  test.each([3, 150])('the centre of a regular %i-gon is its median', (count) => {
    const corners = range(count, (k) => [
      Math.cos((2 * Math.PI * k) / count),
      Math.sin((2 * Math.PI * k) / count),
    ]);
    const distance = oracles.norm(Matrix.identity(2));
    expect(
      minimize({ start: [5, 3] }, ...corners.map((c) => [distance, { transform: { c } }])).value,
    ).toBeNear(count, slackOf(count));
  });
});

describe('box', () => {
  test.each([
    [20, undefined],
    [300, undefined],
    [300, 15],
  ])('gives the least absolute deviations of %i rows, with %s exact', (m, maxModelSize) => {
    const [A, c, ones] = [
      Matrix.from(randomRows(m, 6, 1)),
      uniform(m, 2, -1, 1),
      range(m, () => 1),
    ];
    const dual = solveQP({
      c: vec.neg(c),
      A: A.transpose(),
      rowLower: 0,
      rowUpper: 0,
      lower: -1,
      upper: 1,
    });
    const { value, handles } = minimize({ dimension: 6 }, [
      oracles.box(vec.neg(ones), ones),
      { transform: { A, c }, maxModelSize },
    ]);
    expect(value).toBeNear(-dual.objective, slackOf(value));
    expect(vec.dot(handles[0].primal(), c)).toBeNear(value, 1e-3);
  });
});

test.each(['objective', 'penalty'])(
  'all kinds mix as a %s, under bounds and constraints, and can be saved',
  async (task) => {
    const [C, ...A] = range(5, (seed) => Matrix.from(randomSymmetric(50, seed)));
    const [B, b, ones] = [Matrix.from(randomRows(40, 4, 9)), uniform(40, 8), range(40, () => 1)];
    const plainNorm = (y) => {
      const direction = vec.add(B.matmul(y), b);
      return {
        value: vec.normalizeInPlace(direction),
        subgradient: B.matmul(direction, { transposeA: true }),
      };
    };
    const problem = {
      dimension: 4,
      lower: [0.1, -1, -1, -1],
      upper: 1,
      constraints: { A: [[1, 1, 1, 1]], rowLower: 1, rowUpper: 1 },
    };
    const options = [
      { task, transform: { A: [3, 2, 1, 0], c: [0.1, 0, 0, 0] } },
      { task, factor: 0.5 },
      { task, factor: 0.1, transform: { A: B, c: b }, maxModelSize: 12 },
      {},
    ];
    const general = polyhedral(7, 4, 1).oracle;
    const { value } = minimize(
      problem,
      ...[plainEigenvalue(C, A), plainNorm, absolute, general].map((oracle, k) => [
        oracle,
        options[k],
      ]),
    );

    const conic = [
      oracles.maxEigenvalue(C, A),
      oracles.norm(B, b),
      oracles.box(vec.neg(ones), ones),
      general,
    ];
    const solver = new BundleSolver(problem);
    for (const [k, oracle] of conic.entries()) solver.add(oracle, options[k]);
    solver.solve({ maxOracleCalls: 3 });
    const restored = BundleSolver.restore(JSON.stringify(solver), conic);
    expect(restored.functions[0].primal().dense).toBeNear(
      solver.functions[0].primal().dense,
      1e-12,
    );
    for (const each of [solver, restored]) {
      const result = await each.solveAsync();
      expect(result.value).toBeNear(value, slackOf(value));
      expect(vec.sum(result.point)).toBeNear(1, 1e-8);
    }
    expect(() => BundleSolver.restore(solver.save(), conic.toReversed())).toFailWith(
      'ERR_INVALID_TYPE',
      'maxEigenvalue',
    );
  },
);

test('every point that an oracle sees keeps the constraints', () => {
  let worst = 0;
  for (let seed = 0; seed < 12; seed++) {
    const [C, ...A] = range(5, (k) => Matrix.from(randomSymmetric(12, 5 * seed + k)));
    const constraints = { A: [[1, 1, 1, 1]], rowLower: 1, rowUpper: 1 };
    const watch = (y) => {
      worst = Math.max(worst, Math.abs(vec.sum(y) - 1) / vec.sum(vec.abs(y)));
      return { value: 0, subgradient: [0, 0, 0, 0] };
    };
    minimize(
      { dimension: 4, lower: -1, upper: 1, constraints },
      [oracles.maxEigenvalue(C, A), { task: 'penalty' }],
      [watch, {}],
    );
  }
  expect(worst).toBeLessThan(2e-10);
});
