// corvec's own kernels under the factorisations, at sizes that leave every kind of edge.
import { Matrix, SymmetricMatrix } from 'corvec';
import { expect, test } from 'vitest';
import { EPS } from '../support/matrices.js';
import {
  expectEigen,
  expectOrthonormal,
  expectProduct,
  expectSvd,
  probe,
  random,
  T,
} from './probes.js';

test.each([17, 39, 67, 166, 203, 269])('the factorisations of order %i', (n) => {
  const a = random(n, n, n);
  const lu = a.lu();
  expectProduct(a.selectRows(lu.permutation), [lu.lower(), lu.upper()], 10);
  expect(lu.lower().norm('max')).toBeNear(1, EPS);
  const definite = SymmetricMatrix.rankUpdate(a).shiftDiagonal(1);
  expectProduct(SymmetricMatrix.rankUpdate(a).toDense(), [a, T(a)]);
  expect(definite.matmul(probe(n))).toBeNear(probe(n, definite.toDense()), n * n * EPS);
  const cholesky = definite.cholesky();
  expectProduct(definite.toDense(), [cholesky.lower(), T(cholesky.lower())]);
  for (const width of [1, 3, 29]) {
    const b = random(n, width, 4);
    for (const [matrix, x] of [
      [a, lu.solve(b)],
      [definite.toDense(), cholesky.solve(b)],
    ])
      expectProduct(b, [matrix, x], n * x.norm('max') * matrix.norm('max'));
  }
  for (const pivot of [false, true]) {
    const { q, r, permutation } = a.qr({ pivot });
    expectProduct(a.selectCols(permutation), [q, r]);
    expectOrthonormal(q);
  }
  expectEigen(a.add(a.transpose()));
  expectSvd(a);
});

test.each([Float32Array, Float64Array])('products of a %o with a vector', (Type) => {
  for (const [rows, cols] of [
    [15, 33],
    [47, 1031],
    [4133, 9],
    [3, 16_411],
  ]) {
    // Sums of small whole numbers are exact in any order.
    const whole = (m, n, seed) => random(m, n, seed, Type).data.map((x) => Math.round(8 * x));
    const a = new Matrix(rows, cols, whole(rows, cols, 1));
    const [x, y] = [whole(cols, 1, 2), whole(rows, 1, 3)];
    const [ax, ay] = [new Type(rows), new Type(cols)];
    for (const [k, entry] of a.data.entries()) {
      ax[Math.floor(k / cols)] += entry * x[k % cols];
      ay[k % cols] += entry * y[Math.floor(k / cols)];
    }
    expect(a.matmul(x)).toBeNear(ax, 0);
    expect(a.matmul(y, { transposeA: true })).toBeNear(ay, 0);
    a.set(0, cols - 2, Infinity);
    expect(a.matmul(x.fill(1))[0]).toBe(Infinity);
  }
});
