import { inspect } from 'node:util';
import { correlation, distributions, hypothesis, Matrix, vec } from 'corvec';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { draws, expectClose, PEER_VALUES } from '../support/draws.js';
import { sameOnAnyThreads } from '../support/threads.js';

const { adjust, anova, chiSquared, fisherExact, kolmogorovSmirnov, mannWhitney, tTest, wilcoxon } =
  hypothesis;
const ALTERNATIVES = ['two-sided', 'less', 'greater'];
const numbers = ({ statistic, pValue, confidenceInterval = {} }) => [
  statistic,
  pValue,
  ...Object.values(confidenceInterval),
];
const mixed = (x, y) => vec.add(x, vec.mul(y, 4));

describe("SciPy's values", () => {
  const TESTS = {
    welch: (x, y, options) => tTest(x, vec.mul(y, 3), options),
    pooled: (x, y, options) => tTest(x, y, { ...options, equalVariance: true }),
    paired: (x, y, options) => tTest(x, y, { ...options, paired: true }),
    'one sample': (x, _, options) => tTest(x, 0.25, options),
    pearson: (x, y, options) => hypothesis.correlation(x, mixed(x, y), options),
    spearman: (x, y, options) =>
      hypothesis.correlation(x, mixed(x, y), { ...options, method: 'spearman' }),
    mannWhitney,
    wilcoxon,
    'two samples': kolmogorovSmirnov,
    distribution: (x, _, options) => kolmogorovSmirnov(x, distributions.normal(), options),
  };

  test.each(PEER_VALUES.tests)(
    '%s, %i and %i values, shift %d, step %d',
    (name, m, n, shift, step, expected) => {
      const [x, y] = [draws(1, m, { shift, step }), draws(2, n, { step })];
      for (const [k, alternative] of ALTERNATIVES.entries())
        expectClose(
          numbers(TESTS[name](x, y, { alternative })).slice(0, expected[k].length),
          expected[k],
          1e-9,
        );
    },
  );

  test.each(PEER_VALUES.tables)('the table %j', (table, exact, approximate) => {
    expectClose(
      ALTERNATIVES.map((alternative) => fisherExact(table, { alternative }).pValue),
      exact,
      1e-11,
    );
    expectClose(
      [true, false].flatMap((correction) => numbers(chiSquared(table, { correction }))),
      approximate,
      1e-11,
    );
  });

  const p = draws(3, 12, { scale: 0.5, step: 1 / 16 }).map((value) => Math.abs(value) ** 3);
  const OTHERS = {
    anova: () => anova([draws(1, 9), draws(2, 1, { shift: 1 }), draws(3, 30, { shift: 0.5 })]),
    table: () => chiSquared(new Matrix(4, 3, [12, 5, 9, 7, 0, 20, 3, 8, 8, 1, 2, 3])),
    counts: () => chiSquared([18, 30, 52], { expected: [0.25, 0.25, 0.5] }),
  };
  test.each(PEER_VALUES.others)('%s', (name, expected) => {
    expectClose(
      name in OTHERS ? numbers(OTHERS[name]()) : [...adjust(p, { method: name })],
      expected,
      1e-12,
    );
  });
});

describe('exact p values count the rearrangements', () => {
  const subsets = (n) =>
    Array.from({ length: 2 ** n }, (_, bits) => (_value, i) => (bits >> i) & 1);
  const fraction = (all, holds) => all.filter(holds).length / all.length;
  const distinct = fc.uniqueArray(fc.integer({ min: -50, max: 50 }), {
    minLength: 2,
    maxLength: 9,
  });
  const wins = (x, y) => vec.sum(x.flatMap((a) => y.map((b) => (a > b) + (a === b) / 2)));

  test('of two samples', () => {
    const gaps = (x, y) =>
      [...x, ...y].map(
        (t) =>
          x.filter((a) => a <= t).length * y.length - y.filter((b) => b <= t).length * x.length,
      );
    const statistics = [
      [mannWhitney, 'greater', wins],
      [mannWhitney, 'less', (x, y) => wins(y, x)],
      [kolmogorovSmirnov, 'two-sided', (x, y) => vec.max(vec.abs(gaps(x, y)))],
      [kolmogorovSmirnov, 'less', (x, y) => vec.max(gaps(y, x))],
    ];
    fc.assert(
      fc.property(distinct, fc.nat(), (values, cut) => {
        const m = 1 + (cut % (values.length - 1));
        const [x, y] = [values.slice(0, m), values.slice(m)];
        const splits = subsets(values.length)
          .map((isIn) => [values.filter(isIn), values.filter((value, i) => !isIn(value, i))])
          .filter(([first]) => first.length === m);
        for (const [run, alternative, statistic] of statistics) {
          const expected = fraction(splits, (split) => statistic(...split) >= statistic(x, y));
          expect(run(x, y, { alternative }).pValue).toBeNear(expected, 1e-14);
        }
      }),
      { numRuns: 40 },
    );
  });

  test('of signs, with ties and zeros', () => {
    fc.assert(
      fc.property(fc.array(fc.integer({ min: -3, max: 3 }), { maxLength: 8 }), (rest) => {
        const d = [2, ...rest].filter(Boolean);
        const ranks = [...vec.rank(vec.abs(d))];
        const observed = vec.sum(ranks.filter((_, i) => d[i] > 0));
        const expected = fraction(
          subsets(d.length),
          (isIn) => vec.sum(ranks.filter(isIn)) <= observed,
        );
        expect(wilcoxon([2, ...rest], 0, { alternative: 'less' })).toMatchObject({
          statistic: observed,
          pValue: expected,
          method: 'exact',
        });
      }),
    );
  });

  test('and U counts pairs, infinite ones too', () => {
    const sample = fc.array(fc.constantFrom(-Infinity, -1, -0, 0, 1, 2, Infinity), {
      maxLength: 30,
    });
    fc.assert(
      fc.property(
        sample,
        sample,
        (x, y) => mannWhitney([7, ...x], [8, ...y]).statistic === wins([7, ...x], [8, ...y]),
      ),
    );
  });
});

