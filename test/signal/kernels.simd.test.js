import { complex, signal } from 'corvec';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { convolution, exactSum, listOf, noise, relativeError } from './reference.js';

const METHODS = ['auto', 'direct', 'fft', 'overlap-add'];

describe.each(METHODS)('convolution by the method %s', (method) => {
  test('agrees with the sums, in every mode', () => {
    const sizes = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 1, max: 700 }));
    const property = fc.property(sizes, sizes, (n, m) => {
      const [x, h] = [noise(n, 1), noise(m, 2)];
      const full = convolution(x, h);
      const parts = {
        full,
        same: full.subarray((m - 1) >> 1, ((m - 1) >> 1) + n),
        valid: full.subarray(Math.min(n, m) - 1, Math.max(n, m)),
      };
      for (const [mode, wanted] of Object.entries(parts)) {
        expect(signal.convolve(x, h, { mode, method })).toBeNear(wanted, 1e-13);
        expect(signal.correlate(x, h.toReversed(), { mode, method })).toBeNear(wanted, 1e-13);
      }
    });
    fc.assert(property, { numRuns: 25 });
  });

  test('joins the tasks of a long signal, in Float32 too', () => {
    const [x, h] = [noise(70_001), noise(37, 2)];
    const wanted = convolution(x, h);
    expect(relativeError(signal.convolve(x, h, { method }), wanted)).toBeLessThan(2e-15);
    const single = signal.convolve(new Float32Array(x), new Float32Array(h), { method });
    expect(single).toBeInstanceOf(Float32Array);
    expect(relativeError(single, wanted)).toBeLessThan(1e-6);
  });

  test('lets NaN and infinities reach only their own outputs', () => {
    const spots = fc.array(fc.tuple(fc.nat(699), fc.constantFrom(NaN, Infinity, -Infinity, 0)), {
      maxLength: 5,
    });
    const property = fc.property(spots, fc.constantFrom('full', 'valid'), (changes, mode) => {
      const both = noise(700);
      for (const [i, value] of changes) both[i] = value;
      const [x, h] = [both.subarray(0, 600), both.subarray(600)];
      const wanted = convolution(x, h).subarray(...(mode === 'full' ? [] : [99, 600]));
      expect(signal.convolve(x, h, { method, mode })).toBeNear(wanted, 1e-13);
    });
    fc.assert(property, { numRuns: 40 });
  });

  test('overflows only where the result does, and keeps integers whole', () => {
    const huge = signal.convolve(
      new Float64Array(400).fill(1e308),
      new Float64Array(100).fill(1e-10),
      { method },
    );
    expect(huge[200] / 1e300).toBeNear(1, 1e-13);
    const [x, h] = [500, 90].map((n) => Int16Array.from(noise(n), (v) => 32767 * v));
    expect(signal.convolve(x, h, { method })).toEqual(convolution(x, h));
  });
});

describe('rolling statistics', () => {
  const sum = (w) =>
    w.every(Number.isFinite) ? exactSum(w.length, (i) => w[i]) : w.reduce((a, b) => a + b);
  const variance = (w) => {
    const mean = sum(w.map((v) => v - w[0])) / w.length;
    return sum(w.map((v) => (v - w[0] - mean) ** 2)) / (w.length - 1);
  };
  const median = (w) => {
    const sorted = w.toSorted();
    return w.some(Number.isNaN) ? NaN : sorted[(w.length - 1) >> 1] / 2 + sorted[w.length >> 1] / 2;
  };
  const STATISTICS = {
    sum,
    mean: (w) => sum(w) / w.length,
    variance,
    std: (w) => Math.sqrt(variance(w)),
    min: (w) => w.reduce((a, b) => Math.min(a, b)),
    max: (w) => w.reduce((a, b) => Math.max(a, b)),
    median,
  };

  /** The worst relative error, at every `step`-th window. */
  function worstError(x, window, name, step = 1) {
    const got = signal.rolling(x, window, name);
    let worst = got.length === x.length && got.subarray(0, window - 1).every(Number.isNaN) ? 0 : 1;
    for (let i = x.length - 1; i >= window - 1; i -= step) {
      const wanted = STATISTICS[name](Float64Array.from(x.subarray(i + 1 - window, i + 1)));
      if (!Object.is(got[i], wanted) && got[i] !== wanted)
        worst = Math.max(worst, Math.abs(got[i] / wanted - 1));
    }
    return worst;
  }

  test.each(Object.keys(STATISTICS))(
    '%s is right beside huge values, NaN and a large offset',
    (name) => {
      const x = noise(450).map((v) => 1e9 + v);
      Object.assign(x, {
        40: 1e30,
        41: -1e150,
        130: NaN,
        200: Infinity,
        260: -Infinity,
        262: Infinity,
      });
      x.fill(0.1, 330, 400);
      for (const window of [1, 2, 3, 8, 33, 450])
        expect(worstError(x, window, name), `${window}`).toBeLessThan(1e-14);
    },
  );

  test.each(Object.keys(STATISTICS))('%s joins its tasks, for any window and type', (name) => {
    const x = Int16Array.from(noise(40_000), (v) => 20_000 + 100 * v);
    for (const [window, step] of [
      [7, 53],
      [700, 2999],
      [17_000, 22_000],
    ])
      expect(worstError(x, window, name, step), `${window}`).toBeLessThan(1e-13);
  });
});

