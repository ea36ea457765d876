import {
  conjugateGradient,
  conjugateGradientAsync,
  lanczos,
  Matrix,
  SparseMatrix,
  SymmetricMatrix,
  vec,
} from 'corvec';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { laplacian, powerLawGraph } from '../../bench/areas/sparse/matrices.ts';
import { uniform } from '../support/data.js';

function random(n, count, seed) {
  const indices = (offset) => uniform(count, seed + offset, 0, n).map(Math.floor);
  return SparseMatrix.fromTriplets(n, n, indices(1), indices(2), uniform(count, seed, -1, 1));
}

const operatorOf = (p) => ({ size: p.rows, apply: (x) => p.matmul(x) });

function expectEigenpairs(p, { values, vectors }, expected) {
  expect(values).toBeNear(expected, 1e-10);
  expect(p.matmul(vectors)).toBeNear(vectors.scaleCols(values), 1e-8);
  expect(vectors.matmul(vectors, { transposeA: true })).toBeNear(
    Matrix.identity(values.length),
    1e-11,
  );
}

test('every factorisation matches the dense solve', () => {
  fc.assert(
    fc.property(
      fc.oneof(fc.integer({ min: 1, max: 60 }), fc.constant(500)),
      fc.constantFrom(0, 1, 3, 10),
      fc.nat(999),
      (n, perRow, seed) => {
        const r = random(n, n * perRow, seed);
        const definite = r.matmul(r, { transposeB: true }).add(SparseMatrix.identity(n));
        const signs = SparseMatrix.diagonal(
          uniform(n, seed, -1, 1).map((x) => 2 * Math.sign(x) + x),
        );
        const b = new Matrix(n, 2, uniform(2 * n, seed));
        for (const [p, method] of [
          [definite, 'cholesky'],
          [r.add(r.transpose()).add(signs), 'ldl'],
          [r.add(signs), 'lu'],
        ]) {
          const [factor, dense] = [p[method](), p.toDense().lu()];
          for (const x of [factor.solve(b), p.solve(b)])
            expect(p.matmul(x)).toBeNear(b, 1e-12 * x.norm());
          expect(Object.values(factor.logDeterminant())).toBeNear(
            Object.values(dense.logDeterminant()),
            1e-7,
          );
        }
      },
    ),
    { numRuns: 60 },
  );
});

test('the ordering keeps the fill of a grid and of an arrow low', async () => {
  const p = laplacian(150);
  const factor = await p.choleskyAsync();
  expect(factor.nonzeros).toBeLessThan(30 * p.rows);
  const x = uniform(p.rows, 1);
  expect(factor.solve(p.matmul(x))).toBeNear(x, 1e-10);
  const spokes = SparseMatrix.fromTriplets(
    999,
    999,
    new Int32Array(999),
    vec.ramp(999),
    uniform(999, 1, 0, 0.01),
  );
  expect(spokes.add(spokes.transpose()).add(SparseMatrix.identity(999)).cholesky().nonzeros).toBe(
    2 * 999 - 1,
  );
});

test('matrices that a factorisation cannot take', () => {
  const graph = powerLawGraph(300, 2);
  const singular = SparseMatrix.diagonal(graph.sum({ by: 'row' })).sub(graph);
  expect(() => singular.solve(uniform(300, 1))).toFailWith('ERR_SINGULAR');
  expect(() =>
    SparseMatrix.from([
      [1, 2, 3],
      [4, 5, 6],
      [7, 8, 9],
    ]).lu(),
  ).toFailWith('ERR_SINGULAR');
  expect(() =>
    SparseMatrix.from([
      [1, 1, 1],
      [1, 0, 0],
      [1, 0, 0],
    ]).lu(),
  ).toFailWith('ERR_SINGULAR');
  expect(() =>
    SparseMatrix.from([
      [1, 2],
      [2, 1],
    ]).cholesky(),
  ).toFailWith('ERR_NOT_POSITIVE_DEFINITE', 'pivot');
  expect(() =>
    SparseMatrix.from([
      [1, 2],
      [0, 1],
    ]).ldl(),
  ).toFailWith('ERR_NOT_SYMMETRIC');
  expect(() =>
    SparseMatrix.from([
      [1, NaN],
      [0, 1],
    ]).lu(),
  ).toFailWith('ERR_NOT_FINITE', '(0, 1)');
  expect(new SparseMatrix(0, 0).solve([])).toHaveLength(0);
  expect(
    SparseMatrix.from([
      [1e-18, 1],
      [1, 1e-18],
    ])
      .ldl()
      .solve([1, 2]),
  ).toBeNear([2, 1], 1e-15);
});