test('units, offsets and threads change nothing', () => {
  const [x, y] = [1, 2].map((seed) => draws(seed, 50, { step: 1 / 64 }));
  const all = (a, b) =>
    [tTest(a, b), tTest(a, b, { paired: true }), anova([a, b]), hypothesis.correlation(a, b)].map(
      ({ pValue }) => pValue,
    );
  for (const scale of [1e-200, 1e200])
    expectClose(all(vec.mul(x, scale), vec.mul(y, scale)), all(x, y), 1e-12);
  expectClose(all(vec.add(x, 1.7e9), vec.add(y, 1.7e9)), all(x, y), 1e-5);
  expect(correlation(vec.add(x, 2 ** 44), y)).toBeNear(
    correlation(Matrix.fromColumns([x, y])).get(0, 1),
    1e-15,
  );
  const [a, b] = [1, 2].map((seed) => draws(seed, 1e5, { step: 0.01 }));
  sameOnAnyThreads(() =>
    [mannWhitney, wilcoxon, kolmogorovSmirnov].flatMap((run) => numbers(run(a, b))),
  );
});

test('a perfect correlation is exactly 1 or −1, and has the p value 0', () => {
  const x = draws(1, 20);
  expect(numbers(hypothesis.correlation(x, vec.neg(x)))).toEqual([-1, 0, -1, -1]);
  expect(correlation(x, vec.exp(x), { method: 'spearman' })).toBe(1);
  expect([Matrix.identity(2)].map(correlation)[0].get(0, 1)).toBeNear(-1, 1e-15);
});

test('skipNaN leaves out a value, or its pair', () => {
  const [x, y] = [
    [1, NaN, 4, 2, 8],
    [2, 5, null, 7, 3],
  ];
  const skipNaN = true;
  expect(tTest(x, y, { skipNaN })).toEqual(tTest([1, 4, 2, 8], [2, 5, 7, 3]));
  expect(wilcoxon(x, y, { skipNaN })).toEqual(wilcoxon([1, 2, 8], [2, 7, 3]));
  expect(correlation(x, y, { skipNaN })).toBe(correlation([1, 2, 8], [2, 7, 3]));
});

