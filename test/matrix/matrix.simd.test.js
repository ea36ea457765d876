import { inspect } from 'node:util';
import { Matrix, SymmetricMatrix } from 'corvec';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  combined,
  randomRows,
  randomSymmetric,
  table,
  times,
  transposed,
} from '../support/matrices.js';

const size = fc.integer({ min: 1, max: 37 });
const single = (rows) => new Matrix(rows.length, rows[0].length, Float32Array.from(rows.flat()));

test('the general product matches a plain loop', () => {
  fc.assert(
    fc.property(
      size,
      size,
      size,
      fc.boolean(),
      fc.boolean(),
      fc.constantFrom(0, 1, -2),
      (m, n, k, transposeA, transposeB, beta) => {
        const [a, b, c] = [randomRows(m, k, 1), randomRows(k, n, 2), randomRows(m, n, 3)];
        const expected = combined(times(a, b), c, (x, y) => 3 * x + beta * y);
        for (const [make, tolerance] of [
          [Matrix.from, 1e-13],
          [single, 1e-4],
        ]) {
          const out = beta === 0 ? make(table(m, n, () => NaN)) : make(c);
          const [left, right] = [transposeA ? transposed(a) : a, transposeB ? transposed(b) : b];
          expect(
            make(left).matmul(make(right), { alpha: 3, beta, out, transposeA, transposeB }),
          ).toBe(out);
          expect(out).toBeNear(expected, tolerance);
        }
        expect(Matrix.from(a).matmul(Matrix.from(b))).toBeNear(times(a, b), 1e-13);
      },
    ),
  );
});

test.each([100, 150])('products of order %i, sync and async', async (n) => {
  const [a, b] = [randomRows(n, n, 1), randomRows(n, n, 2)];
  expect(Matrix.from(a).matmul(Matrix.from(b))).toBeNear(times(a, b), 1e-12);
  expect(await Matrix.from(a).matmulAsync(b[0])).toBeNear(times(a, transposed([b[0]])), 1e-12);
});

test('an empty inner size gives zeros, and bad shapes are refused', () => {
  expect(new Matrix(2, 0).matmul(new Matrix(0, 2)).toArray()).toEqual([
    [0, 0],
    [0, 0],
  ]);
  const a = Matrix.identity(2);
  expect(() => a.matmul(new Matrix(3, 2))).toFailWith('ERR_DIMENSION', 'b must have 2 rows');
  expect(() => a.matmul(a, { out: a })).toFailWith('ERR_OVERLAP');
  expect(() => a.matmul(a, { beta: 1 })).toFailWith('ERR_INVALID_VALUE', 'out');
  expect(() => a.add(new Matrix(1, 4))).toFailWith('ERR_DIMENSION', '2×2');
  expect(() => a.selectRows([0.5])).toFailWith('ERR_INDEX', 'rows[0]');
  expect(() => Matrix.from([[1, 2], [3]])).toFailWith('ERR_DIMENSION', 'rows[1]');
  expect(() => new Matrix(1e6, 1e6)).toFailWith('ERR_TOO_LARGE');
});

test('transposes and reductions by line match plain loops', () => {
  const side = fc.oneof(size, fc.constant(301));
  fc.assert(
    fc.property(side, side, (m, n) => {
      const rows = randomRows(m, n, 4);
      const a = Matrix.from(rows);
      expect(a.transpose()).toBeNear(transposed(rows), 0);
      expect(single(rows).transpose()).toBeNear(single(transposed(rows)), 0);
      for (const [by, lines] of [
        ['row', rows],
        ['column', transposed(rows)],
      ]) {
        const total = (term) =>
          lines.map((line) => line.reduce((sum, x, k) => sum + term(x, k), 0));
        expect(a.sum({ by })).toBeNear(
          total((x) => x),
          1e-12,
        );
        expect(a.mean({ by })).toBeNear(
          total((x) => x / lines[0].length),
          1e-14,
        );
        expect(a.min({ by })).toBeNear(
          lines.map((line) => Math.min(...line)),
          0,
        );
        expect(a.max({ by })).toBeNear(
          lines.map((line) => Math.max(...line)),
          0,
        );
        expect(a.squaredNorms({ by, weights: lines[0] })).toBeNear(
          total((x, k) => lines[0][k] * x * x),
          1e-12,
        );
        expect(a.norm(by === 'row' ? 'infinity' : 'one')).toBeNear(
          Math.max(...total(Math.abs)),
          1e-12,
        );
      }
    }),
    { numRuns: 30 },
  );
});

test('NaN propagates through reductions, and Float32 stays Float32', () => {
  expect(
    Matrix.from([
      [1, NaN],
      [2, 3],
    ]).min({ by: 'row' }),
  ).toEqual(Float64Array.of(NaN, 2));
  const a = single([[1, 2]]);
  for (const result of [
    a.add(a),
    a.scaleCols([1, 2]),
    a.selectCols([0]),
    Matrix.concatRows([a, a]),
  ]) {
    expect(result.data).toBeInstanceOf(Float32Array);
  }
  expect(a.add(Matrix.from([[1, 1]])).data).toEqual(Float64Array.of(2, 3));
});

