import { readFileSync } from 'node:fs';
import { expect } from 'vitest';

/** Bell-shaped numbers that test/stats/fixtures/peer_values.py draws too, bit for bit. A `step` makes ties. */
export function draws(seed, length, { shift = 0, scale = 1, step = 0 } = {}) {
  let state = seed * 7919;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  return Array.from({ length }, () => {
    const value = (uniform() + uniform() + uniform() - 1.5) * 2 * scale + shift;
    return step > 0 ? Math.floor(value / step) * step : value;
  });
}

/** What SciPy, statsmodels and scikit-learn give on such numbers. */
export const PEER_VALUES = JSON.parse(
  readFileSync(new URL('../stats/fixtures/peer-values.json', import.meta.url), 'utf8'),
);

/** Each number is near its own expected value, however small. null stands for an infinity. */
export function expectClose(got, expected, tolerance) {
  const wanted = expected.flat(2);
  const errors = got.map((value, k) =>
    value === wanted[k] || (wanted[k] === null && Math.abs(value) === Infinity)
      ? 0
      : value / wanted[k] - 1,
  );
  expect(errors).toBeNear(
    wanted.map(() => 0),
    tolerance,
  );
}
