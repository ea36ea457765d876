// Each optimum comes from enumeration, dynamic programming or a rule, and never from a solver.
import type { Draw } from '../harness/draw.js';
import { family } from '../harness/family.js';
import { list, sum, table } from '../harness/plain.js';
import { IntegerProgram, integerProgram, wholeVertex } from '../kinds/integer-programs.js';

const ones = (count: number, index: (k: number) => number) => list(count, (k) => [index(k), 1]);

/** The least value over all subsets of n things. */
function leastOverSubsets(n: number, value: (has: (k: number) => boolean) => number): number {
  let least = Infinity;
  for (let set = 0; set < 2 ** n; set++)
    least = Math.min(
      least,
      value((k) => ((set >> k) & 1) === 1),
    );
  return least;
}

/** One subset misses the capacity by a single unit, also where the weights are in bytes. */
function knapsack(draw: Draw): IntegerProgram {
  const n = draw.cycle([4, 9, 13]);
  const [size, price] = [draw.pick([50, 1e4, 1e9]), draw.pick([1e-9, 0.01, 1, 1e6])];
  const weights = list(n, () => draw.integer(size / 10, size));
  const values = weights.map(
    (weight) => price * Math.round((100 * weight) / size + draw.uniform(0, 20)),
  );
  const capacity = sum(n, (k) => (k % 2) * weights[k]) - 1;
  const best = leastOverSubsets(n, (has) =>
    sum(n, (k) => (has(k) ? weights[k] : 0)) > capacity
      ? 0
      : -sum(n, (k) => (has(k) ? values[k] : 0)),
  );
  return new IntegerProgram(values.map((value) => -value))
    .binary()
    .row(-Infinity, weights.entries(), capacity)
    .optimum(best);
}

/** The costs exceed u + v by 0 on the diagonal, and by 0, 1 or 2 elsewhere, so there are many ties. */
function assignment(draw: Draw): IntegerProgram {
  const n = draw.cycle([3, 8, 20, 40]);
  const [u, v] = table(2, n, () => draw.integer(1, 9));
  const costs = table(n, n, (i, j) => u[i] + v[j] + (i === j ? 0 : draw.integer(0, 2)));
  const p = new IntegerProgram(costs.flat()).binary();
  for (let k = 0; k < n; k++) {
    p.row(
      1,
      ones(n, (j) => k * n + j),
      1,
    );
    p.row(
      1,
      ones(n, (i) => i * n + k),
      1,
    );
  }
  return p.optimum(sum(n, (k) => u[k] + v[k]));
}

/** Teams start on each day of the week and work five days. The least cost is found by trying all. */
function rota(draw: Draw): IntegerProgram {
  const [needs, wages] = [list(7, () => draw.integer(1, 4)), list(7, () => draw.integer(400, 600))];
  const p = new IntegerProgram(wages, 0, Infinity);
  p.integer = list(7, (day) => day);
  for (const [day, need] of needs.entries())
    p.row(
      need,
      ones(5, (k) => (day + 7 - k) % 7),
    );
  let least = Infinity;
  const extend = (starts: number[], cost: number): void => {
    if (cost >= least) return;
    if (starts.length < 7) {
      for (let count = 0; count <= 4; count++)
        extend([...starts, count], cost + count * wages[starts.length]);
    } else if (needs.every((need, day) => sum(5, (k) => starts[(day + 7 - k) % 7]) >= need))
      least = cost;
  };
  extend([], 0);
  return p.optimum(least);
}

/** Each town is served from the cheapest open depot. `unit` gives the scale of a row or a flow. */
function facilities(draw: Draw, unit: () => number): IntegerProgram {
  const [m, n] = draw.cycle([
    [3, 5],
    [6, 12],
    [9, 20],
  ]);
  const [rents, demands] = [
    list(m, () => draw.integer(200, 900)),
    list(n, () => draw.integer(1, 30)),
  ];
  const [fares, units, money] = [table(m, n, () => draw.uniform(1, 20)), table(m, n, unit), unit()];
  const flowCosts = fares.flatMap((row, i) => row.map((fare, j) => fare * units[i][j]));
  const p = new IntegerProgram([...rents, ...flowCosts].map((cost) => money * cost)).binary(m);
  for (const [j, demand] of demands.entries()) {
    const scale = unit();
    p.row(
      scale * demand,
      list(m, (i) => [m + i * n + j, scale * units[i][j]]),
    );
  }
  for (let i = 0; i < m; i++) {
    const scale = unit();
    const flows = list(n, (j) => [m + i * n + j, scale * units[i][j]]);
    p.row(-Infinity, [[i, -scale * sum(n, (j) => demands[j])], ...flows], 0);
  }
  const best = leastOverSubsets(
    m,
    (has) =>
      sum(m, (i) => (has(i) ? rents[i] : 0)) +
      sum(n, (j) => demands[j] * Math.min(...list(m, (i) => (has(i) ? fares[i][j] : Infinity)))),
  );
  return p.optimum(money * best);
}

