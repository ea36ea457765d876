import { covariance, Matrix } from 'corvec';
import { expect, test } from 'vitest';
import { uniform } from '../support/data.js';

// The entries are small integers beside an offset, so these sums are exact.
function exactEntry(whole, rows, cols, a, b) {
  let [sumA, sumB, products] = [0, 0, 0];
  for (let i = 0; i < rows; i++) {
    sumA += whole[i * cols + a];
    sumB += whole[i * cols + b];
    products += whole[i * cols + a] * whole[i * cols + b];
  }
  return (rows * products - sumA * sumB) / rows / (rows - 1);
}

test.each([
  [2, 1],
  [200_003, 1],
  [70_001, 3],
  [9001, 70],
  [1300, 130],
  [67, 600],
])('the covariance of %d rows of %d is right beside a large offset', (rows, cols) => {
  const whole = uniform(rows * cols, 1, -50, 50).map(Math.round);
  const got = covariance(
    new Matrix(
      rows,
      cols,
      whole.map((value, k) => value + 1e12 * (1 + (k % cols))),
    ),
  );
  for (const a of new Set([0, cols >> 1, cols - 1])) {
    const row = Array.from({ length: cols }, (_, b) => exactEntry(whole, rows, cols, a, b));
    expect(row.map((_, b) => got.get(a, b))).toBeNear(row, 1e-12);
  }
});

test('in a tall table, NaN and an extreme scale stay in their columns, and a constant gives 0', () => {
  const rows = 40_001;
  const x = uniform(4 * rows, 2);
  const plain = covariance(new Matrix(rows, 4, x));
  const spoilt = x.map((value, k) => [value, value * 2 ** 510, 0.1, value][k % 4]);
  spoilt[4 * rows - 1] = NaN;
  const got = covariance(new Matrix(rows, 4, spoilt));
  expect(got.get(0, 0)).toBeNear(plain.get(0, 0), 1e-13);
  expect(got.get(1, 1) / 2 ** 1020).toBeNear(plain.get(1, 1), 1e-13);
  expect([got.get(2, 2), Math.abs(got.get(0, 2)), got.get(0, 3)]).toEqual([0, 0, NaN]);
});
