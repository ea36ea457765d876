// Units change a solution only as the mathematics says, and a singular matrix has none.
import { Matrix, SparseMatrix, SymmetricMatrix, vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import {
  attempt,
  over,
  range,
  SOLVERS,
  scaled,
  solversFor,
  source,
  table,
  times,
} from './support.js';

const mirrored = (rows) => rows.map((row, i) => row.map((x, j) => (j <= i ? x : rows[j][i])));
const gram = (rows, signs) =>
  Matrix.from(rows)
    .scaleCols(signs ?? rows[0].map(() => 1))
    .matmul(rows, { transposeB: true })
    .toArray();

/** Well-conditioned matrices, by what a solver may assume of them. */
const FAMILIES = {
  dense: ['general', (n, { real }) => table(n, n, (i, j) => real() + ((i + 1) % n === j ? n : 0))],
  scattered: [
    'general',
    (n, { real }) => table(n, n, (i, j) => (i === j ? 5 + n / 8 : real() > 0.8 ? real() : 0)),
  ],
  triangular: [
    'general',
    (n, { real }) => table(n, n, (i, j) => (i === j ? 1 : j < i ? real() / n : 0)),
  ],
  saddle: [
    'symmetric',
    (n, { real }) => {
      const k = Math.ceil(n / 2);
      return mirrored(table(n, n, (i, j) => (j >= k ? 0 : real() / n + (i % k === j ? 2 : 0))));
    },
  ],
  chain: ['definite', (n) => table(n, n, (i, j) => (i === j ? 2.5 : -(Math.abs(i - j) === 1)))],
  definite: [
    'definite',
    (n, { real }) => mirrored(table(n, n, (i, j) => real() + (i === j ? n + 1 : 0))),
  ],
};

/** The solvers that do not return x, in its own units, to this tolerance. */
function failures(kind, a, x, tolerance, units = x.map(() => 1), b = times(a, x)) {
  return solversFor(kind).flatMap(([name, solve]) => {
    const got = attempt(() => vec.max(vec.abs(vec.sub(over(solve(a, b), units), over(x, units)))));
    return got <= tolerance ? [] : [`${name} at order ${a.length}: ${got}`];
  });
}

test.each(Object.entries(FAMILIES))('a %s system is solved in any units', (_name, [kind, make]) => {
  const random = source(1);
  const wrong = [1, 2, 3, 5, 8, 16, 17, 33, 70, 170].flatMap((n) =>
    [0, 6, 15, 60, 200].flatMap((most) => {
      const [a, x] = [make(n, random), range(n).map(() => 2 + random.real())];
      const check = (as, down, across) =>
        failures(
          as,
          scaled(a, down, across),
          over(x, across),
          1e-10,
          across.map((unit) => 1 / unit),
          times(a, x).map((value, i) => value * down[i]),
        );
      const [down, across] = [random.units(n, most), random.units(n, most)];
      return [
        ...check('general', down, across),
        ...(kind === 'general' ? [] : check(kind, down, down)),
      ];
    }),
  );
  expect(wrong).toEqual([]);
});

test('factors in mixed units are still those of the matrix', () => {
  const random = source(2);
  const [down, across] = [random.units(20), random.units(20)];
  const plain = FAMILIES.saddle[1](20, random);
  const back = (m, rows, cols) => m.scaleRows(vec.div(1, rows)).scaleCols(vec.div(1, cols)).data;
  const lu = Matrix.from(scaled(plain, down, across)).lu();
  expect(back(lu.lower().matmul(lu.upper()), vec.take(down, lu.permutation), across)).toBeNear(
    Matrix.from(plain).selectRows(lu.permutation).data,
    1e-13,
  );
  const log = Matrix.from(plain).lu().logDeterminant().log + vec.sum(vec.log([...down, ...across]));
  expect(
    [lu, SparseMatrix.from(scaled(plain, down, across)).lu()].map((f) => f.logDeterminant().log),
  ).toBeNear([log, log], 1e-10);
  expect(
    back(Matrix.from(scaled(plain, down, across)).inverse(), vec.div(1, across), vec.div(1, down)),
  ).toBeNear(Matrix.from(plain).inverse().data, 1e-12);
  for (const method of ['ldl', 'aasen']) {
    const f = SymmetricMatrix.from(scaled(plain, down, down))[method]();
    const units = vec.take(down, f.permutation);
    expect(
      back(f.lower().matmul(f.middle()).matmul(f.lower(), { transposeB: true }), units, units),
    ).toBeNear(Matrix.from(plain).submatrix(f.permutation, f.permutation).data, 1e-12);
  }
});

test('systems that only look singular are solved', () => {
  const hilbert = range(10).flatMap((k) => {
    // Times a common multiple of its denominators, so that the system is exact.
    const a = table(k + 1, k + 1, (i, j) => 232792560 / (i + j + 1));
    return failures(
      'definite',
      a,
      a.map(() => 1),
      1e-2,
    );
  });
  const doubling = table(200, 200, (i, j) => (i === j) - 2 * (i === j + 1));
  const powers = range(200).map((i) => 2 ** i);
  const minusOnes = table(90, 90, (i, j) => (i === j) - (j < i));
  const growing = range(90).map((i) => 2 ** Math.max(i - 1, 0));
  const saddle = [
    [2e-20, 1e-20, 1],
    [1e-20, 3e-20, 1],
    [1, 1, 0],
  ];
  expect([
    ...hilbert,
    ...failures('general', doubling, powers, 1e-12, powers),
    ...failures(
      'general',
      minusOnes,
      growing,
      1e-12,
      growing,
      range(90).map((i) => +(i === 0)),
    ),
    ...failures('symmetric', saddle, [1, 2, 1e-20], 1e-12, [1, 1, 1e-20]),
    ...failures(
      'definite',
      [
        [2e-300, 1e-300],
        [1e-300, 2e-300],
      ],
      [1, 2],
      1e-14,
    ),
  ]).toEqual([]);
});

describe('singular matrices', () => {
  const ORDERS = [...range(69).map((k) => k + 2), 130, 200];
  const accepted = (kind, a, b) =>
    solversFor(kind)
      .filter(([, solve]) => !/SINGULAR|NOT_POSITIVE/.test(attempt(() => solve(a, b))))
      .map(([name]) => `${name} at order ${a.length}`);

  test('of integers are refused, and get their true rank', () => {
    const { integer, real, units } = source(3);
    const wrong = ORDERS.flatMap((n) => {
      const rank = n - 1 - (n % 3 === 0 ? integer(0, n >> 2) : 0);
      const factor = () =>
        table(n, rank, (i, j) => integer(-3, 3) + (i === j ? 4 * Math.ceil(Math.sqrt(n)) : 0));
      const product = Matrix.from(factor()).matmul(factor(), { transposeB: true }).toArray();
      const [definite, indefinite] = [
        gram(factor()),
        gram(
          factor(),
          range(rank).map((k) => (-1) ** k),
        ),
      ];
      const [down, across] = [units(n, n % 2 ? 200 : 0), units(n, n % 2 ? 200 : 0)];
      const b = down.map((unit) => unit * real());
      expect([
        Matrix.from(product).rank(),
        Matrix.from(product).svd().rank(),
        SymmetricMatrix.from(scaled(definite, down, down)).cholesky({ pivot: true }).rank,
      ]).toEqual([rank, rank, rank]);
      expect(() => Matrix.from(product).scaleCols(across).qr().solve(b)).toFailWith('ERR_SINGULAR');
      return [
        ...accepted('general', scaled(product, down, across), b),
        ...accepted('symmetric', scaled(indefinite, down, down), b),
        ...accepted('definite', scaled(definite, down, down), b),
      ];
    });
    expect(wrong).toEqual([]);
  });

  test('of free springs are refused', () => {
    const { integer, real } = source(4);
    const wrong = range(400).flatMap((round) => {
      const n = 3 + (round % 9);
      const weights = mirrored(
        table(n, n, (i, j) =>
          i === j + 1 || (i > j && real() > 0)
            ? 10 ** integer(0, 4) * (round % 2 ? 1.5 + real() : 1)
            : 0,
        ),
      );
      const a = weights.map((row, i) => row.map((w, j) => (i === j ? vec.sum(row) : -w)));
      return accepted(
        'definite',
        a,
        range(n).map((i) => +(i === 0)),
      );
    });
    expect(wrong).toEqual([]);
  });
});

describe('solves that plain elimination gets wrong', () => {
  const doubling = (n) => table(n, n, (i, j) => (i === j || j === n - 1 ? 1 : -Number(j < i)));
  // Multiple shooting for a boundary value problem, with steps of 0.3.
  const step = [Math.cosh(0.3), Math.sinh(0.3)].map((x) => -Math.exp(-0.05) * x);
  const shooting = (n) =>
    table(n, n, (i, j) => {
      if (i === j || j === n - 2 + i) return 1;
      return j >> 1 === (i >> 1) - 1 ? step[(i ^ j) & 1] : 0;
    });

  test.each([
    ['doubling', 30, doubling],
    ['doubling', 60, doubling],
    ['doubling', 150, doubling],
    ['shooting', 200, shooting],
    ['shooting', 400, shooting],
  ])('%s at order %d, whose factors grow exponentially', (_, n, make) => {
    const [a, x] = [make(n), range(n).map(source(n).real)];
    for (const solve of Object.values(SOLVERS.general))
      expect(solve(a, times(a, x))).toBeNear(x, 1e-12);
    expect(Matrix.from(a).inverse().matmul(times(a, x))).toBeNear(x, 1e-11);
  });

  test('entries that are zero but for dust leave every unknown its digits', () => {
    const { integer, real, units } = source(9);
    for (let round = 0; round < 300; round++) {
      const n = integer(3, 9);
      const [sizes, b] = [units(n, 60), units(n, 20)];
      const dust = () => (integer(0, 3) === 0 ? real() * 2 ** integer(-600, -300) : 0);
      const a = table(n, n, (i, j) => (j === (i + 1) % n ? 3 * sizes[j] : dust()));
      const x = range(n).map((j) => b[(j + n - 1) % n] / (3 * sizes[j]));
      for (const solve of Object.values(SOLVERS.general))
        expect(over(solve(a, b), x)).toBeNear(
          x.map(() => 1),
          1e-10,
        );
    }
  });
});

test('the inverse of a weakly anchored network in mixed units solves it', () => {
  const { integer, real } = source(38);
  for (let round = 0; round < 200; round++) {
    const n = integer(10, 40);
    const links = mirrored(table(n, n, (i, j) => (i > j && i - j <= 3 ? 1 + 0.9 * real() : 0)));
    const degrees = links.map((row, i) => vec.sum(row) + (i === 0 ? 1e-7 : 0));
    const network = table(n, n, (i, j) => (i === j ? degrees[i] : -links[i][j]));
    const [down, across] = [0, 1].map(() => range(n).map(() => 10 ** (4 * real())));
    const [a, x] = [Matrix.from(scaled(network, down, across)), range(n).map(real)];
    const b = a.matmul(over(x, across));
    // The condition number is below 10¹⁰, which leaves at least five digits.
    for (const inverse of [a.inverse(), a.lu().inverse()])
      expect(vec.mul(inverse.matmul(b), across)).toBeNear(x, 1e-5);
  }
});

describe('least squares', () => {
  test('gives the small unknowns of a square system their digits', () => {
    const a = [
      [6e-9, 8e-7, 0],
      [5e-7, 0, 2711],
      [0, 3171, 0],
    ];
    const x = [21688, 190, 4e-6];
    expect(over(Matrix.from(a).leastSquares(times(a, x)), x)).toBeNear([1, 1, 1], 1e-13);
  });

  test('gives the shortest solution at every order', () => {
    const { real } = source(5);
    for (const n of range(67).map((k) => k + 4)) {
      const { q } = Matrix.from(table(n, n, real)).qr();
      const spectral = (values) =>
        q.scaleCols(range(n).map((i) => values[i % 4])).matmul(q, { transposeB: true });
      const b = range(n).map(real);
      expect(spectral([0, 1, 1, 2]).leastSquares(b)).toBeNear(
        spectral([0, 1, 1, 0.5]).matmul(b),
        1e-12,
      );
    }
  });

  test.each([
    [200, 60, 0.1],
    [60, 60, 0.07],
    [40, 40, 0.1],
    [30, 30, 0.1],
    [50, 50, 0.1],
  ])('does not fit rounding errors with distant Gaussians, at %d×%d', (m, n, width) => {
    const distance = (i, j) => (i / (m - 1) + 1 - (3 * j) / (n - 1)) / width;
    const a = Matrix.from(table(m, n, (i, j) => Math.exp(-(distance(i, j) ** 2) / 2)));
    const b = a.matmul(range(n).map(() => 1));
    const x = a.leastSquares(b);
    expect(a.matmul(x)).toBeNear(b, 1e-10);
    // Ones solve it, so the shortest solution is no longer.
    expect(vec.norm(x)).toBeLessThan(Math.sqrt(n));
  });

  test('keeps its fit when a column is redundant beside timestamps', () => {
    const time = (i) => 1.7e12 + 1000 * i;
    const y = range(50).map((i) => 3 + i / 2);
    for (const extra of [() => 0, () => 1, time, (i) => time(i) - 1.7e12]) {
      const a = Matrix.from(range(50).map((i) => [1, time(i), extra(i)]));
      expect(a.matmul(a.leastSquares(y))).toBeNear(y, 1e-5);
    }
    const x = Matrix.from(range(50).map((i) => [1, time(i), 1])).leastSquares(y);
    expect([x[0] / x[2], x[1] * 2000]).toBeNear([1, 1], 1e-5);
  });

  test('follows the units of columns, and of the rows of a consistent system', () => {
    const { real, units } = source(6);
    for (const [m, n] of [
      [3, 2],
      [9, 9],
      [40, 7],
      [30, 28],
    ]) {
      const [a, x, b] = [table(m, n, real), range(n).map(real), range(m).map(real)];
      const [down, across, ones] = [units(m), units(n), range(m).map(() => 1)];
      const wide = Matrix.from(scaled(a, ones, across));
      for (const got of [
        wide.leastSquares(b),
        wide.qr().solve(b),
        wide.qr({ pivot: true }).solve(b),
      ])
        expect(vec.mul(got, across)).toBeNear(Matrix.from(a).leastSquares(b), 1e-10);
      expect(
        vec.mul(
          Matrix.from(scaled(a, down, across)).leastSquares(vec.mul(times(a, x), down)),
          across,
        ),
      ).toBeNear(x, 1e-10);
      const turned = Matrix.from(a).transpose();
      expect(turned.scaleRows(across).leastSquares(vec.mul(x, across))).toBeNear(
        turned.svd().solve(x),
        1e-10,
      );
      const doubled = Matrix.concatCols([wide, wide.sliceCols(0, 1)]);
      expect(doubled.matmul(doubled.leastSquares(b))).toBeNear(
        wide.matmul(wide.leastSquares(b)),
        1e-10,
      );
    }
  });

  test('solves a sparse square system in units that hide its pivots', () => {
    const random = source(10);
    for (const n of [30, 70, 130]) {
      const [a, x] = [FAMILIES.scattered[1](n, random), range(n).map(random.real)];
      const [down, across] = [random.units(n, 100), random.units(n, 100)];
      const got = Matrix.from(scaled(a, down, across)).leastSquares(vec.mul(times(a, x), down));
      expect(vec.mul(got, across)).toBeNear(x, 1e-10);
    }
  });

  test('gives the shortest solution when some columns are negligible', () => {
    for (const small of [1e-9, 1e-16, 1e-40])
      expect(Matrix.from([[small, 0.7]]).leastSquares([0.49])).toBeNear([small, 0.7], 1e-15);
    const { real } = source(7);
    for (const [m, n] of [
      [5, 40],
      [3, 9],
      [7, 25],
    ]) {
      const bumps = table(m, n, (i, j) => Math.exp(-((3 * i - 0.7 * j) ** 2) / 2));
      const dusty = table(m, n, (i, j) => real() * (j % m === i ? 1 : 10 ** (20 * real() - 40)));
      for (const rows of [bumps, dusty, [...bumps, bumps[1]]]) {
        // What lies in the row space is the shortest solution of its own system.
        const a = Matrix.from(rows);
        const x = a.transpose().matmul(range(a.rows).map(real));
        expect(a.leastSquares(a.matmul(x))).toBeNear(x, 1e-12);
      }
    }
  });

  test.each([
    ['powers', (t, u) => (2 * t) ** Math.round(60 * u)],
    ['bumps', (t, u) => Math.exp(-90 * (t - u) ** 2)],
    ['fractions', (t, u) => 1 / (t + u + 0.01)],
  ])('keeps its fit on %s, whose rank is blurred', (_, entry) => {
    const { integer, real, units } = source(8);
    for (let round = 0; round < 20; round++) {
      const [m, n] = [integer(20, 90), integer(20, 90)];
      const plain = Matrix.from(table(m, n, (i, j) => entry(i / m, j / n)));
      const [a, b] = [plain.scaleCols(units(n, 2 * round)), plain.matmul(range(n).map(real))];
      expect(vec.norm(vec.sub(a.matmul(a.leastSquares(b)), b))).toBeLessThan(1e-7 * vec.norm(b));
    }
  });

  test('gives up rows that only a huge solution would meet', () => {
    for (const [m, n, width] of [
      [20, 20, 0.1],
      [6, 10, 0.05],
      [21, 10, 0.02],
      [79, 15, 0.03],
    ]) {
      for (const [far, spread] of [
        [2, 1],
        [1, 2],
      ]) {
        const a = Matrix.from(
          table(m, n, (i, j) => Math.exp(-((((far * i) / m - (spread * j) / n) / width) ** 2) / 2)),
        );
        const b = range(m).map((i) => Math.cos(i / m));
        const misfit = (x) => vec.norm(vec.sub(a.matmul(x), b));
        expect(misfit(a.leastSquares(b))).toBeLessThan(1.05 * misfit(a.svd().solve(b)) + 1e-4);
      }
    }
  });

  test.each([1e9, 1e12, 1e14])('obeys a last row of weight %d, and fits the others', (weight) => {
    // The point of x + y + z = 0 that is nearest to (1, 2, 6).
    const a = Matrix.from([...Matrix.identity(3).toArray(), [weight, weight, weight]]);
    expect(a.leastSquares([1, 2, 6, 0])).toBeNear([-2, -1, 3], 1e-13);
  });

  test('refuses factors that overflow', () => {
    expect(() => new Matrix(4, 1).add(1e308).qr()).toFailWith('ERR_OVERFLOW');
  });

  test('takes a tolerance of 0 at its word', () => {
    expect(Matrix.diagonal([1, 1e-20]).leastSquares([1, 1e-20], { tolerance: 0 })).toBeNear(
      [1, 1],
      1e-15,
    );
  });

  test.each([1e-310, 1e-300, 1e300])('and the SVD work at %d', (size) => {
    const a = Matrix.from([
      [2, 1],
      [1, 2],
    ]).scale(size);
    for (const x of [a.svd().solve([3 * size, 3 * size]), a.leastSquares([3 * size, 3 * size])])
      expect(x).toBeNear([1, 1], 1e-12);
    expect([a.rank(), new Matrix(2, 2).add(1e308).rank()]).toEqual([2, 1]);
  });
});
