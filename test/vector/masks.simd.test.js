import { vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import { uniformSource } from '../support/data.js';
import { expectSame } from '../support/same.js';

const random = uniformSource(3);
const pick = (values) => values[Math.floor(random() * values.length)];

// Around a word of flags and a converted piece, and long enough for several threads.
const LENGTHS = [0, 1, 63, 64, 65, 200, 2047, 2049, 70_001];

/** A view that starts off the cache lines. */
const filled = (Type, n, value) => Type.from({ length: n + 1 }, value).subarray(1);

const COMPARISONS = {
  less: (a, b) => a < b,
  lessEqual: (a, b) => a <= b,
  greater: (a, b) => a > b,
  greaterEqual: (a, b) => a >= b,
  equal: (a, b) => a === b,
  notEqual: (a, b) => a !== b,
};
const VALUES = [-2, -0, 0, 0.5, 1, 3, NaN, Infinity, -Infinity];

test.each([
  [Float64Array, Float64Array],
  [Float32Array, Float32Array],
  [Int32Array, Float32Array],
])('comparisons of %o and %o are JavaScript’s', (Left, Right) => {
  for (const n of LENGTHS) {
    const [x, y] = [Left, Right].map((Type) => filled(Type, n, () => pick(VALUES)));
    const flags = (holds) => new Uint8Array(n).map((_, i) => holds(x[i], y[i]));
    for (const [name, holds] of Object.entries(COMPARISONS)) {
      expectSame(vec[name](x, y), flags(holds));
      expectSame(
        vec[name](x, 1),
        flags((a) => holds(a, 1)),
      );
      expectSame(
        vec[name](0, y),
        flags((_, b) => holds(0, b)),
      );
    }
    expectSame(vec.isNaN(x), flags(Number.isNaN));
    expectSame(vec.isFinite(x), flags(Number.isFinite));
  }
});

describe.each([
  [Uint8Array, [1, 2, 128, 255]],
  [Int8Array, [1, -128]],
  [Int32Array, [1, 256, -(2 ** 31)]],
  [Float32Array, [1, NaN]],
  [Float64Array, [1e-300, NaN, -1]],
])('a mask in a %o', (Type, truths) => {
  const maskOf = (n, density) => filled(Type, n, () => (random() < density ? pick(truths) : -0));

  test('combines with another, also in place', () => {
    for (const n of LENGTHS) {
      const [a, b] = [maskOf(n, 0.5), filled(Uint8Array, n, () => pick([0, 4]))];
      const flags = (holds) => new Uint8Array(n).map((_, i) => holds(a[i] !== 0, b[i] !== 0));
      const either = flags((p, q) => p || q);
      expectSame(
        vec.logicalNot(a),
        flags((p) => !p),
      );
      expectSame(
        vec.logicalAnd(a, b),
        flags((p, q) => p && q),
      );
      expectSame(vec.logicalOr(a, b, b), either);
    }
  });

  test.each([0, 0.02, 0.5, 0.98, 1])('of density %d counts, locates and filters', (density) => {
    for (const n of LENGTHS) {
      const mask = maskOf(n, density);
      const kept = new Int32Array(mask.keys()).filter((i) => mask[i] !== 0);
      expect(vec.count(mask)).toBe(kept.length);
      expectSame(vec.nonzero(mask), kept);
      for (const Values of [Float64Array, Float32Array])
        expectSame(vec.filter(new Values(vec.ramp(n)), mask), new Values(kept));
    }
  });
});

test('a formula gives the bits of a plain loop, wherever its result starts and however long it is', () => {
  const f = vec.compile('(x + a) * (y - a) - (x - y) / (y + 2) + x*x');
  for (const n of [255, 257, 2050, 3001, 70_003, 600_001]) {
    const [x, y, out] = [0, 1, 2].map(() => filled(Float64Array, n, random));
    const wanted = x.map((v, i) => (v + 3) * (y[i] - 3) - (v - y[i]) / (y[i] + 2) + v * v);
    expectSame(f({ a: 3, x, y }), wanted);
    expectSame(f({ a: 3, x, y }, out), wanted);
    expectSame(f({ a: 3, x, y }, x), wanted);
  }
});