test.each([
  [() => tTest([1], [1, 2]), 'ERR_EMPTY', 'x must have at least 2'],
  [() => tTest([1], [2], { equalVariance: true }), 'ERR_EMPTY', 'some group'],
  [() => tTest([1, 2], undefined), 'ERR_INVALID_TYPE', 'y must be'],
  [() => wilcoxon([1, 2], undefined), 'ERR_INVALID_TYPE', 'y must be'],
  [() => tTest([1, 1], [2, 2]), 'ERR_INVALID_VALUE', 'both constant'],
  [() => tTest([0.1, 0.1, 0.1], 1), 'ERR_INVALID_VALUE', 'x is constant'],
  [() => tTest([1.1, 2.1, 7.1], [1, 2, 7], { paired: true }), 'ERR_INVALID_VALUE', 'differences'],
  [() => tTest([1, 2], [1, 2, 3], { paired: true }), 'ERR_DIMENSION', 'y must have length 2'],
  [() => tTest([1, 2], 0, { paired: true }), 'ERR_INVALID_VALUE', 'two samples'],
  [() => tTest([1, 2], [1, NaN]), 'ERR_NOT_FINITE', 'y[1] is NaN'],
  [() => tTest([1, Infinity], [1, 2]), 'ERR_NOT_FINITE', 'x[1]'],
  [() => tTest([1, 2], [1, 3], { equalVar: true }), 'ERR_INVALID_VALUE', 'equalVar'],
  [() => tTest([1, 2], [1, 3], { level: 95 }), 'ERR_INVALID_VALUE', 'level'],
  [() => mannWhitney([], [1]), 'ERR_EMPTY', 'x must have'],
  [() => mannWhitney([1, 1], [1]), 'ERR_INVALID_VALUE', 'constant'],
  [() => wilcoxon([1, 2], [1, 2]), 'ERR_INVALID_VALUE', 'all zero'],
  [() => anova([[1, 2]]), 'ERR_EMPTY', '2 groups'],
  [() => anova({ a: [1, 2], b: [] }), 'ERR_EMPTY', 'groups.b'],
  [
    () =>
      anova([
        [1, 1],
        [2, 2],
      ]),
    'ERR_INVALID_VALUE',
    'constant',
  ],
  [
    () =>
      chiSquared([
        [1, 0],
        [2, 0],
      ]),
    'ERR_EMPTY',
    'column 1',
  ],
  [
    () =>
      chiSquared([
        [1, -1],
        [2, 3],
      ]),
    'ERR_INVALID_VALUE',
    'table(0, 1)',
  ],
  [() => chiSquared([[1, 2, 3]]), 'ERR_DIMENSION', 'vector'],
  [() => chiSquared([5, 5], { expected: [3, 3] }), 'ERR_INVALID_VALUE', 'add up'],
  [
    () =>
      fisherExact([
        [1, 2, 3],
        [4, 5, 6],
      ]),
    'ERR_DIMENSION',
    '2×2',
  ],
  [
    () =>
      fisherExact([
        [1.5, 2],
        [4, 5],
      ]),
    'ERR_INVALID_VALUE',
    'whole',
  ],
  [
    () =>
      fisherExact([
        [1e12, 2],
        [4, 5],
      ]),
    'ERR_TOO_LARGE',
    'limit',
  ],
  [() => kolmogorovSmirnov([1], distributions.poisson(1)), 'ERR_INVALID_VALUE', 'continuous'],
  [() => kolmogorovSmirnov([0, 2], (x) => Math.exp(-x)), 'ERR_INVALID_VALUE', 'must rise'],
  [() => kolmogorovSmirnov([1], 'norm'), 'ERR_INVALID_TYPE', 'distributions.normal()'],
  [() => hypothesis.correlation([1, 2], [2, 1]), 'ERR_EMPTY', 'at least 3'],
  [() => correlation([1, 2, 3], [5, 5, 5]), 'ERR_INVALID_VALUE', 'y is constant'],
  [() => correlation([1, 2, 3], [5, 6]), 'ERR_DIMENSION', 'length 3'],
  [() => adjust([0.1, 5]), 'ERR_OUT_OF_DOMAIN', 'pValues[1]'],
  [() => adjust([NaN]), 'ERR_NOT_FINITE', 'pValues[0]'],
])('%s names the cause', (call, code, text) => {
  expect(call).toFailWith(code, text);
});

test('each twin gives the same, even if the input changes at once', async () => {
  const calls = [
    ...['tTest', 'mannWhitney', 'wilcoxon', 'kolmogorovSmirnov', 'correlation'].map((name) => [
      name,
      (x, y) => [x, y],
    ]),
    ['correlation', (x, y) => [x, y, { method: 'spearman' }]],
    ['kolmogorovSmirnov', (x) => [x, distributions.uniform()]],
    ['anova', (x, y) => [[x, y]]],
    ['adjust', (x) => [x]],
  ];
  for (const [name, argumentsOf] of calls) {
    const [x, y] = [1, 2].map((seed) =>
      Float64Array.from(draws(seed, 30, { shift: 0.5, scale: 0.1 })),
    );
    const expected = hypothesis[name](...argumentsOf(x, y));
    const later = hypothesis[`${name}Async`](...argumentsOf(x, y));
    for (const sample of [x, y]) sample.fill(NaN);
    expect(await later).toEqual(expected);
  }
});

test('a result prints as a report, and is plain in JSON', () => {
  expect(inspect(tTest([5, 6, 7], [1, 2, 3])).split('\n')).toEqual([
    "Welch's t test, two-sided",
    '  t 4.89898 on 4 degrees of freedom, p 0.00805',
    '  Difference of the means 4',
    '  95% confidence interval 1.73304 to 6.26696',
  ]);
  expect(`${mannWhitney([1, 2], [3, 4, 5], { alternative: 'less' })}`).toBe(
    'Mann-Whitney test, one-sided (less), exact\n  U 0, p 0.1',
  );
  expect(
    JSON.parse(
      JSON.stringify(
        chiSquared([
          [3, 1],
          [1, 3],
        ]),
      ),
    ).expected,
  ).toEqual([
    [2, 2],
    [2, 2],
  ]);
});

test('a y that is left out is 0', async () => {
  const x = [1, 2, 4];
  expect([tTest(x), wilcoxon(x)]).toEqual([tTest(x, 0), wilcoxon(x, 0)]);
  expect(await hypothesis.tTestAsync(x)).toEqual(tTest(x, 0));
  expect(await hypothesis.wilcoxonAsync(x)).toEqual(wilcoxon(x, 0));
});
