// What a new user sees: printed objects, and the hints in errors.
import { inspect } from 'node:util';
import {
  complex,
  fit,
  io,
  Matrix,
  oracles,
  pca,
  QPSolver,
  Random,
  SparseMatrix,
  SymmetricEigenSolver,
  SymmetricMatrix,
  signal,
  vec,
} from 'corvec';
import { expect, test } from 'vitest';

const rows = [
  [4, 1],
  [1, 3],
];
const [m, symmetric, sparse] = [Matrix, SymmetricMatrix, SparseMatrix].map((Kind) =>
  Kind.from(rows),
);

test.each([
  ['LU { order: 2, permutation: Int32Array(2) [ 0, 1 ] }', m.lu()],
  ['LU { order: 2, permutation: Int32Array(2) [ 0, 1 ] }', m.lu().share()],
  ['Cholesky { order: 2 }', symmetric.cholesky()],
  ['IndefiniteFactor { order: 2', symmetric.ldl()],
  ["SparseFactor { order: 2, method: 'lu'", sparse.lu()],
  ['SymmetricEigenSolver { order: 2 }', new SymmetricEigenSolver(rows)],
  ['QPSolver {}', new QPSolver({ c: [1] })],
  ['ConicOracle { dimension: 1 }', oracles.box([0], [1])],
  ['Random { seed: 1n, stream: 0 }', new Random(1)],
  ['FilterStream {}', signal.butterworth(1, 0.5).stream()],
])('%s prints no internals', (start, object) => {
  expect(inspect(object).slice(0, start.length)).toBe(start);
  expect(inspect({ object }, { depth: null })).not.toMatch(/Symbol|Getter/);
});

test('a matrix in a template string shows its entries', () => {
  for (const matrix of [m, symmetric, sparse])
    expect(`${matrix}`).toMatch(/Matrix 2×2.*\[\n {2}4 {2}1\n/);
});

test.each([
  [() => vec.add(1, m), "vec.compile('exp(x)')"],
  [() => signal.findPeaks(m), 'col(0)'],
  [() => fit.linear([1, 2], m), 'col(0)'],
  [() => vec.mean(io.parseTable('a\n1\n')), 'table.matrix.col(0)'],
  [() => pca(io.parseTable('a\n1\n')), 'pass table.matrix'],
  [() => pca(io.parseColumns('a\n1\n')), 'Matrix.fromColumns'],
  [() => fit.linear([{ a: 1 }, { a: 2 }], [1, 2]), 'io.columnsOf'],
  [() => Matrix.from([1, 2]), '[x]'],
  [() => io.snapshot(m.lu()), /is an? LU$/],
])('the hint suits %s', (call, hint) => {
  expect(call).toFailWith('ERR_INVALID_TYPE', hint);
});

test("a model's bare fields are refused with the way to save it", () => {
  expect(() => io.restore(structuredClone(fit.linear([1, 2], [3, 5])))).toFailWith(
    'ERR_PARSE',
    'io.snapshot(model)',
  );
});

test('complex takes the parts that eigen gives', async () => {
  const { values } = Matrix.from([
    [3, -4],
    [4, 3],
  ]).eigen();
  expect(complex.abs(values)).toBeNear([5, 5], 1e-14);
  expect(await complex.mulAsync(values, complex.conj(values))).toBeNear([25, 0, 25, 0], 1e-13);
  expect(complex.dot(values, values, { conjugate: true }).real).toBeNear(50, 1e-13);
  expect(() => complex.abs({ real: [1, 2], imag: [1] })).toFailWith('ERR_DIMENSION', 'z.imag');
});
