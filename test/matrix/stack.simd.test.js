import { inspect } from 'node:util';
import { io, Matrix, MatrixStack, SymmetricMatrix } from 'corvec';
import { describe, expect, test } from 'vitest';
import { uniformSource } from '../support/data.js';
import {
  combined,
  EPS,
  identity,
  randomDefinite,
  randomRows,
  randomSymmetric,
  table,
  times,
  transposed,
} from '../support/matrices.js';
import { sameOnAnyThreads } from '../support/threads.js';

const list = (length, item) => Array.from({ length }, (_, k) => item(k));
const scaled = (a, entry) => table(a.length, a[0].length, (i, j) => entry(a[i][j], i, j));
const byColumn = (a, factors) => scaled(a, (x, _, j) => x * factors[j]);
const largest = (a) => Math.max(...a.flat().map(Math.abs));
const ofRank = (m, n, rank, seed) =>
  times(randomRows(m, rank, seed), randomRows(rank, n, seed + 99));
const bytes = (array) =>
  Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString('hex');

/** A whole group of the widest vectors, and a part of another. */
const COUNT = 11;
/** On both sides of the limits of the lanes. */
const ORDERS = [1, 2, 3, 4, 7, 16, 25, 33];

function expectSvd(stack, tolerance) {
  const { u, values, v, failed } = stack.svd();
  expect([...failed]).toEqual([]);
  for (const [k, a] of stack.toArray().entries()) {
    const [left, sizes, right] = [u.get(k).toArray(), [...values.row(k)], v.get(k).toArray()];
    expect(sizes).toEqual(sizes.map(Math.abs).sort((x, y) => y - x));
    expect(times(byColumn(left, sizes), transposed(right))).toBeNear(a, tolerance * sizes[0]);
    for (const q of [left, right])
      expect(times(transposed(q), q)).toBeNear(identity(sizes.length), tolerance);
  }
}

function expectEigenpairs(stack, tolerance) {
  const { values, vectors, failed } = stack.symmetricEigen();
  expect([...failed]).toEqual([]);
  for (const [k, a] of stack.toArray().entries()) {
    const [q, own] = [vectors.get(k).toArray(), [...values.row(k)]];
    expect(own).toEqual(own.toSorted((x, y) => x - y));
    expect(times(a, q)).toBeNear(byColumn(q, own), tolerance * largest([own]));
    expect(times(transposed(q), q)).toBeNear(identity(a.length), tolerance);
  }
}

