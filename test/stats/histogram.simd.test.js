import { histogram, Matrix, vec } from 'corvec';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { uniform } from '../support/data.js';
import { sameOnAnyThreads } from '../support/threads.js';

/** The bin of a value by each rule, or -1. */
const RULES = {
  edges: (edges, v) =>
    v === edges.at(-1)
      ? edges.length - 2
      : v > edges.at(-1)
        ? -1
        : edges.findLastIndex((edge) => edge <= v),
  upperLimits: (limits, v) => limits.findIndex((limit) => v <= limit),
  lowerLimits: (limits, v) => limits.findLastIndex((limit) => v >= limit),
};

function expectCounts(result, x, binOf) {
  const counts = new Float64Array(result.edges.length - 1);
  const numbers = [...x].filter((value) => !Number.isNaN(value));
  for (const value of numbers) counts[binOf(value)]++;
  expect(result.counts).toBeNear(counts, 0);
  expect([result.nan, result.outside]).toEqual([
    x.length - numbers.length,
    numbers.length - vec.sum(counts),
  ]);
}

const around = (values) =>
  [...values].flatMap((v) => [v, v * (1 + 2 ** -52), v * (1 - 2 ** -53), v + 5e-324, v - 5e-324]);
const ODD = [NaN, Infinity, -Infinity, 0, -0, Number.MAX_VALUE, -Number.MAX_VALUE];

test.each(Object.keys(RULES))('%s of any spacing match a linear search', (mode) => {
  const limit = fc.oneof(
    fc.double({ noNaN: true }),
    fc.integer({ min: -9, max: 9 }),
    fc.constantFrom(Infinity, -Infinity),
  );
  const limits = fc.uniqueArray(limit, {
    minLength: 2,
    maxLength: 40,
    comparator: 'IsStrictlyEqual',
  });
  fc.assert(
    fc.property(limits, fc.array(fc.double()), (list, others) => {
      list.sort((a, b) => (a < b ? -1 : 1));
      const x = [...around(list), ...others, ...ODD];
      expectCounts(histogram(x, { [mode]: list }), x, (v) => RULES[mode](list, v));
    }),
    { numRuns: 300 },
  );
});

test.each([
  ['random', uniform(100, 1).sort()],
  ['logarithmic', vec.exp(vec.linspace(-30, 0, 100))],
  ['clustered', Float64Array.of(0, ...vec.linspace(0.5, 0.5 + 1e-9, 98), 1)],
])('long data over %s edges', (_, edges) => {
  const x = uniform(70_001, 2, -0.1, 1.1).map((v, i) =>
    i % 3 ? v : edges[i % 100] * (1 + (v - 0.5) * 1e-11),
  );
  expectCounts(histogram(x, { edges }), x, (v) => RULES.edges(edges, v));
});

test('equal bins agree with the edges that are returned', () => {
  const end = fc.double({ min: -1e6, max: 1e6, noNaN: true });
  fc.assert(
    fc.property(
      end,
      fc.double({ min: 1e-3, max: 1e6, noNaN: true }),
      fc.integer({ min: 1, max: 60 }),
      (low, width, bins) => {
        const options = { bins, range: [low, low + width] };
        const { edges } = histogram([], options);
        const x = [...around(edges), ...ODD];
        expectCounts(histogram(x, options), x, (v) => RULES.edges(edges, v));
      },
    ),
  );
  expect(histogram([1], { bins: 10, range: [0.9, 1.1] }).counts.indexOf(1)).toBe(5);
  expect(histogram(vec.ramp(100), { bins: 100, range: [0, 100] }).counts).toEqual(
    new Float64Array(100).fill(1),
  );
});

test.each([
  ['equal bins', vec.linspace(-3, 5, 101)],
  ['equal bins far from 0', vec.linspace(1e15, 1e15 + 40, 31)],
  ['nearly equal bins', vec.add(vec.ramp(50), uniform(50, 1, 0, 0.05))],
  ['uneven bins', uniform(200, 2).sort()],
  [
    'clustered bins',
    uniform(200, 3)
      .map((v, i) => (i % 2 ? v : 0.5 + v * 1e-9))
      .sort(),
  ],
])('long data in %s match a linear search, with few values on an edge', (_, edges) => {
  const margin = (edges.at(-1) - edges[0]) / 10;
  const x = uniform(20_011, 4, edges[0] - margin, edges.at(-1) + margin);
  const special = [...around(edges), ...ODD];
  for (let k = 0; k < 20; k++) x[701 * k] = special.at(-1 - 3 * k);
  x.set(special, 15_000);
  expectCounts(histogram(x, { edges }), x, (v) => RULES.edges(edges, v));
});

test('the default range spans the finite values', () => {
  expect(histogram([NaN, 2, Infinity, 4, 3], { bins: 2 })).toMatchObject({
    counts: Float64Array.of(1, 2),
    edges: Float64Array.of(2, 3, 4),
    outside: 1,
    nan: 1,
  });
  expect(histogram([5], { bins: 1 }).edges).toEqual(Float64Array.of(4.5, 5.5));
  expect(histogram([]).edges).toEqual(vec.linspace(0, 1, 11));
  expect(histogram([-1.7e308, 1.7e308], { bins: 2 }).counts).toEqual(Float64Array.of(1, 1));
  expect(vec.sum(histogram([0, 1e-317]).counts)).toBe(2);
  expect(() => histogram([1], { range: [2 ** 53, 2 ** 53 + 2] })).toFailWith(
    'ERR_INVALID_VALUE',
    'too few doubles',
  );
});

