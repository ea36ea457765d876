import { vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import { uniform } from '../support/data.js';
import { sameOnAnyThreads } from '../support/threads.js';

function roundToEven(x) {
  const up = Math.round(x);
  return up - x === 0.5 && up % 2 !== 0 ? up - 1 : up;
}

const UNARY = {
  abs: Math.abs,
  neg: (x) => -x,
  sqrt: Math.sqrt,
  floor: Math.floor,
  ceil: Math.ceil,
  trunc: Math.trunc,
  round: roundToEven,
};
const BINARY = {
  add: (x, y) => x + y,
  sub: (x, y) => x - y,
  mul: (x, y) => x * y,
  div: (x, y) => x / y,
  minimum: Math.min,
  maximum: Math.max,
};
const COMPARISONS = {
  less: (x, y) => x < y,
  lessEqual: (x, y) => x <= y,
  greater: (x, y) => x > y,
  greaterEqual: (x, y) => x >= y,
  equal: (x, y) => x === y,
  notEqual: (x, y) => x !== y,
};
const SPECIAL = [
  0,
  0.25,
  0.5,
  1.5,
  2.5,
  2 ** 23 + 1,
  2 ** 52 + 1,
  1e300,
  5e-324,
  1e-45,
  Infinity,
  NaN,
].flatMap((v) => [v, -v]);
const LENGTHS = [...Array(36).keys(), 63, 64, 65, 127, 128, 129, 130, 131, 513];

/** Each length at several misalignments, then all pairs of special values. */
function* cases(Type) {
  for (const n of LENGTHS) {
    yield [1, 2].map((seed) =>
      new Type(uniform(n + 5, seed + n, -9, 9)).subarray((n + seed) % 5).subarray(0, n),
    );
  }
  yield [
    Type.from(SPECIAL.flatMap((x) => SPECIAL.map(() => x))),
    Type.from(SPECIAL.flatMap(() => SPECIAL)),
  ];
}

describe.each([Float64Array, Float32Array])('%o', (Type) => {
  test.each(Object.entries(UNARY))('%s matches a plain loop', (name, f) => {
    for (const [x] of cases(Type)) {
      const expected = x.map((value) => f(value));
      expect(vec[name](x)).toEqual(expected);
      expect(vec[name](x, x)).toEqual(expected);
    }
  });

  test.each(Object.entries(BINARY))(
    '%s matches a plain loop, with scalars and in place',
    (name, f) => {
      for (const [x, y] of cases(Type)) {
        const expected = x.map((value, i) => f(value, y[i]));
        expect(vec[name](x, y)).toEqual(expected);
        expect(vec[name](x, 0.75)).toEqual(x.map((value) => f(value, 0.75)));
        expect(vec[name](-3, y)).toEqual(y.map((value) => f(-3, value)));
        expect(vec[name](x, y, y)).toEqual(expected);
      }
    },
  );

  test.each(Object.entries(COMPARISONS))('%s gives a mask', (name, f) => {
    for (const [x, y] of cases(Type))
      expect(vec[name](x, y)).toEqual(Uint8Array.from(x, (value, i) => f(value, y[i])));
  });

  test('axpy, clamp and select match plain loops', () => {
    for (const [x, y] of cases(Type)) {
      expect(vec.clamp(x, -1, 2)).toEqual(x.map((value) => Math.min(Math.max(value, -1), 2)));
      expect(vec.select(vec.less(x, y), x, 7)).toEqual(
        x.map((value, i) => (value < y[i] ? value : 7)),
      );
      const expected = x.map((value) => 3 * value).map((product, i) => product + y[i]);
      expect(vec.axpy(3, x, y)).toBe(y);
      expect(y).toEqual(expected);
    }
  });

  test('writes nothing outside out', () => {
    for (const n of LENGTHS) {
      const padded = new Type(n + 40).fill(7);
      vec.exp(new Type(n), padded.subarray(19, 19 + n));
      vec.mul(new Type(n), 2, padded.subarray(19, 19 + n));
      expect(padded).toEqual(padded.map((_, i) => (i < 19 || i >= 19 + n ? 7 : 0)));
    }
  });

  test.each(['sin', 'cos', 'exp', 'log', 'tanh', 'lgamma', 'pow'])(
    'an element of %s does not depend on its neighbours, its place or the thread count',
    (name) => {
      const apply = (x) => (name === 'pow' ? vec.pow(x, 2.5) : vec[name](x));
      const plain = new Type(uniform(9003, 1, 0, 30));
      const rare = [1e30, NaN, -Infinity, 0, -3, 1e-40, -730, Math.PI];
      const x = plain.map((v, i) => (i % 97 === 5 || (i > 7000 && i % 3 === 0) ? rare[i % 8] : v));
      const [all, quick] = [sameOnAnyThreads(() => apply(x)), apply(plain)];
      const alone = (i) => (x[i] === plain[i] ? quick[i] : apply(x.subarray(i, i + 1))[0]);
      expect(all.findIndex((value, i) => !Object.is(value, alone(i)))).toBe(-1);
      for (const i of [0, 4, 6, 7, 4095, 9002])
        expect(apply(plain.subarray(i, i + 1))[0]).toBe(quick[i]);
    },
  );

  test('results too large for the cache are right', () => {
    const n = 2 ** 24 / Type.BYTES_PER_ELEMENT + 3;
    const out = vec.add(vec.ramp(n, 0, 1, new Type(n)), 1, new Type(n + 1).subarray(1));
    expect(out.every((value, i) => value === i + 1)).toBe(true);
  });
});

test('mixed types compute in double precision', () => {
  const single = new Float32Array(uniform(1500, 1));
  const integers = Int16Array.from(single, (value) => value * 1000);
  expect(vec.mul(single, integers)).toEqual(
    Float64Array.from(single, (value, i) => value * integers[i]),
  );
  expect(vec.add(Float32Array.of(1), [1e-10])).toEqual(Float64Array.of(1 + 1e-10));
  expect(vec.less(Int32Array.of(2 ** 24), 2 ** 24 + 1)).toEqual(Uint8Array.of(1));
});

test('select takes booleans, scalars, and a double mask for single data', () => {
  expect(vec.select([true, false], 1, -1)).toEqual(Float64Array.of(1, -1));
  expect(vec.select([1e-300, 0], Float32Array.of(1, 2), 9)).toEqual(Float32Array.of(1, 9));
});

test('two scalars fill out', () => {
  expect(vec.add(1, 2, new Float32Array(2))).toEqual(Float32Array.of(3, 3));
});
