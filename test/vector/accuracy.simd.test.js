import { info, vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import { FUNCTIONS, worstError } from '../../bench/areas/vector/accuracy.ts';

if (process.env.CORVEC_SIMD) {
  test('the cap chooses the level', () => {
    expect(info().simd).toBe(process.env.CORVEC_SIMD);
  });
}

describe.each([Float64Array, Float32Array])('%o', (Type) => {
  test.each(FUNCTIONS)('%s is within 2 ULP, with right special values', (name) => {
    const worst = worstError(name, Type, 40_000);
    expect(
      worst.ulps,
      JSON.stringify(worst, (_, v) => (typeof v === 'number' ? `${v}` : v)),
    ).toBeLessThanOrEqual(2);
  });
});

test.each([Float64Array, Float32Array])(
  '%o: tanh, sin and cos reach 1 and stay within it',
  (Type) => {
    const nearPeak = new Type(vec.linspace(-1e-7, 1e-7, 2001));
    expect(vec.max(vec.tanh(new Type(vec.linspace(5, 25, 20_001))))).toBe(1);
    expect(vec.max(vec.cos(nearPeak))).toBe(1);
    expect(vec.max(vec.sin(vec.add(nearPeak, Math.PI / 2)))).toBe(1);
  },
);

test('lgamma keeps its relative accuracy at the doubles nearest to its zeros', () => {
  // From mpmath, in 50 digits.
  const known = [
    [1 - 2 ** -53, 6.408381213480008e-17],
    [2 + 2 ** -51, 1.8775396131086244e-16],
    [-2.4570247382208006, 5.619192358950097e-17],
    [-2.7476826467274127, 1.733509244024501e-16],
    [-3.14358088834998, 1.6978655906121085e-15],
    [-3.955294284858598, -4.14382750757705e-16],
    [-4.039361839740537, -5.664578074060335e-15],
    [-5.998607480080875, -2.3721063667118474e-13],
    [-9.99999972442663, 1.7719543958825935e-9],
  ];
  const got = vec.compile('lgamma(x)')({ x: known.map(([x]) => x) });
  for (const [i, [x, exact]] of known.entries())
    expect(Math.abs(got[i] / exact - 1), `${x}`).toBeLessThanOrEqual(2 * Number.EPSILON);
});