test('a value goes to the nearest centre, and a tie to the lower one', () => {
  const result = histogram([-Infinity, 1, 1 + 2 ** -52, 3.5, 4, Infinity, NaN], {
    centers: [0, 2, 5],
  });
  expect(result).toMatchObject({ counts: Float64Array.of(2, 2, 2), outside: 0, nan: 1 });
  // 0.2 is the rounded midpoint, yet lies nearer to 0.3.
  expect(histogram([0.2], { centers: [0.1, 0.3] }).counts).toEqual(Float64Array.of(0, 1));
  for (const centers of [
    [1, 1 + 2 ** -52, 1 + 2 ** -51],
    [5e-324, 1e-323, 1.5e-323],
    [1e308, 1.5e308, 1.7e308],
  ]) {
    expect(histogram(centers, { centers }).counts).toEqual(Float64Array.of(1, 1, 1));
  }
  expect(histogram([-9, 9], { centers: [0] }).counts).toEqual(Float64Array.of(2));
});

test.each([
  'int8',
  'uint8',
  'uint8clamped',
  'int16',
  'uint16',
  'int32',
  'uint32',
  'float32',
  'int64',
  'uint64',
])('counts %s', (type) => {
  const x = vec.convert(
    vec.ramp(1200).map((i) => i % 4),
    type,
  );
  expect(histogram(x, { bins: 3 }).counts).toEqual(Float64Array.of(300, 300, 600));
});

test('weights are summed, the same way on any number of threads', () => {
  const result = histogram([0, 0.5, 1.5, 7, NaN], { edges: [0, 1, 2], weights: [1, 2, -4, 8, 16] });
  expect(result).toMatchObject({ counts: Float64Array.of(3, -4), outside: 8, nan: 16 });
  const [x, weights] = [uniform(300_000, 1), uniform(300_000, 2)];
  expect(vec.sum(sameOnAnyThreads(() => histogram(x, { weights }).counts))).toBeNear(
    vec.sum(weights),
    1e-8,
  );
});

test('density integrates to 1, and the cumulative form ends in 1', () => {
  const result = histogram([0, 1, 1, 3, 99], { edges: [0, 2, 6] });
  expect([result.density(), result.cumulative()]).toEqual([
    Float64Array.of(0.375, 0.0625),
    Float64Array.of(0.75, 1),
  ]);
  expect(histogram([-5, 1, 2, 3], { upperLimits: [0, 2, 4] }).density()).toEqual(
    Float64Array.of(0.125, 0.25, 0.125),
  );
  expect(histogram([0, 4], { centers: [0, 4] }).density()).toEqual(Float64Array.of(0.125, 0.125));
});

test('rows and columns of a matrix share their bins', () => {
  const matrix = new Matrix(700, 130, uniform(700 * 130, 1));
  const options = { bins: 7, range: [vec.min(matrix.data), vec.max(matrix.data)] };
  const weights = uniform(700, 2);
  const [rows, columns] = [
    histogram(matrix, { bins: 7, by: 'row' }),
    histogram(matrix, { bins: 7, by: 'column', weights }),
  ];
  expect([rows.length, columns.length]).toEqual([700, 130]);
  for (const i of [0, 77, 129]) {
    expect(rows[i]).toEqual(histogram(matrix.row(i), options));
    expect(columns[i]).toEqual(histogram(matrix.col(i), { ...options, weights }));
  }
  expect(histogram(matrix, options)).toEqual(histogram(matrix.data, options));
});

test.each([
  [{ edges: [0, 2, 1] }, 'ERR_NOT_SORTED', 'edges[2] is 1 after 2'],
  [{ upperLimits: [1, 1] }, 'ERR_NOT_SORTED', 'upperLimits[1]'],
  [{ lowerLimits: [NaN] }, 'ERR_NOT_SORTED', 'lowerLimits[0]'],
  [{ centers: [0, Infinity] }, 'ERR_NOT_FINITE', 'centers[1]'],
  [{ edges: [0] }, 'ERR_INVALID_VALUE', 'edges'],
  [{ range: [1, 0] }, 'ERR_NOT_SORTED', 'range'],
  [{ range: [0, Infinity] }, 'ERR_NOT_FINITE', 'range[1]'],
  [{ bins: 0 }, 'ERR_INVALID_VALUE', 'bins'],
  [{ bins: 1e12 }, 'ERR_TOO_LARGE', 'bins'],
  [{ bins: 2, edges: [0, 1] }, 'ERR_INVALID_VALUE', 'only one'],
  [{ weights: [1] }, 'ERR_DIMENSION', 'weights'],
  [{ by: 'row' }, 'ERR_INVALID_TYPE', 'Matrix'],
])('%j is refused', (options, code, text) => {
  expect(() => histogram([1, 2], options)).toFailWith(code, text);
});
