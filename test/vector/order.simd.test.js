import { vec } from 'corvec';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { uniform } from '../support/data.js';
import { sameOnAnyThreads } from '../support/threads.js';

const SPECIAL = [0, -0, NaN, Infinity, -Infinity, Number.MAX_VALUE, -Number.MAX_VALUE, 5e-324, 1];
const values = fc.array(fc.oneof(fc.double(), fc.constantFrom(...SPECIAL)), {
  maxLength: 300,
  size: 'max',
});
const n = 150_001;
const SHAPES = {
  random: () => uniform(n, 1, -1, 1),
  ascending: () => vec.ramp(n),
  descending: () => vec.ramp(n, 0, -1),
  constant: () => new Float64Array(n).fill(3),
  'few distinct': () => uniform(n, 2, -2, 2).map(Math.round),
  'mostly the largest, and tiny': () => uniform(n, 4).map((v) => Math.min(v, 0.01) * 1e-20),
  special: () => uniform(n, 3, -1, 1).map((v, i) => (i % 5 ? v : SPECIAL[i % SPECIAL.length])),
};

function stableOrder(x) {
  const compare = (a, b) => Number.isNaN(a) - Number.isNaN(b) || (a > b) - (a < b);
  return Int32Array.from(x.keys()).sort((i, j) => compare(x[i], x[j]) || i - j);
}

describe.each([Float64Array, Float32Array])('%o', (Type) => {
  test('sort and argsort agree with the built-in sort', () => {
    fc.assert(
      fc.property(values, (list) => {
        const x = Type.from(list);
        expect(vec.sort(x)).toEqual(x.slice().sort());
        expect(vec.argsort(x)).toEqual(stableOrder(x));
      }),
    );
  });

  test('sorts every short length, and leaves the neighbours alone', () => {
    for (let length = 0; length < 900; length += length < 270 ? 1 : 7) {
      const x = new Type(uniform(length + 2, length + 1, -1, 1));
      if (length % 3 === 0) vec.round(vec.mul(x, 4, x), x);
      const expected = x.slice();
      expected.subarray(1, -1).sort();
      vec.sort(x.subarray(1, -1), x.subarray(1, -1));
      expect(Buffer.from(x.buffer).equals(Buffer.from(expected.buffer)), `${length}`).toBe(true);
    }
  });

  test.each(Object.keys(SHAPES))('sorts long %s data', (shape) => {
    const x = new Type(SHAPES[shape]());
    const expected = x.slice().sort();
    const differs = (sorted) => sorted.some((value, i) => !Object.is(value, expected[i]));
    expect(differs(sameOnAnyThreads(() => vec.sort(x)))).toBe(false);
    expect(sameOnAnyThreads(() => vec.argsort(x))).toBeNear(stableOrder(x), 0);
    expect(vec.sort(x, x)).toBe(x);
    expect(differs(x)).toBe(false);
  });
});

test('quantiles interpolate between order statistics', () => {
  expect(vec.quantile([4, 1, 3, 2], [0, 0.25, 0.5, 1])).toEqual(Float64Array.of(1, 1.75, 2.5, 4));
  expect(vec.quantile([7], 0.3)).toBe(7);
  expect(vec.quantile([1, NaN], 0)).toBeNaN();
  expect(vec.quantile([-1.5e308, 1.5e308], 0.5)).toBe(0);
  expect(vec.quantile([1, 2, Infinity], [0.5, 0.75, 1])).toEqual(
    Float64Array.of(2, Infinity, Infinity),
  );
});

test('quantile refuses an empty vector and a level outside [0, 1]', () => {
  expect(() => vec.quantile([], 0.5)).toFailWith('ERR_EMPTY', 'x');
  for (const q of [-0.1, 1.1, NaN])
    expect(() => vec.quantile([1], q)).toFailWith('ERR_INVALID_VALUE', 'q');
});

test('median and rank agree with counting', async () => {
  const x = Array.from({ length: 301 }, (_, i) => ((i * 37) % 101) - 50);
  const ranks = x.map((a) => x.reduce((sum, b) => sum + (b < a) + (b === a) / 2, 0.5));
  expect(vec.rank(Float32Array.from(x))).toEqual(Float64Array.from(ranks));
  expect(await vec.rankAsync([NaN, 0, -0, -Infinity])).toEqual(Float64Array.of(NaN, 2.5, 2.5, 1));
  expect([x, [1, 4], [1, NaN]].map(vec.median)).toEqual([
    x.toSorted((a, b) => a - b)[150],
    2.5,
    NaN,
  ]);
  expect(() => vec.median([])).toFailWith('ERR_EMPTY');
  expect(() => vec.rank(x, { ties: 'min' })).toFailWith('ERR_INVALID_TYPE', 'no options');
});
