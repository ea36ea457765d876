import { vec } from 'corvec';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { uniform } from '../support/data.js';
import { sameOnAnyThreads } from '../support/threads.js';

const total = (x) => x.reduce((sum, value) => sum + value, 0);
const LENGTHS = [...Array(140).keys()].slice(2).concat(4096, 4097, 12_289, 200_003);

describe.each([Float64Array, Float32Array])('%o', (Type) => {
  test('sums of small integers are exact at every length', () => {
    for (const n of LENGTHS) {
      const [x, y] = [1, 2].map((seed) =>
        new Type(uniform(n + 1, seed, -99, 99).map(Math.round)).subarray(1),
      );
      const squares = total(x.map((value) => value * value));
      expect(vec.sum(x)).toBe(total(x));
      expect(vec.dot(x, y)).toBe(total(x.map((value, i) => value * y[i])));
      expect(vec.normSquared(x)).toBe(squares);
      expect(vec.norm(x)).toBe(Math.sqrt(squares));
      expect(vec.mean(x)).toBe(total(x) / n);
      const variance = (n * squares - total(x) ** 2) / n / (n - 1);
      expect(vec.variance(x)).toBeNear(variance, 1e-14 * variance);
      expect(vec.std(x, { ddof: 0 })).toBeNear(Math.sqrt((variance * (n - 1)) / n), 1e-12);
    }
  });

  test('extremes follow Math.min and Math.max, and report the first place', () => {
    const element = fc.oneof(
      { arbitrary: fc.integer({ min: -5, max: 5 }), weight: 60 },
      fc.constantFrom(NaN, Infinity, -Infinity, -0),
    );
    fc.assert(
      fc.property(fc.array(element, { minLength: 1, maxLength: 150, size: 'max' }), (list) => {
        const x = Type.from(list);
        const placeOf = (extreme) =>
          x.findIndex((value) => value === extreme || Number.isNaN(value));
        expect([vec.min(x), vec.max(x)]).toEqual([Math.min(...x), Math.max(...x)]);
        expect([vec.argmin(x), vec.argmax(x)]).toEqual([
          placeOf(Math.min(...x)),
          placeOf(Math.max(...x)),
        ]);
      }),
    );
  });

  test('extremes are found in any block of a long vector', () => {
    const x = new Type(300_000);
    [x[140_000], x[290_000], x[299_999]] = [-1, -1, 2];
    expect([vec.argmin(x), vec.argmax(x)]).toEqual([140_000, 299_999]);
    [x[200_000], x[280_000]] = [NaN, NaN];
    expect([vec.argmin(x), vec.argmax(x), vec.min(x), vec.max(x)]).toEqual([
      200_000,
      200_000,
      NaN,
      NaN,
    ]);
  });

  test('the thread count does not change a bit', () => {
    const x = new Type(uniform(700_001, 3, -1, 1));
    sameOnAnyThreads(() => [
      vec.sum(x),
      vec.dot(x, x),
      vec.mean(x),
      vec.std(x),
      vec.norm(x),
      vec.trapezoid(x),
    ]);
    sameOnAnyThreads(() => vec.cumsum(x));
  });

  test('running sums and integrals match plain loops, also in place', () => {
    for (const n of [0, 1, 2, 77, 200_003]) {
      const y = new Type(uniform(n, 1, -9, 9).map(Math.round));
      const x = vec.cumsum(uniform(n, 2, 1, 4).map(Math.floor));
      const running = (term) => {
        let sum = 0;
        return y.map((value, i) => {
          sum += term(value, i);
          return sum;
        });
      };
      const integral = running((value, i) =>
        i === 0 ? 0 : ((x[i] - x[i - 1]) * (value + y[i - 1])) / 2,
      );
      expect(vec.runningIntegral(y, x)).toBeNear(integral, 0);
      expect(vec.trapezoid(y, x)).toBe(integral.at(-1) ?? 0);
      const sums = running((value) => value);
      const even = vec.runningIntegral(y, vec.ramp(n, 0, 0.5));
      const copy = y.slice();
      expect(vec.runningIntegral(copy, 0.5, copy)).toBeNear(even, 0);
      expect(vec.cumsum(y, y)).toBeNear(sums, 0);
    }
  });
});

test('single precision is accumulated in double', () => {
  expect(vec.sum(new Float32Array(2 ** 20 + 1).fill(1).fill(2 ** 30, 0, 1))).toBe(
    2 ** 30 + 2 ** 20,
  );
});

test('rounding errors do not build up', () => {
  const tenths = new Float64Array(1e6).fill(0.1);
  expect(vec.sum(tenths)).toBeNear(1e5, 1e-9);
  expect(vec.cumsum(tenths).at(-1)).toBe(1e5);
  expect([vec.mean(tenths), vec.variance(tenths)]).toEqual([0.1, 0]);
  expect(vec.variance([1e15 + 1, 1e15 + 2, 1e15 + 3])).toBe(1);
  expect(vec.mean([1e100, 3, -1e100])).toBe(1);
});

test('nothing overflows or underflows on the way', () => {
  for (const scale of [2 ** 1020, 2 ** 600, 2 ** -600, 2 ** -1074]) {
    expect(vec.norm([3 * scale, 4 * scale])).toBe(5 * scale);
    expect(vec.std([2 * scale, 4 * scale, 6 * scale])).toBe(2 * scale);
  }
  expect(vec.mean(new Float64Array(100).fill(1.5e308))).toBe(1.5e308);
  expect(vec.norm(Float32Array.of(3 * 2 ** 120, 4 * 2 ** 120))).toBe(5 * 2 ** 120);
});

test('infinities and NaN propagate', () => {
  expect([vec.sum([1, Infinity]), vec.mean([1, -Infinity]), vec.norm([1, -Infinity])]).toEqual([
    Infinity,
    -Infinity,
    Infinity,
  ]);
  expect([
    vec.mean([Infinity, -Infinity]),
    vec.norm([NaN, 1]),
    vec.variance([1, Infinity]),
  ]).toEqual([NaN, NaN, NaN]);
  expect(vec.cumsum([1, Infinity, 1, NaN])).toEqual(Float64Array.of(1, Infinity, Infinity, NaN));
});

test('empty and single vectors', () => {
  expect([vec.sum([]), vec.dot([], []), vec.norm([]), vec.mean([]), vec.variance([1])]).toEqual([
    0,
    0,
    0,
    NaN,
    NaN,
  ]);
  for (const name of ['min', 'max', 'argmin', 'argmax'])
    expect(() => vec[name]([])).toFailWith('ERR_EMPTY', 'x');
});