test('conjugate gradients, with each kind of preconditioner', async () => {
  const p = laplacian(30);
  const x = uniform(900, 1);
  const b = p.matmul(x);
  for (const a of [p, operatorOf(p)]) {
    const result = await conjugateGradientAsync(a, b);
    expect(result.converged).toBe(true);
    expect(result.x).toBeNear(x, 1e-8);
    expect(result.residual).toBeNear(vec.norm(vec.sub(p.matmul(result.x), b)) / vec.norm(b), 1e-14);
  }
  const factor = p.cholesky();
  expect(conjugateGradient(p, b, { preconditioner: (r) => factor.solve(r) }).iterations).toBe(1);
  expect(conjugateGradient(p, b, { start: x }).iterations).toBe(0);
  expect(conjugateGradient(p, b, { maxIterations: 3 })).toMatchObject({
    converged: false,
    iterations: 3,
  });
  expect(conjugateGradient(p, b, { tolerance: 0 }).converged).toBe(false);
  expect(() =>
    conjugateGradient(
      [
        [1, 2],
        [2, 1],
      ],
      [1, -1],
    ),
  ).toFailWith('ERR_NOT_POSITIVE_DEFINITE');
  expect(() => conjugateGradient({ size: 2, apply: () => [1] }, [1, 1])).toFailWith(
    'ERR_DIMENSION',
    'apply',
  );
  expect(() => conjugateGradient({ size: 1, apply: async (v) => v }, [1])).toFailWith(
    'ERR_INVALID_TYPE',
    'promise',
  );
});

test.each([4, 20, 90])("finds the double eigenvalues of a grid's Laplacian of side %i", (side) => {
  const p = laplacian(side);
  const wave = (k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (side + 1));
  const exact = vec
    .ramp(side * side)
    .map((k) => wave(k % side) + wave(Math.floor(k / side)))
    .sort();
  for (const a of [p, operatorOf(p)]) {
    expectEigenpairs(p, lanczos(a, { largest: 6 }), exact.slice(-6));
    expectEigenpairs(
      p,
      lanczos(a, { smallest: 3, order: 'descending' }),
      exact.slice(0, 3).reverse(),
    );
  }
});

test('eigenvalues of high multiplicity, and a start that misleads', () => {
  const p = SparseMatrix.diagonal(vec.ramp(400).map((k) => k % 3));
  expectEigenpairs(p, p.eigen({ largest: 7 }), new Array(7).fill(2));
  expectEigenpairs(p, p.eigen({ largest: 1, start: p.row(1) }), [2]);
  expectEigenpairs(
    new SparseMatrix(300, 300),
    new SparseMatrix(300, 300).eigen({ smallest: 2 }),
    [0, 0],
  );
  const graph = powerLawGraph(150, 2);
  const parts = SparseMatrix.concatRows(
    [0, 1, 2].map((k) =>
      SparseMatrix.concatCols([0, 1, 2].map((l) => graph.scale(k === l ? 1 : 0))),
    ),
  );
  const pieces = SparseMatrix.diagonal(parts.sum({ by: 'row' })).sub(parts);
  expectEigenpairs(
    pieces,
    pieces.eigen({ smallest: 5 }),
    SymmetricMatrix.from(pieces).eigen({ smallest: 5 }).values,
  );
});

test('a warm start saves products, and a limit is reported', () => {
  const p = powerLawGraph(2000, 3);
  const cold = p.eigen({ largest: 4 });
  const warm = p.eigen({ largest: 4, start: cold.vectors });
  expectEigenpairs(p, warm, cold.values);
  expect(warm.iterations).toBeLessThan(cold.iterations);
  expect(() => p.eigen({ largest: 4, maxIterations: 5 })).toFailWith('ERR_NO_CONVERGENCE');
  expect(() => random(200, 500, 1).eigen({ largest: 1 })).toFailWith('ERR_NOT_SYMMETRIC');
});
