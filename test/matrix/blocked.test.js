// The blocked algorithms, at sizes that cross their panels and on thread counts that split unevenly.
import { Matrix, SymmetricMatrix, threads } from 'corvec';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { uniformSource } from '../support/data.js';
import { EPS } from '../support/matrices.js';
import {
  expectEigen,
  expectOrthonormal,
  expectProduct,
  expectSvd,
  filled,
  probe,
  random,
  T,
} from './probes.js';

describe.each([1, 2, 7])('on %i threads', (count) => {
  beforeAll(() => threads.init(count));
  afterAll(() => threads.init());

  test.each([
    [333, 517, 129],
    [1100, 1050, 900],
    [40, 30, 9000],
    [1, 3000, 300],
    [3000, 1, 300],
    [20, 1, 50_000],
    [5, 200_000, 3],
  ])('products of %i×%i over %i', (m, n, k) => {
    for (const [Type, eps] of [
      [Float64Array, EPS],
      [Float32Array, 2 ** -23],
    ]) {
      for (const [transposeA, transposeB] of [
        [false, false],
        [true, true],
      ]) {
        const a = transposeA ? random(k, m, 1, Type) : random(m, k, 1, Type);
        const b = transposeB ? random(n, k, 2, Type) : random(k, n, 2, Type);
        const out = new Matrix(m, n, new Type(m * n).fill(NaN));
        a.matmul(b, { transposeA, transposeB, out });
        a.matmul(b, { transposeA, transposeB, out, alpha: 3, beta: -2 });
        expectProduct(out, [transposeA ? T(a) : a, transposeB ? T(b) : b], Math.sqrt(k), eps);
      }
    }
  });

  test.each([
    [301, 77],
    [1100, 60],
    [50, 5000],
  ])('a rank update of %i×%i', (n, k) => {
    const a = random(n, k, 3);
    const s = SymmetricMatrix.rankUpdate(a);
    expectProduct(s.toDense(), [a, T(a)]);
    expect(s.matmul(probe(n))).toBeNear(probe(n, s.toDense()), n * k * EPS);
  });

  test.each([193, 481, 1029])('the triangular factorisations of order %i', (n) => {
    const a = random(n, n, n);
    const lu = a.lu();
    expectProduct(a.selectRows(lu.permutation), [lu.lower(), lu.upper()], 10);
    const b = random(n, 130, 4);
    const x = lu.solve(b);
    expectProduct(b, [a, x], x.norm('max'));

    const definite = SymmetricMatrix.rankUpdate(a).shiftDiagonal(1);
    const cholesky = definite.cholesky();
    const lower = cholesky.lower();
    expectProduct(definite.toDense(), [lower, T(lower)]);
    expectProduct(b, [T(lower), cholesky.solveLower(b, { transpose: true })], n);
    expectProduct(cholesky.multiplyLower(b), [lower, b]);
    expectProduct(cholesky.congruence(definite).toDense(), [T(lower), definite.toDense(), lower]);
    definite.set(n - 40, n - 40, -1);
    expect(() => definite.cholesky()).toFailWith('ERR_NOT_POSITIVE_DEFINITE', `${n - 40}`);

    const hollow = filled(n, n, (i, j) => (i === j ? 0 : a.data[i * n + j] + a.data[j * n + i]));
    for (const method of ['ldl', 'aasen']) {
      const factor = SymmetricMatrix.from(hollow)[method]();
      const [l, p] = [factor.lower(), factor.permutation];
      expectProduct(hollow.selectRows(p).selectCols(p), [l, factor.middle().toDense(), T(l)], 20);
    }
  });

  test.each([
    [70, 70],
    [300, 131],
    [131, 300],
    [4000, 21],
    [790, 720],
  ])('QR and the SVD of %i×%i', (m, n) => {
    const a = random(m, n, m + n);
    for (const pivot of [false, true]) {
      const { q, r, permutation } = a.qr({ pivot, full: m < 1000 });
      expectProduct(a.selectCols(permutation), [q, r]);
      expectOrthonormal(q);
      expect(r.data.every((value, k) => k % n >= Math.floor(k / n) || value === 0)).toBe(true);
      const sizes = r.diagonal().map(Math.abs);
      if (pivot)
        expect(sizes.every((size, k) => size * (1 + 1e-7) >= (sizes[k + 1] ?? 0))).toBe(true);
    }
    expectSvd(a);
  });

  test.each([33, 100, 650])('the eigenpairs of order %i', (n) => {
    const a = random(n, n, n);
    expectEigen(a.add(a.transpose()));
  });
});

describe('divide and conquer', () => {
  const n = 203;
  const { q } = random(n, n, 5).qr();
  const band = (diagonal, off) =>
    filled(n, n, (i, j) =>
      i === j ? diagonal(i) : Math.abs(i - j) === 1 ? off(Math.min(i, j)) : 0,
    );

  test.each(
    Object.entries({
      'two values': (i) => i % 2,
      'tight clusters': (i) => (i % 5) + i * 1e-15,
      'loose clusters': (i) => (i % 3) + i * 1e-11,
      'a steep decay': (i) => 2 ** -i,
      'one large value': (i) => (i === 0 ? 1 : 1e-14 * i),
    }),
  )('finds a spectrum of %s', (_name, value) => {
    const values = Float64Array.from({ length: n }, (_, i) => value(i)).sort();
    const a = SymmetricMatrix.from(q.scaleCols(values).matmul(q, { transposeB: true }), {
      symmetrize: true,
    });
    expect(expectEigen(a.toDense())).toBeNear(values, 200 * EPS);
    expect(expectSvd(a.toDense()).reverse()).toBeNear(values, 200 * EPS);
  });

  test.each(
    Object.entries({
      zero: band(
        () => 0,
        () => 0,
      ),
      identity: band(
        () => 1,
        () => 0,
      ),
      Wilkinson: band(
        (i) => Math.abs(i - 101),
        () => 1,
      ),
      'glued Wilkinson': band(
        (i) => Math.abs((i % 21) - 10),
        (i) => (i % 21 === 20 ? 1e-9 : 1),
      ),
      'with a zero diagonal': band(
        () => 0,
        (i) => (i % 7 === 0 ? 0 : -1),
      ),
      graded: band(
        (i) => 30 ** -i,
        (i) => 30 ** -(i + 0.5),
      ),
      'of ones': filled(n, n, () => 1),
      'near overflow': band(
        (i) => 1e300 * Math.sin(i),
        () => 1e299,
      ),
      'near underflow': band(
        (i) => 1e-290 * Math.sin(i),
        () => 1e-291,
      ),
    }),
  )('solves the matrix %s', (_name, a) => {
    expectEigen(a);
    expectSvd(a);
    expectSvd(filled(n, n, (i, j) => (j >= i ? a.data[i * n + j] : 0)));
  });

  test('gives the known values of the second difference', () => {
    const values = Array.from(
      { length: n },
      (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (n + 1)),
    );
    expect(
      expectEigen(
        band(
          () => 2,
          () => -1,
        ),
      ),
    ).toBeNear(values, 20 * EPS);
  });

  test('solves sparse integer matrices of every order up to 110', () => {
    const next = uniformSource(6);
    for (let order = 1; order <= 110; order++) {
      const a = filled(order, order, () => (next() * order < 2 ? Math.round(4 * next() - 2) : 0));
      expectSvd(a);
      expectEigen(a.add(a.transpose()));
    }
  });
});