describe.each([
  ['float64', EPS],
  ['float32', 2 ** -23],
])('in %s', (type, epsilon) => {
  const stackOf = (member) => MatrixStack.from(list(COUNT, member), { type });

  test.each(ORDERS)('solves, inverses and factors of order %i have small residuals', (n) => {
    const tolerance = 4 * (n + 2) * epsilon;
    const [a, b] = [stackOf((k) => randomRows(n, n, k)), stackOf((k) => randomRows(n, 3, 50 + k))];
    const definite = stackOf((k) => randomDefinite(n, k));
    const [x, inverse, lower] = [a.solve(b), a.inverse(), definite.cholesky()];
    const determinants = a.determinant();
    for (const result of [x, inverse, lower]) {
      expect(result.data.constructor).toBe(a.data.constructor);
      expect([...result.failed]).toEqual([]);
    }
    for (const [k, rows] of a.toArray().entries()) {
      const [own, turned, l] = [x, inverse, lower].map((result) => result.get(k).toArray());
      expect(times(rows, own)).toBeNear(b.get(k), tolerance * largest(own));
      expect(times(rows, turned)).toBeNear(identity(n), tolerance * largest(turned));
      expect(times(l, transposed(l))).toBeNear(definite.get(k), tolerance);
      expect(l).toEqual(
        scaled(l, (entry, i, j) => (j > i ? 0 : i === j ? Math.abs(entry) : entry)),
      );
      expect(determinants[k] / a.get(k).determinant()).toBeNear(1, 1e-11);
    }
  });

  test.each(ORDERS)('eigenpairs of order %i hold, in clusters too', (n) => {
    const special = [
      table(n, n, () => 0),
      table(n, n, () => 1),
      identity(n),
      table(n, n, (i, j) => (Math.abs(i - j) === 1 ? 1 : 0)),
      table(n, n, (i, j) => 1 / (i + j + 1)),
      scaled(randomSymmetric(n, 1), (x, i, j) => x * 0.3 ** (i + j)),
    ];
    expectEigenpairs(
      stackOf((k) => special[k] ?? randomSymmetric(n, k)),
      4 * (n + 2) * epsilon,
    );
  });

  test.each([...ORDERS.map((n) => [n, n]), [5, 1], [1, 5], [40, 3], [4, 9], [34, 40]])(
    'the SVD of %i×%i holds at any rank',
    (m, n) => {
      const special = [
        table(m, n, () => 0),
        table(m, n, () => 1),
        table(m, n, (i, j) => (i === j ? -1 : 0)),
        table(m, n, (i, j) => (i === j + 1 ? 1 : 0)),
        ofRank(m, n, Math.ceil(Math.min(m, n) / 2), 1),
        scaled(randomRows(m, n, 2), (x, i) => (i % 2) * x),
        scaled(randomRows(m, n, 3), (x, i, j) => x * 0.2 ** i * 0.5 ** j),
      ];
      expectSvd(
        stackOf((k) => special[k] ?? randomRows(m, n, k)),
        4 * (m + n) * epsilon,
      );
    },
  );

  test.each([
    [1, 1, 1],
    [2, 2, 2],
    [3, 1, 3],
    [4, 4, 4],
    [5, 7, 3],
    [16, 16, 16],
    [9, 20, 19],
    [35, 2, 40],
  ])('products of %i×%i over %i equal loops', (m, n, inner) => {
    const [a, b] = [
      stackOf((k) => randomRows(m, inner, k)),
      stackOf((k) => randomRows(inner, n, 20 + k)),
    ];
    const [left, right] = [a.toArray(), b.toArray()];
    const expectProducts = (result, pair) =>
      expect(result.data).toBeNear(
        list(COUNT, (k) => times(...pair(k))).flat(2),
        4 * inner * epsilon,
      );
    expect(a.transpose().toArray()).toEqual(left.map(transposed));
    for (const transposeA of [false, true])
      for (const transposeB of [false, true]) {
        const [x, y] = [transposeA ? a.transpose() : a, transposeB ? b.transpose() : b];
        expectProducts(x.matmul(y, { transposeA, transposeB }), (k) => [left[k], right[k]]);
      }
    expectProducts(a.matmul(b.get(1)), (k) => [left[k], right[1]]);
    expectProducts(MatrixStack.from([left[2]]).matmul(b), (k) => [left[2], right[k]]);
  });
});

test('eigenvectors have the signs that a SymmetricMatrix gives them', () => {
  const members = list(COUNT, (k) => randomSymmetric(5, k));
  const { vectors } = MatrixStack.from(members).symmetricEigen();
  for (const [k, a] of members.entries())
    expect(vectors.get(k)).toBeNear(SymmetricMatrix.from(a).eigen().vectors, 1e-12);
});

const OPERATIONS = {
  inverse: (a) => [a.inverse().data],
  solve: (a) => [a.solve(list(a.rows, (i) => i + 1)).data],
  determinant: (a) => [a.determinant()],
  cholesky: (a) => [a.cholesky().data],
  matmul: (a) => [a.matmul(a).data],
  svd: (a) => (({ u, values, v }) => [u.data, values.data, v.data])(a.svd()),
  symmetricEigen: (a) => (({ values, vectors }) => [values.data, vectors.data])(a.symmetricEigen()),
};