test('console.log shows the corners of a matrix', () => {
  expect(
    inspect(
      Matrix.from([
        [1, 20],
        [300, 0.5],
      ]),
    ),
  ).toBe('Matrix 2×2 [\n    1   20\n  300  0.5\n]');
  expect(inspect(SymmetricMatrix.identity(1000)).split('\n')).toHaveLength(11);
});

test('symmetric operations match their dense forms', () => {
  fc.assert(
    fc.property(size, size, (n, k) => {
      const [rows, other] = [randomSymmetric(n, 1), randomSymmetric(n, 2)];
      const [s, t, dense] = [
        SymmetricMatrix.from(rows),
        SymmetricMatrix.from(other),
        Matrix.from(rows),
      ];
      const [a, b] = [randomRows(n, k, 3), randomRows(n, k, 4)];
      const near = (got, expected) => expect(got.toDense()).toBeNear(expected, 1e-12);
      near(
        s.hadamard(t),
        combined(rows, other, (x, y) => x * y),
      );
      near(
        s.sub(Matrix.from(other)),
        combined(rows, other, (x, y) => x - y),
      );
      near(s.matmul(Matrix.from(a)), times(rows, a));
      near(Matrix.from(a).matmul(s, { transposeA: true }), times(transposed(a), rows));
      expect(s.matmul(other[0])).toBeNear(times([other[0]], rows), 1e-12);
      expect([s.sum(), s.norm(), s.trace(), s.dot(t)]).toBeNear(
        [dense.sum(), dense.norm(), dense.trace(), dense.dot(t)],
        1e-12,
      );

      near(
        SymmetricMatrix.rankUpdate(a, { alpha: 2, beta: 3, out: s.copy() }),
        combined(times(a, transposed(a)), rows, (x, y) => 2 * x + 3 * y),
      );
      near(SymmetricMatrix.rankUpdate(a, { transpose: true }), times(transposed(a), a));
      near(
        SymmetricMatrix.rankUpdate(a, { weights: b[0] }),
        times(
          a,
          table(k, k, (i, j) => (i === j ? b[0][i] : 0)),
          transposed(a),
        ),
      );
      near(
        SymmetricMatrix.rank2Update(a, b),
        combined(times(a, transposed(b)), times(b, transposed(a)), (x, y) => (x + y) / 2),
      );
      const cross = times(transposed(a), b);
      near(
        SymmetricMatrix.upperProduct(a, b),
        table(k, k, (i, j) => cross[Math.min(i, j)][Math.max(i, j)]),
      );
      near(s.congruence(a), times(transposed(a), rows, a));
      near(s.congruence(transposed(a), { transpose: true }), times(transposed(a), rows, a));
    }),
    { numRuns: 30 },
  );
});

test('svec keeps inner products, and the Kronecker product acts on it', () => {
  const [a, b, c] = [1, 2, 3].map((seed) => randomSymmetric(5, seed));
  const [sa, sc] = [a, c].map((rows) => SymmetricMatrix.from(rows));
  expect(times([[...sa.svec()]], transposed([[...sc.svec()]]))).toBeNear([sa.dot(sc)], 1e-14);
  const expected = SymmetricMatrix.from(times(a, c, b), { symmetrize: true }).svec();
  expect(sa.symmetricKronecker(b).matmul(sc.svec())).toBeNear(expected, 1e-14);

  const block = sa.svec({ start: 1, order: 3, factor: 2 });
  const out = SymmetricMatrix.fromSvec(block, { start: 2, out: sc.copy(), add: true });
  expect(out.toDense()).toBeNear(
    table(5, 5, (i, j) => c[i][j] + (i > 1 && j > 1 ? 2 * a[i - 1][j - 1] : 0)),
    1e-15,
  );
  expect(() => SymmetricMatrix.fromSvec([1, 2])).toFailWith('ERR_DIMENSION');
});

test('pivoting and enlarging can be undone', () => {
  const s = SymmetricMatrix.from(randomSymmetric(6, 1));
  expect(s.pivot([3, 3, 5]).pivot([3, 3, 5], { inverse: true })).toEqual(s);
  expect(s.pivot([3, 4])).toEqual(s.swap(0, 3).swap(1, 4));
  expect(s.enlarge(2, 9).deleteIndices([7, 6])).toEqual(s);
});

test('asymmetry is judged at the scale of the rows that it joins', () => {
  expect(() =>
    SymmetricMatrix.from([
      [0.8, 0.2],
      [0.1, 1.4],
    ]),
  ).toFailWith('ERR_NOT_SYMMETRIC', '(1, 0)');
  expect(() =>
    SymmetricMatrix.from([
      [1e12, 0, 0],
      [0, 1e-9, 2e-10],
      [0, 1e-10, 1e-9],
    ]),
  ).toFailWith('ERR_NOT_SYMMETRIC');
  expect(() =>
    SymmetricMatrix.from([
      [1, NaN],
      [0, 1],
    ]),
  ).toFailWith('ERR_NOT_FINITE', '(0, 1)');
  expect(
    SymmetricMatrix.from([
      [1, 0.1 + 0.2],
      [0.3, 1],
    ]).get(0, 1),
  ).toBeNear(0.3, 1e-16);
});
