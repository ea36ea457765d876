import assert from 'node:assert';
import {
  BundleSolver,
  CubicSpline,
  io,
  Matrix,
  MultivariateNormal,
  QPSolver,
  Random,
  SparseMatrix,
  SymmetricEigenSolver,
  SymmetricMatrix,
} from 'corvec';
import { expect, test } from 'vitest';

const rows = (k) => [
  [4, k],
  [k, 5],
];
const advanced = (random, count) => random.uniform(count) && random;

const RESTORED = {
  Matrix: (k) => Matrix.from(rows(k)),
  SymmetricMatrix: (k) => SymmetricMatrix.from(rows(k)),
  SparseMatrix: (k) => SparseMatrix.from(rows(k)),
  CubicSpline: (k) => new CubicSpline([0, 1, 2], [0, k, 0]),
  MultivariateNormal: (k) => new MultivariateNormal([0, 0], rows(k)),
  Random: (k) => advanced(new Random(1), k + 2),
};

const REFUSED = {
  LU: (k) => Matrix.from(rows(k)).lu(),
  Cholesky: (k) => SymmetricMatrix.from(rows(k)).cholesky(),
  IndefiniteFactor: (k) => SymmetricMatrix.from(rows(k)).ldl(),
  SparseFactor: (k) => SparseMatrix.from(rows(k)).cholesky(),
  SymmetricEigenSolver: (k) => new SymmetricEigenSolver(rows(k)),
};

test.each(Object.entries({ ...RESTORED, ...REFUSED }))(
  '%s compares by what it holds',
  (_name, make) => {
    assert.deepStrictEqual(make(1), make(1));
    assert.notDeepStrictEqual(make(1), make(-1));
    expect(make(1)).toEqual(make(1));
    expect(make(1)).not.toEqual(make(-1));
  },
);

test.each(Object.entries(RESTORED))('a clone of a %s restores', (_name, make) => {
  const original = make(1);
  expect(io.snapshot(io.restore(structuredClone(original), original.constructor))).toEqual(
    io.snapshot(original),
  );
});

test('factors and solvers refuse to be cloned, and no two solvers are equal', () => {
  const solvers = [
    () => new QPSolver({ c: [1], lower: 0 }),
    () => new BundleSolver({ dimension: 1 }),
  ];
  for (const make of [...Object.values(REFUSED), ...solvers])
    expect(() => structuredClone(make(1))).toThrow(/corvec object.*could not be cloned/);
  for (const make of solvers) assert.notDeepStrictEqual(make(), make());
});

test('the typed forms check what they promise', () => {
  expect(() => io.restore(JSON.stringify(Matrix.identity(1)), SparseMatrix)).toFailWith(
    'ERR_PARSE',
    'SparseMatrix',
  );
  const bytes = io.formatNpy(Int16Array.of(1, 2));
  expect(io.parseNpy(bytes, { expect: 'int16' })).toEqual(Int16Array.of(1, 2));
  expect(() => io.parseNpy(bytes, { expect: 'matrix' })).toFailWith('ERR_PARSE', "holds 'int16'");
});
