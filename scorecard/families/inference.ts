import type { Draw } from '../harness/draw.js';
import { family } from '../harness/family.js';
import { dot, list } from '../harness/plain.js';
import { fisher, generalized, type Regression, rankSum, welch } from '../kinds/inference.js';

/** The centre and the spread of a z score, an age, an income, a concentration and a time stamp. */
const UNITS = [
  [0, 1],
  [45, 12],
  [6e4, 2e4],
  [3e-9, 1e-9],
  [1.7e12, 3e9],
];

/** Correlated columns in natural units, and a column of text. `outcome` gets the linear predictor. */
function study(
  draw: Draw,
  kind: Regression['family'],
  strength: number,
  outcome: (eta: number) => number,
): Regression {
  const [n, p] = draw.cycle([
    [40, 1],
    [200, 3],
    [1000, 8],
    [300, 25],
    [9000, 35],
  ]);
  const [units, levels] = [list(p, () => draw.pick(UNITS)), draw.integer(2, 5)];
  const [slopes, effects] = [draw.normals(p), draw.normals(levels)];
  const scores = list(n, () => {
    const common = draw.normal();
    return list(p, () => 0.8 * common + 0.6 * draw.normal());
  });
  const y = scores.map((z, i) =>
    outcome((strength * dot(z, slopes)) / Math.sqrt(p) + effects[i % levels]),
  );
  // Enough rows to span the design come again with another outcome, so that the estimate exists.
  const repeated = p + levels;
  if (kind === 'poisson') for (let i = 0; i < repeated; i++) y[i] ||= 1;
  const source = [...y.keys(), ...list(kind === 'logistic' ? repeated : 0, (i) => i)];
  return {
    family: kind,
    rows: source.map((i) => scores[i].map((z, j) => units[j][0] + units[j][1] * z)),
    groups: source.map((i) => String(i % levels)),
    y: source.map((i, k) => (k < n ? y[i] : 1 - y[i])),
  };
}

const events = (draw: Draw, strength: number, shift = 0) =>
  study(draw, 'logistic', strength, (eta) => Number(draw.chance(1 / (1 + Math.exp(shift - eta)))));

const counts = (draw: Draw, typical: number) =>
  study(draw, 'poisson', 0.7, (eta) =>
    Math.floor(typical * Math.exp(eta + 0.3 * draw.normal()) + draw.uniform()),
  );

export default [
  family("Welch's test in natural units", welch, 40, (draw) => {
    const [center, spread] = draw.cycle(UNITS);
    const sample = (shift: number, scale: number) =>
      draw
        .normals(Math.round(draw.magnitude(4, 500)))
        .map((z) => center + spread * (shift + scale * z));
    return { x: sample(0, 1), y: sample(draw.normal(), draw.magnitude(0.2, 5)) };
  }),
  family('rank sums of small samples', rankSum, 40, (draw) => {
    const sample = (most: number, shift: number) =>
      draw.normals(draw.integer(1, most)).map((z) => z + shift);
    return { x: sample(10, draw.normal()), y: sample(draw.cycle([10, 100]), 0) };
  }),
  family('rank sums of ratings', rankSum, 40, (draw) => {
    const ratings = (top: number) => [
      1,
      top,
      ...list(draw.integer(0, 300), () => draw.integer(1, top)),
    ];
    return { x: ratings(5), y: ratings(draw.integer(4, 6)) };
  }),
  family('two-by-two tables', fisher, 60, (draw) => {
    const [size, rate] = [Math.round(draw.magnitude(3, 3000)), draw.magnitude(0.005, 0.5)];
    // Arms of one size make pairs of tables that are equally likely.
    const arms = [size, draw.cycle([size, draw.integer(2, 2 * size)])];
    const hits = arms.map((n) => Math.min(n - 1, Math.ceil(n * rate * draw.uniform(0.5, 1.5))));
    return { table: arms.map((n, k) => [hits[k], n - hits[k]]) };
  }),
  family('logistic regressions', generalized, 30, (draw) => events(draw, 1.5), { slice: 5 }),
  family('logistic regressions of rare events', generalized, 30, (draw) => events(draw, 1, 5), {
    slice: 5,
  }),
  family('logistic regressions with strong effects', generalized, 30, (draw) => events(draw, 30), {
    slice: 5,
  }),
  family('proportions with a small group at high risk', generalized, 30, (draw) => {
    const [n, rate] = [draw.integer(10, 100), draw.magnitude(1e-5, 1e-2)];
    return {
      family: 'logistic' as const,
      rows: list(n, () => [draw.normal()]),
      groups: list(n, (i) => (i < 3 ? 'c' : 'ab'[i % 2])),
      y: list(n, (i) => (i < 3 ? draw.integer(1, 9) / 10 : rate * draw.magnitude(0.5, 2))),
      weights: list(n, (i) => (i < 3 ? 10 : draw.integer(1e5, 1e6))),
    };
  }),
  family(
    'Poisson regressions',
    generalized,
    30,
    (draw) => counts(draw, draw.magnitude(0.03, 1e6)),
    { slice: 5 },
  ),
  family(
    'regressions with a group without events',
    generalized,
    30,
    (draw) => {
      const [problem, empty] = [
        draw.chance(0.5) ? events(draw, 1.5) : counts(draw, 3),
        draw.pick(['0', '1']),
      ];
      return {
        ...problem,
        y: problem.y.map((y, i) => (problem.groups[i] === empty ? 0 : y)),
        isSeparated: true,
      };
    },
    { slice: 5 },
  ),
  family(
    'logistic regressions that a plane separates',
    generalized,
    30,
    (draw) => {
      const problem = events(draw, 1);
      const [first, second] = problem.rows;
      const normal = first.map((x, j) => draw.normal() / (x - second[j]));
      const heights = problem.rows.map((row) =>
        dot(
          row.map((x, j) => x - first[j]),
          normal,
        ),
      );
      const middle = [...heights].sort((a, b) => a - b)[heights.length >> 1];
      return { ...problem, y: heights.map((height) => Number(height > middle)), isSeparated: true };
    },
    { slice: 5 },
  ),
];