describe.each(Object.entries(OPERATIONS))('%s', (name, operate) => {
  test.each([2, 3, 6])('gives a member of order %i the same bits among any neighbours', (n) => {
    const members = [
      ...list(4, (k) => randomDefinite(n, k)),
      table(n, n, (i, j) => (i === j ? -1 - i : -0)),
      table(n, n, (i, j) => (i + j === 1 ? 1 : 0)),
      table(n, n, () => 1),
      table(n, n, () => NaN),
      randomRows(n, n, 5),
      scaled(randomDefinite(n, 6), (x, i, j) => x * 1e5 ** (i + j)),
      scaled(randomDefinite(n, 7), (x) => x * 1e300),
    ];
    const together = operate(MatrixStack.from(members));
    for (const [k, member] of members.entries())
      for (const [part, alone] of operate(MatrixStack.from([member])).entries())
        expect(bytes(together[part].subarray(k * alone.length, (k + 1) * alone.length))).toBe(
          bytes(alone),
        );
  });

  test.each([
    [600, 5],
    [2, 150],
  ])('gives %i members of order %i the same bits on any threads', (count, n) => {
    const stack = MatrixStack.from(
      list(count, (k) => combined(randomSymmetric(n, k), identity(n), (x, y) => x + n * y)),
    );
    sameOnAnyThreads(() => operate(stack).at(-1));
  });

  test('has an async twin, and takes empty stacks', async () => {
    const stack = MatrixStack.from(list(COUNT, (k) => randomDefinite(3, k)));
    const args = ['solve', 'matmul'].includes(name) ? [stack.copy()] : [];
    const expected = stack[name](...args);
    expect(await stack.share()[`${name}Async`](...args)).toEqual(expected);
    const pending = stack[`${name}Async`](...args);
    stack.data.fill(0);
    expect(await pending).toEqual(expected);
    expect(operate(new MatrixStack(0, 3, 3))[0].length).toBe(0);
    expect([...operate(new MatrixStack(2, 0, 0))[0]]).toEqual(name === 'determinant' ? [1, 1] : []);
  });
});

