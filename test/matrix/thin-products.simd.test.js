// Products with one small size, which have kernels of their own. Whole numbers make them exact.
import { Matrix } from 'corvec';
import { describe, expect, test } from 'vitest';
import { uniformSource } from '../support/data.js';

function wholeNumbers(Type, rows, cols, random) {
  // The data ends where its buffer does, and starts off the alignment of any vector.
  const data = new Type(rows * cols + 1).subarray(1);
  for (let k = 0; k < data.length; k++) data[k] = Math.floor(9 * random()) - 4;
  return new Matrix(rows, cols, data);
}

function expectProduct(Type, m, n, k, random) {
  const [a, b, start] = [
    [m, k],
    [k, n],
    [m, n],
  ].map((shape) => wholeNumbers(Type, ...shape, random));
  // It must reach its own row of the result, and no other.
  if (random() < 0.3) a.set(m - 1, 0, NaN);
  const product = new Float64Array(m * n);
  for (let i = 0; i < m; i++)
    for (let p = 0; p < k; p++)
      for (let j = 0, x = a.data[i * k + p]; j < n; j++)
        product[i * n + j] += x * b.data[p * n + j];
  for (const transposeA of [false, true])
    for (const transposeB of [false, true]) {
      const beta = random() < 0.5 ? 0 : 3;
      const out = beta === 0 ? start.scale(NaN) : start.copy();
      const [left, right] = [transposeA ? a.transpose() : a, transposeB ? b.transpose() : b];
      left.matmul(right, { transposeA, transposeB, alpha: 2, beta, out });
      expect(out, `${[m, n, k, transposeA, transposeB]}`).toBeNear(
        product.map((value, t) => 2 * value + beta * start.data[t]),
        0,
      );
    }
}

describe.each([Float64Array, Float32Array])('in %o', (Type) => {
  test('drawn shapes', () => {
    const random = uniformSource(1);
    const upTo = (most) => Math.round(2 * (most / 2) ** random());
    for (let round = 0; round < 120; round++) {
      const sizes = [upTo(400), upTo(400)].toSpliced(round % 3, 0, upTo(70));
      expectProduct(Type, ...sizes, random);
    }
  });

  test('short rows times a vector', () => {
    const random = uniformSource(2);
    for (const k of [1, 2, 7, 8, 17, 33, 64, 127])
      for (const rows of [1, 15, 35, k < 8 ? 9001 : 64]) {
        expectProduct(Type, rows, 1, k, random);
        expectProduct(Type, 1, rows, k, random);
      }
  });

  test.each([
    [3, 5003, 70],
    [5003, 3, 70],
    [61, 1100, 67],
    [1100, 61, 67],
    [25, 1100, 150],
    [1100, 25, 150],
    [18, 21, 9001],
    [70, 2, 33_001],
    [66, 2300, 59],
  ])('%i×%i over %i, which takes several blocks', (m, n, k) => {
    expectProduct(Type, m, n, k, uniformSource(m));
  });
});