test('a rolling statistic overflows only if its result does', () => {
  const x = [1e308, 1e308, -1e308, 3, 5];
  const scaled = (window, name) => signal.rolling(x, window, name).map((v) => v / 1e308);
  expect(scaled(2, 'mean')).toBeNear([NaN, 1, 0, -0.5, 0], 1e-15);
  expect(scaled(3, 'sum')).toBeNear([NaN, NaN, 1, 0, -1], 1e-15);
  expect(scaled(2, 'std')).toBeNear([NaN, 0, Math.SQRT2, Math.SQRT1_2, 0], 1e-15);
  expect([...signal.rolling(x, 2, 'variance')]).toEqual([NaN, 0, Infinity, Infinity, 2]);
});

test('sections follow their difference equation, and chunks give the same bits', () => {
  const x = noise(2500);
  for (const order of [1, 4, 6, 7, 11]) {
    const filter = signal.butterworth(order, 0.2);
    let wanted = x;
    for (const [b0, b1, b2, , a1, a2] of filter.sections.toArray()) {
      const [u, y] = [
        [0, 0, ...wanted],
        [0, 0],
      ];
      for (let i = 2; i < u.length; i++)
        y[i] = b0 * u[i] + b1 * u[i - 1] + b2 * u[i - 2] - a1 * y[i - 1] - a2 * y[i - 2];
      wanted = y.slice(2);
    }
    const whole = filter.apply(x);
    expect(whole).toBeNear(wanted, 1e-13);
    const stream = signal.filter({ sections: filter.sections }).stream();
    const cuts = [0, 1, 1, 8, 1400, 2500];
    expect(cuts.slice(1).flatMap((end, k) => [...stream.apply(x.subarray(cuts[k], end))])).toBeNear(
      whole,
      0,
    );
  }
});

describe.each([
  [Float64Array, 2 ** -52],
  [Float32Array, 2 ** -23],
])('complex vectors in a %o', (Type, eps) => {
  const n = 531;
  const [z, w] = [1, 2].map((seed) => new Type(noise(2 * n, seed)));
  const each = (f) =>
    Array.from({ length: n }, (_, i) => f(z[2 * i], z[2 * i + 1], w[2 * i], w[2 * i + 1])).flat();
  const FORMULAS = {
    add: (a, b, c, d) => [a + c, b + d],
    sub: (a, b, c, d) => [a - c, b - d],
    mul: (a, b, c, d) => [a * c - b * d, a * d + b * c],
    div: (a, b, c, d) => [(a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)],
    conj: (a, b) => [a, -b],
    exp: (a, b) => [Math.exp(a) * Math.cos(b), Math.exp(a) * Math.sin(b)],
    abs: (a, b) => Math.hypot(a, b),
    arg: (a, b) => Math.atan2(b, a),
    real: (a) => a,
    imag: (_, b) => b,
  };

  test.each(Object.entries(FORMULAS))('%s follows its formula', (name, formula) => {
    const got = formula.length === 4 ? complex[name](z, w) : complex[name](z);
    expect(got).toBeInstanceOf(Type);
    expect(relativeError(got, each(formula))).toBeLessThan(2 * eps);
  });

  test('forms convert there and back, and dot sums the products', () => {
    const [{ real, imag }, { modulus, angle }] = [complex.toParts(z), complex.toPolar(z)];
    expect(complex.fromParts(real, imag)).toEqual(z);
    expect(complex.fromPolar(modulus, angle)).toBeNear(z, 6 * eps);
    expect(complex.scale(z, real)).toBeNear(
      each((a, b) => [a * a, a * b]),
      eps,
    );
    const products = each(FORMULAS.mul);
    const sums = [0, 1].map((part) => exactSum(n, (i) => products[2 * i + part]));
    expect(Object.values(complex.dot(z, w))).toBeNear(sums, 1e-13);
    expect(Object.values(complex.dot(complex.conj(z), w, { conjugate: true }))).toBeNear(
      sums,
      1e-13,
    );
  });
});

test('complex functions keep their range', () => {
  const many = (pair) => listOf(42, (i) => pair[i % 2]);
  const quotient = (z, w) => complex.div(many(z), many(w));
  expect(quotient([1e308, 1e308], [1e308, 1e308])).toBeNear(many([1, 0]), 1e-15);
  expect(quotient([3e-200, 4e-200], [0, 1e-200])).toBeNear(many([4, -3]), 1e-15);
  expect(quotient([1, -1], [0, 0])).toEqual(many([Infinity, -Infinity]));
  expect(complex.abs([3e300, 4e300, Infinity, NaN])).toBeNear([5e300, Infinity], 1e285);
  expect([...complex.exp([1000, 0, -Infinity, Infinity])]).toEqual([Infinity, 0, 0, 0]);
  expect(complex.exp([710, 1.5])[0] / Math.exp(700)).toBeNear(Math.exp(10) * Math.cos(1.5), 1e-11);
});