describe('failures', () => {
  const throwing = (members, call) =>
    members.flatMap((member, k) => {
      try {
        call(member);
        return [];
      } catch {
        return [k];
      }
    });
  const nanMembers = (stack) =>
    stack.toArray().flatMap((member, k) => (member.flat().every(Number.isNaN) ? [k] : []));

  test.each([2, 3, 8, 16, 34])('at order %i are those of a single matrix, in any units', (n) => {
    const random = uniformSource(n);
    const members = list(48, (k) => {
      const noise = [0, 0, 1e-17, 1e-15, 1e-13, 1e-9, 1, 1][k % 8];
      const a = combined(
        ofRank(n, n, n - 1, k),
        randomRows(n, n, 500 + k),
        (x, y) => x + noise * y,
      );
      const [rows, cols] = list(2, () =>
        list(n, () => 10 ** ([0, 8, 140][k % 3] * (2 * random() - 1))),
      );
      return scaled(a, (x, i, j) => x * rows[i] * cols[j]);
    });
    const [stack, b] = [MatrixStack.from(members), list(n, () => 1)];
    const singular = throwing(members, (a) => Matrix.from(a).inverse());
    expect(singular.length).toBeGreaterThanOrEqual(12);
    expect(singular.length).toBeLessThanOrEqual(30);
    for (const result of [stack.inverse(), stack.solve(b)]) {
      expect([...result.failed]).toEqual(singular);
      expect(nanMembers(result)).toEqual(singular);
    }
  });

  test('of Cholesky and eigenpairs are members that a SymmetricMatrix refuses', () => {
    const members = [
      [4, 2, 2, 10],
      [1, 2, 2, 1],
      [1, 1, 1, 1],
      [4, 2, 0, 10],
      [4, 2, 2 + 1e-14, 10],
      [1e-30, 1, 1, 2e30],
      [1, 0, 0, Infinity],
      [1, NaN, 0, 1],
      [1, 1, 1, 1 + 1e-13],
    ].map((entries) => new Matrix(2, 2, entries));
    const stack = MatrixStack.from(members);
    expect(throwing(members, (a) => SymmetricMatrix.from(a).cholesky())).toEqual([1, 2, 3, 6, 7]);
    expect([...stack.cholesky().failed]).toEqual([1, 2, 3, 6, 7]);
    expect(nanMembers(stack.cholesky())).toEqual([1, 2, 3, 6, 7]);
    const [{ failed, vectors, values }, svd] = [stack.symmetricEigen(), stack.svd()];
    expect([[...failed], nanMembers(vectors), values.get(3, 0)]).toEqual([
      [3, 6, 7],
      [3, 6, 7],
      NaN,
    ]);
    expect([[...svd.failed], nanMembers(svd.u), nanMembers(svd.v)]).toEqual(list(3, () => [6, 7]));
    expect([...stack.determinant().subarray(6, 8)]).toEqual([NaN, NaN]);
  });

  test('include results that overflow their type, and right-hand sides with NaN', () => {
    const tiny = (Type, size) => new MatrixStack(2, 2, 2, Type.of(size, 0, 0, size, 1, 0, 0, 1));
    expect([...tiny(Float64Array, 1e-310).inverse().failed]).toEqual([0]);
    expect([...tiny(Float32Array, 1e-40).inverse().data]).toEqual([NaN, NaN, NaN, NaN, 1, 0, 0, 1]);
    expect([...tiny(Float64Array, 1e-20).solve([1e300, 1]).failed]).toEqual([0]);
    expect([...tiny(Float64Array, 1).solve([1, 1, NaN, 1]).failed]).toEqual([1]);
    const huge = new MatrixStack(1, 2, 2, new Float64Array(4).fill(1e308));
    expect([...huge.svd().failed, ...huge.symmetricEigen().failed]).toEqual([0, 0]);
  });

  test('pass through products and transposes, until the member is set', () => {
    const [a, b] = [
      [0, 1, 1],
      [1, 1, 0],
    ].map((data) => new MatrixStack(3, 1, 1, data).inverse());
    const product = a.transpose().matmul(b);
    expect([...product.failed]).toEqual([0, 2]);
    product.set(0, [[5]]);
    expect([[...product.failed], [...product.data]]).toEqual([[2], [5, 1, NaN]]);
    expect([...new MatrixStack(1, 1, 1).inverse().matmul(b).failed]).toEqual([0, 1, 2]);
  });
});

describe('scales', () => {
  test.each([1e-300, 1e-160, 1e-90, 1e90, 1e160, 1e300])('of %d change no digits', (size) => {
    const members = list(COUNT, (k) => randomDefinite(4, k));
    const [plain, stack] = [1, size].map((f) =>
      MatrixStack.from(members.map((a) => scaled(a, (x) => x * f))),
    );
    const expectScaled = (get, factor) =>
      expect(get(stack).data.map((x) => x / factor)).toBeNear(get(plain), 1e-14);
    expectScaled((a) => a.inverse(), 1 / size);
    expectScaled((a) => a.cholesky(), Math.sqrt(size));
    expectScaled((a) => a.svd().values, size);
    expectScaled((a) => a.symmetricEigen().values, size);
  });

  test('overflow a determinant only where it is out of range itself', () => {
    const diagonal = (...powers) => Matrix.diagonal(powers.map((power) => 2 ** power));
    const members = [
      diagonal(300, 300, 300, 300, -300, -300),
      diagonal(-300, -300, -300, -300, 300, 300),
      diagonal(1000, 1000, -1000, -1000, 1, 1),
      diagonal(200, 200, 200, 200, 200, 200),
    ];
    expect([...MatrixStack.from(members).determinant()]).toEqual([
      2 ** 600,
      2 ** -600,
      4,
      Infinity,
    ]);
  });

  test.each([3, 8, 16])('of rows and columns leave each unknown its digits, at order %i', (n) => {
    const random = uniformSource(n);
    const cases = list(60, (k) => {
      const [rows, cols] = list(2, () => list(n, () => 2 ** Math.round(60 * random() - 30)));
      // Zeros hide the units from equilibration.
      const entry = (x, i, j) => (i === j ? n : k % 2 === 0 || Math.abs(i - j) < 2 ? x : 0);
      const [plain, x] = [scaled(randomRows(n, n, k), entry), randomRows(n, 1, k)];
      const a = scaled(plain, (value, i, j) => value * rows[i] * cols[j]);
      const unit = rows.reduce((product, row, i) => product * row * cols[i], 1);
      return { a, plain, x, cols, unit, b: scaled(times(plain, x), (value, i) => value * rows[i]) };
    });
    const [a, b] = ['a', 'b'].map((key) => MatrixStack.from(cases.map((own) => own[key])));
    const [solutions, determinants] = [a.solve(b), a.determinant()];
    for (const [k, { x, cols, plain, unit }] of cases.entries()) {
      expect(solutions.get(k).scaleRows(cols)).toBeNear(x, 1e-12);
      expect(determinants[k] / unit / Matrix.from(plain).determinant()).toBeNear(1, 1e-9);
    }
  });
});

