import { info } from 'corvec';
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
