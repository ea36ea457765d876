// Products are checked on a random vector with plain loops, so that no answer comes from corvec.
import { Matrix, SymmetricMatrix } from 'corvec';
import { expect } from 'vitest';
import { uniformSource } from '../support/data.js';
import { EPS } from '../support/matrices.js';

export function random(rows, cols, seed, Type = Float64Array) {
  const next = uniformSource(seed);
  return new Matrix(
    rows,
    cols,
    Type.from({ length: rows * cols }, () => 2 * next() - 1),
  );
}

export function filled(rows, cols, entry) {
  const data = Float64Array.from({ length: rows * cols }, (_, k) =>
    entry(Math.floor(k / cols), k % cols),
  );
  return new Matrix(rows, cols, data);
}

export const T = (matrix) => ({ matrix, isTransposed: true });

/** The product of matrices, transposes and diagonals with a fixed random vector. */
export function probe(length, ...factors) {
  return factors.reduceRight(
    (x, factor) => {
      if (ArrayBuffer.isView(factor)) return x.map((value, i) => value * factor[i]);
      const { rows, cols, data } = factor.matrix ?? factor;
      const y = new Float64Array(factor.isTransposed ? cols : rows);
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < cols; j++) {
          if (factor.isTransposed) y[j] += data[i * cols + j] * x[i];
          else y[i] += data[i * cols + j] * x[j];
        }
      }
      return y;
    },
    random(length, 1, 99).data,
  );
}

export function expectProduct(a, factors, size = a.norm('max'), eps = EPS) {
  const tolerance = 12 * Math.max(a.rows, a.cols) * eps * size;
  expect(probe(a.cols, ...factors)).toBeNear(probe(a.cols, a), tolerance);
}

export function expectOrthonormal(q) {
  expect(probe(q.cols, T(q), q)).toBeNear(probe(q.cols), (40 + q.rows) * EPS);
}

export function expectSvd(a) {
  const { u, values, v } = a.svd();
  expectProduct(a, [u, values, T(v)], values[0]);
  expectOrthonormal(u);
  expectOrthonormal(v);
  expect(values.every((value, k) => value >= (values[k + 1] ?? 0))).toBe(true);
  expect(a.singularValues()).toBeNear(values, 100 * EPS * values[0]);
  return values;
}

export function expectEigen(a) {
  const { values, vectors } = SymmetricMatrix.from(a).eigen();
  expectProduct(a, [vectors, values, T(vectors)], Math.max(-values[0], values.at(-1)));
  expectOrthonormal(vectors);
  expect(values.every((value, k) => value <= (values[k + 1] ?? Infinity))).toBe(true);
  return values;
}