/** Production needs a set-up: x ≤ M·y. The optimum is from Wagner and Whitin's recursion. */
function lotSizes(draw: Draw): IntegerProgram {
  const [n, M] = [draw.pick([3, 6, 12]), draw.cycle([1e4, 1e6, 1e7, 1e8, 1e9, 1e10, 1e12])];
  const [setups, demands] = [
    list(n, () => draw.integer(50, 400)),
    list(n, () => draw.integer(1, 90)),
  ];
  const p = new IntegerProgram([...setups, ...list(n, () => 0), ...list(n, () => 1)]).binary(n);
  const best = [0];
  for (const [t, demand] of demands.entries()) {
    p.row(demand, [[n + t, 1], [2 * n + t, -1], ...(t > 0 ? [[2 * n + t - 1, 1]] : [])], demand);
    p.row(
      -Infinity,
      [
        [n + t, 1],
        [t, -M],
      ],
      0,
    );
    best.push(
      Math.min(
        ...list(t + 1, (s) => best[s] + setups[s] + sum(t + 1 - s, (k) => k * demands[s + k])),
      ),
    );
  }
  return p.optimum(best[n]);
}

/** Of two jobs on a machine, one ends before the other starts. Smith's rule gives the best order. */
function jobOrder(draw: Draw): IntegerProgram {
  const [n, M] = [draw.pick([2, 3, 5]), draw.cycle([1e3, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10])];
  const jobs = list(n, () => ({ hours: draw.integer(10, 90) / 10, weight: draw.integer(1, 9) }));
  const pairs = jobs.flatMap((_, i) => list(i, (j) => [i, j]));
  const start = (i: number) => pairs.length + i;
  const p = new IntegerProgram([...pairs.map(() => 0), ...jobs.map(({ weight }) => weight)]);
  for (const [k, [i, j]] of pairs.entries()) {
    p.row(jobs[j].hours, [
      [start(i), 1],
      [start(j), -1],
      [k, M],
    ]);
    p.row(jobs[i].hours - M, [
      [start(j), 1],
      [start(i), -1],
      [k, -M],
    ]);
  }
  const order = [...jobs].sort((a, b) => a.hours / a.weight - b.hours / b.weight);
  const best = sum(n, (k) => order[k].weight * sum(k, (before) => order[before].hours));
  // The limit "hours − M" is rounded.
  return p.binary(pairs.length).optimum(best, 1e-6 * best + 1e-13 * M);
}

/** Multiples of a step can or cannot make a total, while a further variable earns without limit. */
function withoutOptimum(draw: Draw): IntegerProgram {
  const [n, step, isReachable] = [
    draw.integer(2, 6),
    draw.integer(2, 9),
    draw.cycle([false, true]),
  ];
  const sizes = list(n, () => step * draw.integer(1, 12));
  const total = sum(n, (k) => sizes[k] * draw.integer(0, 3)) + (isReachable ? 0 : 1);
  const p = new IntegerProgram([...sizes.map(() => draw.uniform()), -1]);
  p.integer = list(n + 1, (j) => j);
  p.row(total, sizes.entries(), total).row(0, [
    [n, 1],
    [0, -1],
  ]);
  return p.expect(isReachable ? 'unbounded' : 'infeasible');
}

export default [
  family('integer: knapsack', integerProgram, 36, knapsack),
  family('integer: assignment with ties', integerProgram, 12, assignment),
  family('integer: weekly rota', integerProgram, 12, rota),
  family('integer: facility location', integerProgram, 12, (draw) => facilities(draw, () => 1)),
  family('integer: facility location in mixed units', integerProgram, 24, (draw) =>
    facilities(draw, () => draw.magnitude(1e-8, 1e8)),
  ),
  family('integer: lot sizes with a big M', integerProgram, 28, lotSizes),
  family('integer: job order with a big M', integerProgram, 28, jobOrder),
  family('integer: infeasible or unbounded', integerProgram, 16, withoutOptimum),
  family('vertex: assignment with ties', wholeVertex, 12, assignment),
];
