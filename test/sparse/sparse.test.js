import { Matrix, SparseMatrix, SymmetricMatrix } from 'corvec';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { powerLawGraph } from '../../bench/areas/sparse/matrices.ts';
import { uniform, uniformSource } from '../support/data.js';
import { needs } from '../support/host.js';
import { inProcess } from '../support/process.js';
import { sameOnAnyThreads } from '../support/threads.js';

/** Small integers with duplicates, so that every result is exact and some sums cancel. */
function pair(rows, cols, count, seed) {
  const random = uniformSource(seed);
  const draw = (limit, offset = 0) =>
    Array.from({ length: count }, () => Math.floor(random() * limit) + offset);
  const [i, j, values] = [draw(rows), draw(cols), draw(7, -3)];
  const dense = new Matrix(rows, cols);
  for (const [k, value] of values.entries()) dense.data[i[k] * cols + j[k]] += value;
  const isFlipped = seed % 2 === 0;
  return [
    isFlipped
      ? SparseMatrix.fromTriplets(cols, rows, j, i, values).transpose()
      : SparseMatrix.fromTriplets(rows, cols, i, j, values),
    dense,
  ];
}

function expectSame(got, expected) {
  expect([got.rows, got.cols]).toEqual([expected.rows, expected.cols]);
  expect(got.toDense()).toBeNear(expected.toDense(), 0);
  if (got instanceof SparseMatrix)
    expect(got.nonzeros).toBe(expected.data.filter((x) => x !== 0).length);
}

const side = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.constant(150));
const count = fc.constantFrom(0, 3, 40, 3000);

test('structure and entry-wise work match the dense forms', () => {
  fc.assert(
    fc.property(side, side, count, count, fc.nat(99), (m, n, first, second, seed) => {
      const [[p, a], [q, b]] = [pair(m, n, first, seed), pair(m, n, second, seed * 3 + 1)];
      expectSame(p, a);
      expectSame(SparseMatrix.from(a), a);
      expectSame(SparseMatrix.fromCSR(m, n, ...Object.values(p.toCSR())), a);
      expectSame(SparseMatrix.fromCSC(m, n, ...Object.values(p.toCSC())), a);
      const [rows, cols] = [
        [m - 1, 0, m - 1],
        [n >> 1, 0],
      ];
      const calls = [
        ['transpose'],
        ['neg'],
        ['abs'],
        ['scale', 0],
        ['div', 3],
        ['scaleRows', b.col(0)],
        ['scaleCols', b.row(0)],
        ['selectRows', rows],
        ['selectCols', cols],
        ['deleteRows', rows],
        ['deleteCols', cols],
      ];
      for (const [method, ...args] of calls) expectSame(p[method](...args), a[method](...args));
      for (const method of ['add', 'sub', 'hadamard']) {
        for (const got of [p[method](q), p[method](b), a[method](q)]) expectSame(got, a[method](b));
      }
      for (const method of ['concatRows', 'concatCols'])
        expectSame(SparseMatrix[method]([p, new SparseMatrix(0, 0), q]), Matrix[method]([a, b]));
      expectSame(p.insertRows(0, q), Matrix.concatRows([b, a]));
      expectSame(p.insertCols(n >> 1, q.selectCols([0])).deleteCols([n >> 1]), a);
      for (const kind of ['frobenius', 'one', 'infinity', 'max'])
        expect(p.norm(kind)).toBeNear(a.norm(kind), 1e-12);
      for (const [by, weights] of [
        ['row', b.row(0)],
        ['column', b.col(0)],
      ]) {
        expect(p.sum({ by })).toBeNear(a.sum({ by }), 0);
        expect(p.squaredNorms({ by, weights })).toBeNear(a.squaredNorms({ by, weights }), 0);
      }
      expect([p.sum(), p.dot(q), p.dot(b), p.get(m - 1, 0)]).toBeNear(
        [a.sum(), a.dot(b), a.dot(b), a.get(m - 1, 0)],
        0,
      );
      expect([...p.row(0), ...p.col(0), ...p.diagonal()]).toBeNear(
        [...a.row(0), ...a.col(0), ...a.diagonal()],
        0,
      );
      expect(p.countNonzeros({ by: 'column' })[0]).toBe(p.colEntries(0).values.length);
      expect(p.containsSupport(q)).toBe(b.data.every((x, k) => x === 0 || a.data[k] !== 0));
      expect(p.equals(q, { tolerance: 3 })).toBe(a.sub(b).norm('max') <= 3);
    }),
  );
});

test('products of every kind match the dense product', async () => {
  await fc.assert(
    fc.asyncProperty(
      side,
      side,
      side,
      count,
      count,
      fc.boolean(),
      fc.boolean(),
      fc.nat(99),
      async (m, k, n, first, second, transposeA, transposeB, seed) => {
        const [p, a] = transposeA ? pair(k, m, first, seed) : pair(m, k, first, seed);
        const [q, b] = transposeB ? pair(n, k, second, seed + 1) : pair(k, n, second, seed + 1);
        const options = { alpha: 2, transposeA, transposeB };
        const update = () => ({ ...options, beta: -3, out: pair(m, n, 50, 1)[1] });
        for (const [left, right] of [
          [p, q],
          [p, b],
          [a, q],
        ]) {
          expectSame(await left.matmulAsync(right, options), a.matmul(b, options));
          expectSame(left.matmul(right, update()), a.matmul(b, update()));
        }
        const x = pair(1, k, 30, 1)[1].data;
        expect(p.matmul(x, { transposeA })).toBeNear(a.matmul(x, { transposeA }), 0);

        const s = SymmetricMatrix.from(pair(k, k, 99, 1)[1], { symmetrize: true });
        expectSame(p.matmul(s, { transposeA }), a.matmul(s, { transposeA }));
        expectSame(s.matmul(q, { transposeB }), s.matmul(b, { transposeB }));
        for (const weights of [undefined, x]) {
          expectSame(
            SymmetricMatrix.rankUpdate(p, { transpose: transposeA, weights }),
            SymmetricMatrix.rankUpdate(a, { transpose: transposeA, weights }),
          );
        }
        expectSame(
          SymmetricMatrix.rank2Update(p, a.abs()),
          SymmetricMatrix.rank2Update(a, a.abs()),
        );
      },
    ),
  );
});

