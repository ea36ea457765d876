import { type Kind, verifyAtMost, verifyNear } from '../harness/family.js';
import { dot, list, sum, transpose, type Vector } from '../harness/plain.js';

export interface Samples {
  x: number[];
  y: number[];
}

const mean = (x: number[]) => x[0] + sum(x.length, (i) => x[i] - x[0]) / x.length;

function centred(x: number[]): number[] {
  const center = mean(x);
  return x.map((value) => value - center);
}

function simpson(f: (x: number) => number, low: number, high: number): number {
  const steps = 20_000;
  const weight = (k: number) => (k % steps === 0 ? 1 : 2 + 2 * (k % 2));
  return (
    (sum(steps + 1, (k) => weight(k) * f(low + ((high - low) * k) / steps)) * (high - low)) /
    (3 * steps)
  );
}

/** With t = √ν·cot θ, the density of θ is a power of its sine. */
function twoSidedT(t: number, freedom: number): number {
  const density = (angle: number) => Math.sin(angle) ** (freedom - 1);
  return (
    simpson(density, 0, Math.atan2(Math.sqrt(freedom), Math.abs(t))) /
    simpson(density, 0, Math.PI / 2)
  );
}

const twoSidedNormal = (z: number) =>
  simpson((x) => Math.exp((-x * x) / 2), z, z + 20) * Math.sqrt(2 / Math.PI);

const verifyP = (got: number, expected: number, tolerance = 1e-8) =>
  verifyNear('the p value', got, Math.min(expected, 1), tolerance * expected + 1e-290);

export const welch: Kind<Samples, number> = {
  name: 'welch',
  since: '0.3.0',
  solve: ({ hypothesis }, { x, y }) => hypothesis.tTest(x, y).pValue,
  check({ x, y }, p) {
    const [a, b] = [x, y].map(centred).map((d) => dot(d, d) / (d.length * (d.length - 1)));
    const freedom = (a + b) ** 2 / (a ** 2 / (x.length - 1) + b ** 2 / (y.length - 1));
    // The means of time stamps keep only some digits of their difference.
    verifyP(p, twoSidedT((mean(x) - mean(y)) / Math.sqrt(a + b), freedom), 1e-6);
  },
};

/** How many orders of m and n values give each U: the largest value is in one sample or the other. */
function countOrders(m: number, n: number): number[] {
  const counts = list(m + 1, () => [1]);
  for (let j = 1; j <= n; j++) {
    for (let i = 1; i <= m; i++)
      counts[i] = list(i * j + 1, (u) => (counts[i][u] ?? 0) + (counts[i - 1][u - j] ?? 0));
  }
  return counts[m];
}

export const rankSum: Kind<Samples, number> = {
  name: 'rank_sum',
  since: '0.3.0',
  solve: ({ hypothesis }, { x, y }) => hypothesis.mannWhitney(x, y).pValue,
  check({ x, y }, p) {
    const [m, n, all] = [x.length, y.length, [...x, ...y]];
    const wins = sum(m, (i) => sum(n, (j) => (Math.sign(x[i] - y[j]) + 1) / 2));
    const u = Math.min(wins, m * n - wins);
    const ties = sum(m + n, (k) => all.filter((value) => value === all[k]).length ** 2 - 1);
    if (ties === 0 && Math.min(m, n) <= 8) {
      const counts = countOrders(m, n);
      return verifyP(p, (2 * sum(u + 1, (k) => counts[k])) / sum(counts.length, (k) => counts[k]));
    }
    const variance = ((m * n) / 12) * (m + n + 1 - ties / ((m + n) * (m + n - 1)));
    verifyP(p, twoSidedNormal(((m * n) / 2 - u - 0.5) / Math.sqrt(variance)));
  },
};

function binomials(n: number): bigint[] {
  const row = [1n];
  for (let k = 1; k <= n; k++) row.push((row[k - 1] * BigInt(n + 1 - k)) / BigInt(k));
  return row;
}

export const fisher: Kind<{ table: number[][] }, number> = {
  name: 'fisher',
  since: '0.3.0',
  solve: ({ hypothesis }, { table }) => hypothesis.fisherExact(table).pValue,
  check({ table: [[a, b], [c, d]] }, p) {
    const second = binomials(c + d);
    const ways = binomials(a + b).map((count, k) => count * (second[a + c - k] ?? 0n));
    const total = (counts: bigint[]) => counts.reduce((all, count) => all + count);
    const scaled = (total(ways.filter((count) => count <= ways[a])) << 1000n) / total(ways);
    verifyP(p, Number(scaled) / 2 ** 1000);
  },
};

export interface Regression {
  family: 'logistic' | 'poisson';
  /** The numeric columns, by row. `groups` is one more column, of text. */
  rows: number[][];
  groups: string[];
  y: number[];
  weights?: number[];
  isSeparated?: boolean;
}

/** Right if the score vanishes beside the sizes of its terms, since the likelihood is concave. */
export const generalized: Kind<Regression, Vector> = {
  name: 'generalized',
  since: '0.3.0',
  solve: ({ fit }, { family, rows, groups, y, weights }) =>
    fit[family]({ ...Object.fromEntries(transpose(rows).entries()), groups }, y, { weights })
      .coefficients,
  refusal: ({ isSeparated }) => (isSeparated ? 'ERR_NO_CONVERGENCE' : undefined),
  check({ family, rows, groups, y, weights }, coefficients) {
    const indicators = [...new Set(groups)]
      .sort()
      .slice(1)
      .map((level) => groups.map((group) => Number(group === level)));
    const columns = [...transpose(rows), ...indicators];
    const means = y.map((_, i) => {
      const eta = coefficients[0] + sum(columns.length, (j) => coefficients[j + 1] * columns[j][i]);
      return family === 'poisson' ? Math.exp(eta) : 1 / (1 + Math.exp(-eta));
    });
    for (const column of [y.map(() => 1), ...columns.map(centred)]) {
      const x = column.map((value, i) => value * (weights?.[i] ?? 1));
      const size = sum(y.length, (i) => Math.abs(x[i]) * (y[i] + means[i]));
      verifyAtMost(
        'a score',
        Math.abs(sum(y.length, (i) => x[i] * (y[i] - means[i]))),
        1e-7 * size,
      );
    }
  },
};
