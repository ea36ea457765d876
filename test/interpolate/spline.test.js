import { CubicSpline, vec } from 'corvec';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { uniform } from '../support/data.js';
import { sameOnAnyThreads } from '../support/threads.js';

const NOT_A_KNOT = { start: 'not-a-knot', end: 'not-a-knot' };

test('published values', () => {
  expect(new CubicSpline([2, 0, 1], [2, 1, 3]).evaluate(0.5)).toBe(2.28125);
  expect(new CubicSpline([0, 1, 2], [1, 3, 2], NOT_A_KNOT).evaluate(0.5)).toBe(2.375);
  expect(
    new CubicSpline([0, 1, 3], [0, 2, 0], { periodic: true }).evaluate([0, 1, 3], {
      derivative: 1,
    }),
  ).toBeNear([1, 1, 1], 1e-15);
  expect(new CubicSpline([0, 1], [5, 5], { periodic: true }).evaluate(0.3)).toBe(5);
});

test('a cubic is reproduced, with its derivatives and integrals, also outside', async () => {
  const forms = [(x) => x ** 3 - 2 * x + 1, (x) => 3 * x * x - 2, (x) => 6 * x, () => 6];
  const primitive = (x) => x ** 4 / 4 - x * x + x;
  // Binary fractions, so that the values carry no rounding for extrapolation to magnify.
  const knots = [40, 3, 9, 10, 64, 21, 33, 57].map((k) => k / 64);
  const x = uniform(30_000, 2, -1, 2);
  const spline = await CubicSpline.createAsync(knots, knots.map(forms[0]), {
    ...NOT_A_KNOT,
    extrapolate: true,
  });
  for (const [derivative, form] of forms.entries()) {
    const values = sameOnAnyThreads(() => spline.evaluate(x, { derivative }));
    expect(values).toBeNear(x.map(form), 1e-9);
    expect(x.map((point) => spline.evaluate(point, { derivative }))).toBeNear(values, 0);
  }
  expect(spline.runningIntegral(x)).toBeNear(
    x.map((point) => primitive(point) - primitive(vec.min(knots))),
    1e-9,
  );
  expect([spline.integral(0.9, -1), ...spline.integral([0], 1)]).toBeNear(
    [primitive(-1) - primitive(0.9), primitive(1)],
    1e-9,
  );
});

test('every pair of ends gives a smooth curve that meets them', () => {
  const end = fc.constantFrom('natural', 'not-a-knot', { slope: 2 });
  const options = fc.oneof(fc.record({ start: end, end }), fc.constant({ periodic: true }));
  fc.assert(
    fc.property(fc.integer({ min: 2, max: 12 }), options, (n, ends) => {
      const [x, y] = [vec.cumsum(uniform(n, n, 0.1, 2)), uniform(n, 2)];
      if (ends.periodic) y[n - 1] = y[0];
      const spline = new CubicSpline(x, y, ends);
      const at = (point, derivative) => spline.evaluate(point, { derivative });
      expect(at(x, 0)).toBeNear(y, 1e-13);
      for (const derivative of [0, 1, 2]) {
        expect(at(vec.sub(x.subarray(1), 1e-12), derivative)).toBeNear(
          at(x.subarray(1), derivative),
          1e-8,
        );
        if (ends.periodic) expect(at(x[0], derivative)).toBeNear(at(x[n - 1], derivative), 1e-11);
      }
      for (const [kind, k, inner] of [
        [ends.start, 0, 1],
        [ends.end, n - 1, n - 3],
      ]) {
        if (kind === 'natural') expect(at(x[k], 2)).toBeNear(0, 1e-11);
        if (kind?.slope) expect(at(x[k], 1)).toBeNear(2, 1e-12);
        if (kind === 'not-a-knot' && n > 2) expect(at(x[k], 3)).toBeNear(at(x[inner], 3), 1e-10);
      }
    }),
    { numRuns: 300 },
  );
});

test('a long periodic spline repeats', () => {
  const x = vec.linspace(0, 2 * Math.PI, 50_000);
  const spline = new CubicSpline(x, vec.add(vec.sin(x), 1), { periodic: true, extrapolate: true });
  const far = uniform(99, 1, -50, 50);
  expect(spline.evaluate(far)).toBeNear(vec.add(vec.sin(far), 1), 1e-13);
  const exact = far.map((point) => point + 1 - Math.cos(point));
  for (const got of [
    spline.runningIntegral(far),
    far.map((point) => spline.runningIntegral(point)),
  ])
    expect(got).toBeNear(exact, 1e-12);
});

test('bad points are named, and out stays untouched', () => {
  expect(() => new CubicSpline([3, 1, 3], [1, 2, 3])).toFailWith(
    'ERR_DUPLICATE',
    'x[0] and x[2] are both 3',
  );
  expect(() => new CubicSpline([0, 1], [1, NaN])).toFailWith('ERR_NOT_FINITE', 'y[1]');
  expect(() => new CubicSpline([0], [1])).toFailWith('ERR_EMPTY');
  expect(() => new CubicSpline([0, 1], [1, 2], { periodic: true })).toFailWith(
    'ERR_INVALID_VALUE',
    'equal values',
  );
  expect(() => new CubicSpline([0, 1e200, 3e200], [0, 1, 0])).toFailWith('ERR_OVERFLOW');
  const [spline, out] = [new CubicSpline([0, 1], [0, 1]), Float64Array.of(7, 7)];
  expect(() => spline.evaluate([0.5, 1.5], { out })).toFailWith('ERR_OUT_OF_DOMAIN', 'x[1]');
  expect(() => spline.integral(-1, 1)).toFailWith('ERR_OUT_OF_DOMAIN');
  expect(out).toEqual(Float64Array.of(7, 7));
  expect(spline.evaluate(Float32Array.of(NaN, 0.5))).toEqual(Float32Array.of(NaN, 0.5));
  expect(new CubicSpline([0, 1], [0, 1], { extrapolate: 'nan' }).evaluate([1, 2])).toEqual(
    Float64Array.of(1, NaN),
  );
});
