import { fit, vec } from 'corvec';
import { expect, test } from 'vitest';
import { digits, named, nistSets, nonlinearSets } from '../support/nist.js';

test.each(nistSets('nist-regression'))('the linear set $name to 13 digits', ({ y, xs, fields }) => {
  const certified = fields(/^\s*B\d+\s+(.*)/);
  const intercept = fields(/^\s*B0\s+(.*)/).length > 0;
  const found =
    xs.length > 1 || !intercept
      ? fit.linear({ ...xs }, y, { intercept })
      : fit.polynomial(xs[0], y, certified.length - 1);
  expect(
    digits(
      found.coefficients,
      certified.map(([value]) => value),
    ),
  ).toBeGreaterThan(13);
  expect(
    digits(
      found.standardErrors,
      certified.map(([, error]) => error),
    ),
  ).toBeGreaterThan(13);
  expect(digits([found.rSquared], fields(/R-Squared\s+(.*)/)[0])).toBeGreaterThan(13);
});

test.each(nonlinearSets())('the nonlinear set $name from both starts', (set) => {
  // Lanczos1's residuals are 1e-13, so rounding y to a double changes their third digit.
  const errorDigits = set.name === 'Lanczos1' ? 2.5 : 6;
  for (const model of [set.formula, vec.compile(set.formula)]) {
    for (const start of set.starts) {
      const found = fit.curve(model, set.data, set.y, { start: named(start) });
      expect([found.status, found.undetermined]).toEqual(['optimal', []]);
      expect(digits(Object.values(found.parameters), set.parameters)).toBeGreaterThan(6.5);
      expect(digits(Object.values(found.standardErrors), set.errors)).toBeGreaterThan(errorDigits);
    }
  }
});