test('a stack survives JSON and a clone, and prints its ends', () => {
  const stack = new MatrixStack(7, 1, 1, Float32Array.of(1, 2, 4, 8, 1, 1, 0)).inverse();
  for (const form of [JSON.stringify(stack), structuredClone(stack), io.snapshot(stack)])
    expect(io.restore(form, MatrixStack)).toStrictEqual(stack);
  expect(() => io.restore({ ...structuredClone(stack), failed: [7] })).toFailWith(
    'ERR_INDEX',
    'failed',
  );
  expect(inspect(stack).replace(/\s+/g, ' ')).toBe(
    'MatrixStack 7×1×1 float32, 1 failed [ 0: [ 1 ] 1: [ 0.5 ] … 5: [ 1 ] 6: [ NaN ] ]',
  );
});

test('results go into out', async () => {
  const [a, out] = [new MatrixStack(2, 1, 2, [1, 2, 3, 4]), new MatrixStack(2, 1, 1)];
  expect(a.matmul([1, 1, 2, 2], { out })).toBe(out);
  expect([...out.data]).toEqual([3, 14]);
  expect(await a.matmulAsync([1, 0], { out })).toBe(out);
  expect([...out.data]).toEqual([1, 3]);
  expect((await a.transposeAsync(new MatrixStack(2, 2, 1))).data).toEqual(a.data);
});

test('bad arguments are refused', () => {
  const [square, wide] = [new MatrixStack(3, 2, 2), new MatrixStack(3, 2, 4)];
  for (const [call, code, text] of [
    [() => new MatrixStack(2, 2, 2, [1, 2, 3, 4]), 'ERR_DIMENSION', 'length 8'],
    [() => new MatrixStack([[[1]]]), 'ERR_INVALID_TYPE', 'MatrixStack.from'],
    [() => new MatrixStack(1e6, 1e3, 1e3), 'ERR_TOO_LARGE', 'limit'],
    [() => MatrixStack.from([[[1]], [[1, 2]]]), 'ERR_DIMENSION', 'matrices[1]'],
    [() => square.get(3), 'ERR_INDEX', 'k'],
    [() => wide.inverse(), 'ERR_DIMENSION', 'square'],
    [() => wide.matmul(square), 'ERR_DIMENSION', '4 rows'],
    [() => square.matmul(new MatrixStack(2, 2, 2)), 'ERR_DIMENSION', '3 members'],
    [() => square.matmul(square, { out: square }), 'ERR_OVERLAP', 'out'],
    [() => square.matmul(square, { out: wide }), 'ERR_DIMENSION', 'out'],
    [() => square.solve([1, 2, 3]), 'ERR_DIMENSION', 'length 2'],
    [() => square.solve(new Matrix(3, 2)), 'ERR_DIMENSION', 'its data'],
    [() => square.svd({ full: true }), 'ERR_INVALID_TYPE', 'full'],
  ])
    expect(call).toFailWith(code, text);
});
