// Work by row or column, and broadcasting, against plain loops.
import { correlation, Matrix, SparseMatrix, SymmetricMatrix, vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import { uniformSource } from '../support/data.js';
import { table, transposed } from '../support/matrices.js';
import { sameOnAnyThreads } from '../support/threads.js';

const sum = (x) => x.reduce((a, b) => a + b, 0);
const mean = (x) => sum(x) / x.length;
const variance = (x, m = mean(x)) =>
  x.length > 1 ? sum(x.map((v) => (v - m) ** 2)) / (x.length - 1) : NaN;
const fold = (pick) => (x) => (x.length > 0 ? x.reduce((a, b) => pick(a, b)) : NaN);
const [min, max] = [fold(Math.min), fold(Math.max)];
const sorted = (x) => [...Float64Array.from(x).sort()];
const numbers = (x) => x.filter((v) => !Number.isNaN(v));
const REDUCTIONS = { sum, mean, variance, std: (x) => Math.sqrt(variance(x)), min, max };

function median(x) {
  const all = sorted(x);
  return Number.isNaN(all.at(-1) ?? NaN)
    ? NaN
    : (all[(all.length - 1) >> 1] + all[all.length >> 1]) / 2;
}

const SHAPES = [
  [1, 1],
  [3, 5],
  [37, 19],
  [5, 300],
  [2, 2100],
  [2600, 33],
];

describe.each([Float64Array, Float32Array])('%o', (Type) => {
  describe.each(SHAPES)('%i×%i', (rows, cols) => {
    const random = uniformSource(rows + cols);
    const plain = table(rows, cols, () => Math.round(40 * random() - 20) / 4 + 0);
    const gappy = plain.map((row) => row.map((v) => (random() < 0.1 ? NaN : v)));
    const matrixOf = (entries) => new Matrix(rows, cols, Type.from(entries.flat()));
    const linesOf = (entries, by) => (by === 'row' ? entries : transposed(entries));

    test.each(['row', 'column'])('reductions by %s', (by) => {
      for (const [entries, skipNaN] of [
        [plain, false],
        [gappy, false],
        [gappy, true],
      ]) {
        const [a, all] = [matrixOf(entries), linesOf(entries, by)];
        const lines = skipNaN ? all.map(numbers) : all;
        for (const [name, reduce] of Object.entries(REDUCTIONS))
          expect(a[name]({ by, skipNaN }), name).toBeNear(
            lines.map((line) => reduce(line)),
            1e-11,
          );
        expect(a.quantile(0.5, { by, skipNaN })).toBeNear(lines.map(median), 0);
        expect(a.squaredNorms({ by, skipNaN })).toBeNear(
          lines.map((x) => sum(x.map((v) => v * v))),
          0,
        );
        if (lines.some((line) => line.length === 0)) {
          expect(() => a.argmin({ by, skipNaN })).toFailWith('ERR_EMPTY', 'only NaN');
          continue;
        }
        for (const [name, pick] of [
          ['argmin', min],
          ['argmax', max],
        ]) {
          const places = all.map((x, k) =>
            x.findIndex((v, _, __, best = pick(lines[k])) => v === best || Object.is(v, best)),
          );
          expect(a[name]({ by, skipNaN }), name).toEqual(Int32Array.from(places));
        }
      }
    });

    test.each(['row', 'column'])('weights count as repeats, by %s', (by) => {
      const lines = linesOf(gappy, by);
      const weights = lines[0].map((_, i) => 2 + (i % 3));
      const repeated = lines.map((x) => numbers(x.flatMap((v, i) => Array(weights[i]).fill(v))));
      for (const name of ['mean', 'variance', 'std']) {
        const expected = repeated.map((x) => REDUCTIONS[name](x));
        expect(matrixOf(gappy)[name]({ by, weights, skipNaN: true })).toBeNear(expected, 1e-11);
        expect(vec[name](Type.from(lines[0]), { weights, skipNaN: true })).toBeNear(
          expected[0],
          1e-11,
        );
      }
    });

    test.each(['row', 'column'])('transforms by %s', async (by) => {
      const [a, lines] = [matrixOf(plain), linesOf(plain, by)];
      const expectLines = (result, each, tolerance = 0, from = lines) => {
        expect(result.data).toBeInstanceOf(Type);
        expect(result).toBeNear(linesOf(from.map(each), by), tolerance);
      };
      const running = (x, _, __, total = 0) =>
        x.map((v) => {
          total += v;
          return total;
        });
      expectLines(a.cumsum({ by }), running);
      expectLines(await matrixOf(gappy).sortAsync({ by }), sorted, 0, linesOf(gappy, by));
      const divided = (x, size, center = 0) => x.map((v) => (v - center) / (size === 0 ? 1 : size));
      expectLines(a.normalize({ by }), (x) => divided(x, Math.hypot(...x)), 1e-7);
      expectLines(a.normalize({ by, unit: 'sum' }), (x) => divided(x, sum(x.map(Math.abs))), 1e-7);
      expectLines(a.standardize({ by }), (x) => divided(x, Math.sqrt(variance(x)), mean(x)), 1e-6);
      const k = Math.min(3, lines[0].length);
      const best = lines.map((x) => [...x.keys()].sort((i, j) => x[j] - x[i]).slice(0, k));
      expect(a.topK(k, { by })).toEqual({
        indices: Int32Array.from(best.flat()),
        values: Type.from(best.flatMap((places, line) => places.map((i) => lines[line][i]))),
      });
      expect(a.quantile([0, 1], { by })).toBeNear([lines.map(min), lines.map(max)], 0);
    });

    test('a row and a column are broadcast', () => {
      const [row, column] = [Type.from(plain[0], (v) => v + 9), Type.from(plain, (x) => x[0] - 9)];
      const [a, tall] = [matrixOf(plain), new Matrix(rows, 1, column)];
      const each = (entry) =>
        Type.from(table(rows, cols, (i, j) => entry(plain[i][j], row[j], column[i])).flat());
      expect(a.sub(row).data).toEqual(each((x, r) => x - r));
      expect(a.div(tall).data).toEqual(each((x, _, c) => x / c));
      expect(a.hadamard(new Matrix(1, cols, row)).data).toEqual(each((x, r) => x * r));
      expect(a.addScaled(2, tall).data).toEqual(each((x, _, c) => x + 2 * c));
      expect(vec.compile('(x - r) * c')({ x: a, r: row, c: tall }).data).toEqual(
        each((x, r, c) => (x - r) * c),
      );
      expect(vec.compile('r + c')({ r: row, c: tall }).data).toEqual(each((_, r, c) => r + c));
      expect(vec.compile('sum(x * r)')({ x: plain, r: [...row] })).toBe(
        sum([...each((x, r) => x * r)]),
      );
      expect(a.add([...row], a).data).toEqual(each((x, r) => x + r));
    });
  });
});

test.each([1e-200, 1e200, 5e307])('lines of size %d neither overflow nor underflow', (size) => {
  for (const n of [3, 300]) {
    const a = Matrix.from(table(n, 2, (i, j) => (j === 0 ? size * (1 + (i % 3)) : 7)));
    const spread = size * Math.sqrt(2 / 3);
    for (const [m, by] of [
      [a, 'column'],
      [a.transpose(), 'row'],
    ]) {
      expect(vec.div(m.mean({ by }), [2 * size, 7])).toBeNear([1, 1], 1e-15);
      expect(vec.div(m.std({ by, ddof: 0 }), spread)).toBeNear([1, 0], 1e-14);
      expect(vec.div(m.std({ by, ddof: 0, weights: Array(n).fill(1e300) }), spread)).toBeNear(
        [1, 0],
        1e-14,
      );
      if (size < 1e300) expect(m.normalize({ by }).squaredNorms({ by })).toBeNear([1, 1], 1e-14);
    }
  }
});

test('columns keep their digits beside a large offset, on any number of threads', () => {
  const a = new Matrix(
    60_000,
    2,
    Float64Array.from({ length: 120_000 }, (_, k) => 1.7e12 + (k % 3)),
  );
  expect(sameOnAnyThreads(() => a.variance({ by: 'column', ddof: 0 }))).toBeNear(
    [2 / 3, 2 / 3],
    1e-13,
  );
  expect(Matrix.from([[1e16], [1], [-1e16], [1]]).mean({ by: 'column' })[0]).toBe(0.5);
});

test('whole matrices of every kind skip NaN', () => {
  const rows = [
    [3, NaN],
    [NaN, -4],
  ];
  const skip = { skipNaN: true };
  for (const a of [Matrix.from(rows), SymmetricMatrix.from(rows), SparseMatrix.from(rows)])
    expect([
      a.sum(skip),
      a.norm('frobenius', skip),
      a.norm('one', skip),
      a.norm('max', skip),
      a.norm('max'),
    ]).toEqual([-1, 5, 4, 4, NaN]);
  const a = Matrix.from(rows);
  expect([
    a.mean(skip),
    a.argmin(skip),
    a.quantile(1, skip),
    a.dot(a, skip),
    a.variance(skip),
  ]).toEqual([-0.5, 3, 3, 25, 24.5]);
});

test('shapes that do not fit are named, with the remedy', () => {
  const a = new Matrix(3, 2);
  expect(() => a.sub([1, 2, 3])).toFailWith('ERR_DIMENSION', 'new Matrix(3, 1, b)');
  expect(() => vec.compile('x + y')({ x: a, y: new Matrix(2, 2) })).toFailWith(
    'ERR_DIMENSION',
    'y must be 3×2',
  );
  expect(() => a.mean({ by: 'row', weights: [1] })).toFailWith('ERR_DIMENSION', 'weights');
  expect(() => vec.std([1, 2], { weights: [0.5, 0.5] })).toFailWith('ERR_INVALID_VALUE', 'ddof: 0');
  expect(() => vec.mean([1, 2], { weights: [1, -1] })).toFailWith(
    'ERR_INVALID_VALUE',
    'weights[1]',
  );
  expect(new Matrix(0, 2).sub([1, 2]).mean({ by: 'column' })).toBeNear([NaN, NaN], 0);
  expect(new Matrix(2, 0).sub(new Matrix(2, 1)).sum({ by: 'row' })).toBeNear([0, 0], 0);
});

test('Spearman’s correlation is Pearson’s of the mean ranks', () => {
  const data = [
    [10, 5],
    [20, 5],
    [1e9, 7],
    [30, 1],
    [20, 9],
  ];
  const ranks = [
    [1, 2.5],
    [2.5, 2.5],
    [5, 4],
    [4, 1],
    [2.5, 5],
  ];
  expect(correlation(data, { method: 'spearman' })).toBeNear(correlation(ranks), 1e-15);
  expect(
    correlation(
      [
        [1, 1],
        [NaN, 2],
        [3, 3],
      ],
      { method: 'spearman' },
    ).get(0, 1),
  ).toBeNaN();
  expect(() => correlation(data, { method: 'kendall' })).toFailWith(
    'ERR_INVALID_VALUE',
    'spearman',
  );
});
