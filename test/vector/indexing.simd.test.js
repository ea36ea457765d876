import { Matrix, MultivariateNormal, SparseMatrix, SymmetricMatrix, vec } from 'corvec';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { uniformSource } from '../support/data.js';

const value = fc.oneof(
  fc.integer({ min: -4, max: 4 }),
  fc.constantFrom(NaN, Infinity, -Infinity, 0.5),
);
const list = fc.array(value, { maxLength: 150, size: 'max' });
const before = (a, b) => a < b || (Number.isNaN(b) && !Number.isNaN(a));

function bestOf(x, k, smallest) {
  const score = (i) => (smallest ? x[i] : -x[i]);
  return [...x.keys()]
    .sort((i, j) => before(score(j), score(i)) - before(score(i), score(j)))
    .slice(0, k);
}

describe.each([Float64Array, Float32Array])('%o', (Type) => {
  test('masks select, count and locate', () => {
    fc.assert(
      fc.property(list, (x) => {
        const [mask, kept] = [vec.greater(Type.from(x), 0), [...x.keys()].filter((i) => x[i] > 0)];
        expect(vec.nonzero(mask)).toEqual(Int32Array.from(kept));
        expect(vec.filter(Type.from(x), mask)).toEqual(Type.from(kept, (i) => x[i]));
        expect(vec.take(Type.from(x), kept)).toEqual(Type.from(kept, (i) => x[i]));
        expect(vec.put(Type.from(x), kept, 7)).toEqual(Type.from(x, (v) => (v > 0 ? 7 : v)));
        expect([vec.count(mask), vec.any(mask), vec.all(mask)]).toEqual([
          kept.length,
          kept.length > 0,
          kept.length === x.length,
        ]);
        expect(vec.isNaN(Type.from(x))).toEqual(Uint8Array.from(x, Number.isNaN));
        expect(vec.logicalAnd(vec.isFinite(Type.from(x)), vec.logicalNot(mask))).toEqual(
          Uint8Array.from(x, (v) => Number.isFinite(v) && !(v > 0)),
        );
      }),
    );
  });

  test('topK is the start of a stable sort, with NaN last', () => {
    fc.assert(
      fc.property(list, fc.nat(150), fc.boolean(), (x, wanted, smallest) => {
        const best = bestOf(x, Math.min(wanted, x.length), smallest);
        expect(vec.topK(Type.from(x), best.length, { smallest })).toEqual({
          indices: Int32Array.from(best),
          values: Type.from(best, (i) => x[i]),
        });
      }),
    );
    const random = uniformSource(1);
    const long = Type.from({ length: 300_000 }, () => Math.floor(5e4 * random()));
    const order = bestOf(long, 5000, false);
    for (const k of [1, 10, 33, 5000])
      expect([...vec.topK(long, k).indices]).toEqual(order.slice(0, k));
    expect([...vec.nonzero(vec.less(long, 9))]).toEqual(
      [...long.keys()].filter((i) => long[i] < 9),
    );
  });

  test('unique and searchSorted follow the order of sort', () => {
    fc.assert(
      fc.property(list, list, (x, queries) => {
        const sorted = Type.from(x).sort();
        expect(vec.unique(Type.from(x))).toEqual(Type.from(new Set(sorted)));
        const counts = (isBefore) =>
          Int32Array.from(queries, (q) => x.filter((v) => isBefore(v, q)).length);
        expect(vec.searchSorted(sorted, queries)).toEqual(counts(before));
        expect(vec.searchSorted(sorted, queries, { side: 'right' })).toEqual(
          counts((v, q) => !before(q, v)),
        );
      }),
    );
  });

  test('reductions skip NaN', () => {
    fc.assert(
      fc.property(
        list.filter((x) => x.some((v) => !Number.isNaN(v))),
        (x) => {
          const [all, kept, skipNaN] = [
            Type.from(x),
            Type.from(x).filter((v) => !Number.isNaN(v)),
            true,
          ];
          for (const name of [
            'sum',
            'mean',
            'variance',
            'std',
            'min',
            'max',
            'norm',
            'normSquared',
          ])
            expect(vec[name](all, { skipNaN })).toBe(vec[name](kept));
          expect(vec.quantile(all, 0.3, { skipNaN })).toBe(vec.quantile(kept, 0.3));
          expect(vec.argmax(all, { skipNaN })).toBe(x.indexOf(Math.max(...kept)));
        },
      ),
    );
  });

  test('the remainders are exact, and sign keeps zeros', () => {
    const number = Type === Float64Array ? fc.double() : fc.float();
    const pairs = fc.sample(
      fc.tuple(fc.oneof(number, fc.integer()), fc.oneof(number, value, fc.constant(0.1))),
      4000,
    );
    const modest = pairs.map((_, k) => [k * 0.1 - 200, [0.1, -3, 7][k % 3]]);
    const [x, y] = [0, 1].map((side) => Type.from([...pairs, ...modest], (pair) => pair[side]));
    const floored = (a, b, r = a % b) => (r === 0 ? (b < 0 ? -0 : 0) : r < 0 !== b < 0 ? r + b : r);
    expect(vec.compile('x % y')({ x, y })).toEqual(x.map((a, i) => a % y[i]));
    expect(vec.mod(x, y)).toEqual(x.map((a, i) => floored(a, y[i])));
    expect(vec.sign(x)).toEqual(x.map(Math.sign));
  });
});