test('a full row is shared among threads, with the same bits on any number', () => {
  const n = 60_000;
  const p = powerLawGraph(n, 2).insertRows(7, [uniform(n, 1)]);
  const { i, j, values } = p.toTriplets();
  for (const width of [1, 3]) {
    const b = new Matrix(n, width, uniform(n * width, 2));
    const expected = new Float64Array((n + 1) * width);
    for (let k = 0; k < i.length; k++) {
      for (let c = 0; c < width; c++) expected[i[k] * width + c] += values[k] * b.get(j[k], c);
    }
    expect(sameOnAnyThreads(() => p.matmul(b))).toBeNear(expected, 1e-9);
  }
  expect(
    sameOnAnyThreads(() =>
      SparseMatrix.fromTriplets(n, 1, j, new Int32Array(j.length), values).toDense(),
    ),
  ).toBeNear(p.sum({ by: 'column' }), 0);
});

test('a 10⁹×10⁹ matrix with few entries stays tiny', async () => {
  const [results, megabytes] = await inProcess(`
    const { SparseMatrix } = require('corvec');
    const last = 1e9 - 1, before = process.resourceUsage().maxRSS;
    const p = SparseMatrix.fromTriplets(1e9, 1e9, [last, 5, 5], [5, last, 5], [2, 3, 4]);
    const results = [p.matmul(p).get(last, last), p.add(p.transpose()).get(5, last), p.trace(), p.norm('one'),
      p.deleteRows([0]).get(4, 5), p.selectCols([last]).sum(), SparseMatrix.concatRows([p, p]).nonzeros];
    try { p.lu(); } catch (error) { results.push(error.code); }
    return [results, (process.resourceUsage().maxRSS - before) / 1024];`);
  expect(results).toEqual([6, 5, 4, 6, 4, 3, 6, 'ERR_SINGULAR']);
  expect(megabytes).toBeLessThan(30);
});

test('a synchronous loop does not pile up dead matrices', async (context) => {
  needs(context, 'plainMemory');
  const megabytes = await inProcess(`
    const p = require('corvec').SparseMatrix.identity(1e6);
    for (let k = 0; k < 100; k++) p.scale(2);
    return process.resourceUsage().maxRSS / 1024;`);
  expect(megabytes).toBeLessThan(600);
});

test('bad indices and results too large to hold are refused', () => {
  for (const bad of [[2], [-1], [0.5], [NaN], [2 ** 32], Int32Array.of(2), Int32Array.of(-1)]) {
    expect(() => SparseMatrix.fromTriplets(2, 2, [0], bad, [1])).toFailWith('ERR_INDEX', 'j[0]');
  }
  expect(() => SparseMatrix.fromTriplets(2, 2, [0], [0], [1, 2])).toFailWith(
    'ERR_DIMENSION',
    'values',
  );
  expect(() => SparseMatrix.fromCSR(2, 2, [0, 1], [0], [1])).toFailWith(
    'ERR_DIMENSION',
    'pointers',
  );
  expect(() => SparseMatrix.fromCSR(2, 2, [0, 1, 1], [0, 1], [1, 1])).toFailWith(
    'ERR_DIMENSION',
    'pointers',
  );
  expect(() => SparseMatrix.fromCSR(3, 2, [0, 2, 1, 2], [0, 1], [1, 1])).toFailWith(
    'ERR_NOT_SORTED',
  );
  const column = SparseMatrix.from(new Matrix(1e5, 1).add(1));
  expect(() => column.matmul(column, { transposeB: true })).toFailWith('ERR_TOO_LARGE');
  expect(() => new SparseMatrix(1e9, 1e9).toDense()).toFailWith('ERR_TOO_LARGE');
  expect(() => new SparseMatrix(1e9, 1e9).eigen({ largest: 1 })).toFailWith('ERR_TOO_LARGE');
});

test('products whose rows repeat or shift the pattern before them', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 90 }),
      fc.constantFrom(1, 3),
      fc.nat(999),
      (n, group, seed) => {
        // Small whole numbers cancel often, and a zero among them breaks a run of like rows.
        const banded = (offset, step) => {
          const bands = uniform(2 + (seed % 9), seed + offset, -40, 40).map(Math.round);
          const entries = uniform(n * n, seed + offset, -1, 1).map((x, k) => {
            const distance = Math.floor((k % n) / step) - Math.floor(k / n / step);
            return bands.includes(distance) && x < 0.98 ? Math.sign(x) : 0;
          });
          return new Matrix(n, n, entries);
        };
        const [a, b] = [banded(1, group), banded(2, 1)];
        const [p, q] = [a, b].map((m) => SparseMatrix.from(m));
        expect(p.matmul(q).toCSR()).toEqual(SparseMatrix.from(a.matmul(b)).toCSR());
        expect(p.matmul(p).toCSR()).toEqual(SparseMatrix.from(a.matmul(a)).toCSR());
      },
    ),
  );
});
