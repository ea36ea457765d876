// Results long enough to be split among threads and streamed, against plain loops.
import { Matrix, vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import { uniformSource } from '../support/data.js';
import { expectSame } from '../support/same.js';

const random = uniformSource(5);
const below = (limit) => Math.floor(random() * limit);

describe.each([Float64Array, Float32Array])('%o', (Type) => {
  const noise = (n) => new Type(n).map(random);

  test('a fresh result has the bits of one that goes into out', () => {
    for (const n of [4095, 8200, 100_003]) {
      const [x, y] = [noise(n), noise(n)];
      x[n >> 1] = Infinity;
      const out = new Type(n);
      for (const name of ['exp', 'log', 'erf']) expectSame(vec[name](x), vec[name](x, out));
      for (const name of ['add', 'pow']) expectSame(vec[name](x, y), vec[name](x, y, out));
      const f = vec.compile('exp(x*y + 1)');
      expectSame(f({ x, y }), f({ x, y }, out));
    }
  });

  test.each([
    [50_001, 1],
    [9001, 3],
    [700, 61],
    [37, 1301],
    [2, 30_011],
  ])('parts of a %i×%i matrix are selected and joined', (rows, cols) => {
    const a = new Matrix(rows, cols, noise(rows * cols));
    const [down, across] = [rows, cols].map((n) => new Int32Array(n + 1).map(() => below(n)));
    const expectEntries = ({ data, cols: width }, height, row, col) => {
      expect(data.length).toBe(height * width);
      expectSame(
        data,
        data.map((_, k) => a.data[row(Math.floor(k / width)) * cols + col(k % width)]),
      );
    };
    const [same, picked, chosen] = [(k) => k, (i) => down[i], (j) => across[j]];
    expectEntries(a.selectRows(down), rows + 1, picked, same);
    expectEntries(a.selectCols(across), rows, same, chosen);
    expectEntries(a.submatrix(down, across), rows + 1, picked, chosen);
    expectEntries(Matrix.concatRows([a, a]), 2 * rows, (i) => i % rows, same);
    expectEntries(Matrix.concatCols([a, a]), rows, same, (j) => j % cols);
  });

  test.each([
    ['random', random],
    ['ascending', (_, i) => i],
    ['nearly constant', () => (random() < 0.99 ? 1 : random())],
    ['few', () => below(5) - 2],
  ])('quantiles and extremes of %s values are those of a sort', (_, value) => {
    for (const n of [257, 4097, 131_073]) {
      const x = new Type(n).map(value);
      const sorted = x.slice().sort();
      const ranks = [n - 1, 0, (n - 1) / 2, below(n - 1), below(n - 1)];
      const levels = ranks.map((rank) => rank / (n - 1));
      expect([...vec.quantile(x, levels)]).toEqual(ranks.map((rank) => sorted[rank]));
      const between = (sorted[ranks[3]] + sorted[ranks[3] + 1]) / 2;
      expect(vec.quantile(x, (ranks[3] + 0.5) / (n - 1))).toBeCloseTo(between, 9);
      expect([vec.argmin(x), vec.argmax(x)]).toEqual([0, n - 1].map((k) => x.indexOf(sorted[k])));
      x[ranks[4]] = NaN;
      expect([vec.quantile(x, 0.1), vec.argmin(x)]).toEqual([NaN, ranks[4]]);
    }
  });

  test('many points are interpolated as each would be alone', () => {
    const uneven = Float64Array.from({ length: 40 }, () => below(30) - 10).sort();
    for (const knots of [uneven, vec.ramp(9), Float64Array.of(2, 2)]) {
      const values = knots.map(random);
      const x = Type.from([...noise(900).map((v) => 40 * v - 15), ...knots, NaN, -0, Infinity]);
      for (const outside of ['clamp', 'extrapolate', 'nan']) {
        const at = (points) => vec.interpolate(points, knots, values, { outside });
        expectSame(
          at(x),
          x.map((point) => at(Type.of(point))[0]),
        );
      }
    }
  });
});