test('logarithms and powers are exact where a double can be', () => {
  const exponents = vec.ramp(23);
  const tens = exponents.map((k) => Number(`1e${k}`));
  expect([vec.log10(tens), vec.pow(10, exponents)]).toEqual([exponents, tens]);
  const all = vec.ramp(2098, -1074);
  expect(vec.log2(vec.pow(2, all))).toEqual(all);
  expect(vec.pow(vec.ramp(2001, -1000), 3)).toEqual(vec.ramp(2001, -1000).map((k) => k * k * k));
});

test('the logical operators bind as in JavaScript', () => {
  const x = [-2, 0, 1, 2, 3, 6];
  const expected = x.map((v) => +((v > 0 && !(v % 2)) || v === -2));
  expect([...vec.compile('x > 0 && !(x % 2) || x == -2')({ x })]).toEqual(expected);
});

test('sequences and interpolation', () => {
  expect(
    [vec.diff([]), vec.diff([5]), vec.diff([1, 4, 2]), vec.cumprod([2, -3, 0.5])].map((x) => [
      ...x,
    ]),
  ).toEqual([[], [], [3, -2], [2, -6, -3]]);
  const at = (x, outside) => [...vec.interpolate(x, [0, 1, 1, 3], [0, 10, 20, 0], { outside })];
  expect(at([-1, 0.5, 1, 2, 3, 4, NaN])).toEqual([0, 5, 20, 10, 0, 0, NaN]);
  expect([at([-1, 4], 'extrapolate'), at([-1, 0], 'nan')]).toEqual([
    [-10, -10],
    [NaN, 0],
  ]);
  expect(vec.interpolate(1.7e12 + 1, [1.7e12, 1.7e12 + 4], [-1e308, 1e308])).toBe(-5e307);
  expect(() => vec.interpolate(0, [1, 0], [0, 0])).toFailWith('ERR_NOT_SORTED', 'knots[1]');
  expect(() => vec.searchSorted([2, 1], 0)).toFailWith('ERR_NOT_SORTED', 'sorted[1]');
});

test('a comparison’s result is never read as indices, but a user’s bytes are', () => {
  const [x, a] = [[5, 1, 7], Matrix.diagonal([5, 1, 7])];
  const masks = [
    vec.greater(x, 2),
    vec.less(2, x, new Uint8Array(3)),
    vec.compile('x > 2')({ x }),
    [true, false, true],
  ];
  for (const mask of masks) {
    for (const use of [
      () => a.selectRows(mask),
      () => a.deleteCols(mask),
      () => vec.take(x, mask),
      () => SparseMatrix.from(a).selectRows(mask),
      () => SymmetricMatrix.from(a).principalSubmatrix(mask),
    ])
      expect(use).toFailWith('ERR_INVALID_TYPE', 'filterRows');
    for (const m of [a, SparseMatrix.from(a)])
      expect(m.filterRows(mask).filterCols(mask).toArray()).toEqual([
        [5, 0],
        [0, 7],
      ]);
    expect([...new MultivariateNormal(x, a).marginal(mask).mean]).toEqual([5, 7]);
  }
  expect([...vec.take(x, Uint8Array.of(1, 0, 1))]).toEqual([1, 5, 1]);
  masks[1].set([2, 2, 0]);
  expect([...vec.take(x, masks[1])]).toEqual([7, 7, 5]);
});

test('bad indices and ranges are refused, and change nothing', () => {
  const x = Float64Array.of(1, 2);
  expect(() => vec.put(x, Int32Array.of(0, 2), 9)).toFailWith('ERR_INDEX', 'indices[1]');
  expect(() => vec.take([1, 2], Int32Array.of(0, -1), x)).toFailWith('ERR_INDEX', 'indices[1]');
  expect([...x]).toEqual([1, 2]);
  const a = Matrix.from([
    [1, 2, 3],
    [4, 5, 6],
  ]);
  expect([a.sliceRows(-1).toArray(), a.sliceCols(1, 3).toArray(), a.sliceRows(2).rows]).toEqual([
    [[4, 5, 6]],
    [
      [2, 3],
      [5, 6],
    ],
    0,
  ]);
  expect(() => a.sliceRows(0, 3)).toFailWith('ERR_INVALID_VALUE', 'end');
  expect(() => a.filterRows([1])).toFailWith('ERR_DIMENSION', 'mask');
});
