import type { Draw } from '../harness/draw.js';
import { family } from '../harness/family.js';
import { dot, list, sum, table, times } from '../harness/plain.js';
import { Program, program } from '../kinds/programs.js';

const ones = (count: number, index: (k: number) => number) => list(count, (k) => [index(k), 1]);

function addQ(p: Program, entries: number[][]): Program {
  for (const [i, row] of entries.entries())
    for (const [j, value] of row.entries()) p.Q.add(i, j, value);
  return p;
}

const gram = (rows: number[][]) => table(rows.length, rows.length, (i, j) => dot(rows[i], rows[j]));

/** The supply is `cover` times the demand. */
function transport(draw: Draw, cover: number): Program {
  const [m, n] = draw.cycle([
    [2, 3],
    [5, 8],
    [12, 30],
    [30, 60],
  ]);
  const [tonnes, price] = [draw.pick([1, 1e3, 1e6]), draw.pick([0.01, 1, 1e3])];
  const demands = list(n, () => tonnes * m * draw.integer(1, 50));
  const p = new Program(list(m * n, () => price * draw.integer(1, 20)));
  for (let i = 0; i < m; i++)
    p.row(
      -Infinity,
      ones(n, (j) => i * n + j),
      (cover * sum(n, (j) => demands[j])) / m,
    );
  for (let j = 0; j < n; j++)
    p.row(
      demands[j],
      ones(m, (i) => i * n + j),
      demands[j],
    );
  return p;
}

/** Nutrients run from micrograms to kilocalories. One known mix meets the limits. */
function blend(draw: Draw): Program {
  const n = draw.cycle([4, 12, 60]);
  const [mix, batch] = [list(n, () => draw.uniform()), draw.pick([1, 100, 1e5])];
  const p = new Program(list(n, () => draw.uniform(0.2, 9)));
  p.row(
    batch,
    ones(n, (j) => j),
    batch,
  );
  for (let i = 0; i < n / 2; i++) {
    const unit = draw.magnitude(1e-6, 1e3);
    const content = list(n, (j) => (j === i || draw.chance(0.7) ? unit * draw.uniform() : 0));
    const amount = (batch * dot(content, mix)) / sum(n, (j) => mix[j]);
    p.row(0.95 * amount, content.entries(), draw.pick([1.2 * amount, Infinity]));
  }
  return p;
}

function production(draw: Draw): Program {
  const n = draw.cycle([2, 6, 25, 120]);
  const p = new Program(list(n, () => -draw.magnitude(1, 1e4)));
  for (let i = 0; i < n / 2; i++)
    p.row(
      -Infinity,
      list(n, (j) => [j, j % Math.ceil(n / 2) === i || draw.chance(0.3) ? draw.integer(1, 40) : 0]),
      draw.magnitude(1e2, 1e6),
    );
  return p;
}

/** Points near a line, over an abscissa such as a Unix time or a revenue. */
function points(draw: Draw) {
  const [origin, step] = draw.cycle([
    [0, 1],
    [1990, 1],
    [1.7e9, 3600],
    [1e8, 1e9],
    [0, 1e-6],
  ]);
  const t = list(draw.pick([6, 15, 40]), (i) => i + draw.integer(0, 3) / 4);
  return {
    t,
    x: t.map((value) => origin + step * value),
    y: t.map((value) => 200 + value + draw.integer(-20, 20)),
  };
}

/** The variables are the intercept, the slope, and bounds on the errors. */
function lineFit(x: number[], y: number[], bounds: number): Program {
  const p = new Program([0, 0, ...list(bounds, () => 1)], -Infinity);
  for (const [i, value] of y.entries())
    for (const sign of [1, -1])
      p.row(sign * value, [
        [0, sign],
        [1, sign * x[i]],
        [2 + (i % bounds), 1],
      ]);
  return p;
}

/** The least cost over the slopes through two points, among which is the best slope. */
function bestOverSlopes(
  t: number[],
  y: number[],
  cost: (sortedResiduals: number[]) => number,
): number {
  const slopes = t.flatMap((_, i) => list(i, (j) => (y[i] - y[j]) / (t[i] - t[j])));
  return Math.min(
    ...slopes.map((slope) => cost(y.map((value, i) => value - slope * t[i]).sort((a, b) => a - b))),
  );
}

function portfolio(draw: Draw, specificRisk: number, lower: number) {
  const [n, budget] = [draw.cycle([5, 20, 60, 150]), draw.pick([1, 100, 1e6])];
  const [factors, volatility] = [draw.integer(1, 3), draw.pick([0.01, 0.2])];
  const Q = gram(
    table(n, factors, (_, k) => volatility * (k ? draw.normal() / 2 : draw.uniform(0.5, 1.5))),
  );
  for (const [j, row] of Q.entries()) row[j] += specificRisk * volatility ** 2;
  const p = addQ(
    new Program(
      list(n, () => 0),
      lower,
    ),
    Q,
  ).row(
    budget,
    ones(n, (j) => j),
    budget,
  );
  return { p, n, budget, variance: (volatility * budget) ** 2 };
}

/** A cart under a bounded force. Each step has a position, a speed and a force. */
function control(draw: Draw, start: number): Program {
  const [steps, dt, mass] = [
    draw.cycle([5, 20, 100]),
    draw.pick([0.01, 0.1, 1]),
    draw.pick([1, 1500]),
  ];
  const p = new Program(
    list(3 * steps, () => 0),
    -Infinity,
  );
  for (let k = 0; k < 3 * steps; k += 3) {
    p.Q.add(k, k, 10)
      .add(k + 1, k + 1, 1)
      .add(k + 2, k + 2, 0.1 / mass ** 2);
    [p.lower[k + 2], p.upper[k + 2], p.lower[k]] = [-mass, mass, -0.1];
    const position = k ? 0 : start;
    p.row(position, [[k, 1], [k + 1, -dt], ...(k ? [[k - 3, -1]] : [])], position);
    p.row(0, [[k + 1, 1], [k + 2, -dt / mass], ...(k ? [[k - 2, -1]] : [])], 0);
  }
  return p;
}

function classes(draw: Draw) {
  const [n, features, unit] = [
    draw.cycle([10, 40, 150]),
    draw.integer(2, 6),
    draw.pick([1, 1, 100]),
  ];
  const labels = list(n, (i) => (i % 2 ? 1 : -1));
  const signed = table(n, features, (i) => unit * (labels[i] * draw.normal() + 0.7));
  return { n, features, labels, signed, cost: draw.pick([0.1, 1, 100]) };
}

export default [
  family('transport', program, 48, (draw) => transport(draw, draw.pick([1, 1.25]))),
  family('transport, infeasible', program, 32, (draw) =>
    transport(draw, draw.pick([0.5, 0.99, 0.9999])).expect('infeasible'),
  ),
  family('transport whose totals are rounded', program, 48, (draw) => {
    // Supplies and demands balance only to the digits with which they were written down.
    const [m, n, digits] = [draw.integer(2, 6), draw.integer(2, 8), draw.integer(10, 13)];
    const flows = table(m, n, () => draw.uniform(0, 1));
    const p = new Program(list(m * n, () => draw.integer(1, 20)));
    const total = (count: number, index: (k: number) => number) => {
      const limit = Number(sum(count, (k) => flows.flat()[index(k)]).toPrecision(digits));
      p.row(limit, ones(count, index), limit);
    };
    for (let i = 0; i < m; i++) total(n, (j) => i * n + j);
    for (let j = 0; j < n; j++) total(m, (i) => i * n + j);
    if (draw.chance(0.5)) for (let k = 0; k < m * n; k++) p.Q.add(k, k, 1);
    return p;
  }),
  family('transport with forbidden routes', program, 72, (draw) => {
    // A route is forbidden by a huge cost. The first two sources keep all of theirs.
    const p = transport(draw, 8);
    const [bigM, sinks] = [draw.pick([1e6, 1e9, 1e12]), p.rowLower.filter(Number.isFinite).length];
    for (let j = 2 * sinks; j < p.c.length; j++) if (draw.chance(0.3)) p.c[j] = bigM;
    return p;
  }),
  family('assignment with forbidden pairs', program, 72, (draw) => {
    // The diagonal is the cheapest assignment, since no pair costs less than its two prices.
    const [n, bigM] = [draw.cycle([4, 12, 30]), draw.pick([1e6, 1e9, 1e12])];
    const [u, v] = table(2, n, () => draw.integer(1, 20));
    const cost = (i: number, j: number) =>
      u[i] + v[j] + (i === j ? 0 : draw.chance(0.3) ? bigM : draw.integer(0, 9));
    const p = new Program(table(n, n, cost).flat());
    for (let i = 0; i < n; i++)
      p.row(
        1,
        ones(n, (j) => i * n + j),
        1,
      ).row(
        1,
        ones(n, (j) => j * n + i),
        1,
      );
    return p.optimum(sum(n, (i) => u[i] + v[i]));
  }),
  family('blending', program, 60, blend),
  family('blending, infeasible', program, 30, (draw) => {
    const p = blend(draw);
    return p
      .row(-Infinity, p.c.entries(), 0.99 * Math.min(...p.c) * p.rowLower[0])
      .expect('infeasible');
  }),
  family('production plans', program, 48, production),
  family('production plans, unbounded', program, 32, (draw) => {
    // Each resource can also be bought, for less than it earns.
    const { c, A, rowUpper } = production(draw);
    const p = new Program([...c, ...rowUpper.map(() => 0.02 / A.rows)]);
    for (const [i, row] of A.toArray().entries())
      p.row(-Infinity, [...row.entries(), [c.length + i, -1]], rowUpper[i]);
    return p.expect('unbounded');
  }),
  family('shift scheduling', program, 36, (draw) => {
    const [n, length] = [draw.cycle([7, 24, 168]), draw.integer(3, 6)];
    const p = new Program(list(n, () => draw.pick([160, 160, 240])));
    for (let t = 0; t < n; t++)
      p.row(
        draw.integer(2, 40),
        ones(length, (k) => (t + k) % n),
      );
    return p;
  }),
  family('inventory over time', program, 36, (draw) => {
    const [n, unit] = [draw.cycle([4, 52, 365]), draw.pick([1, 1e4])];
    const p = new Program(
      list(2 * n, (j) => (j < n ? draw.uniform(20, 30) : 0.05)),
      0,
      120 * unit,
    );
    for (let t = 0; t < n; t++) {
      const demand = unit * draw.integer(0, 120);
      p.row(
        demand,
        [
          [t, 1],
          [n + t, -1],
          [n + t - 1, t ? 1 : 0],
        ],
        demand,
      );
    }
    return p;
  }),
  family('L1 line fits', program, 80, (draw) => {
    const { t, x, y } = points(draw);
    const best = bestOverSlopes(t, y, (r) =>
      sum(r.length, (i) => Math.abs(r[i] - r[r.length >> 1])),
    );
    return lineFit(x, y, y.length).optimum(best);
  }),
  family('Chebyshev line fits', program, 60, (draw) => {
    const { t, x, y } = points(draw);
    return lineFit(x, y, 1).optimum(bestOverSlopes(t, y, (r) => (r[r.length - 1] - r[0]) / 2));
  }),
  family('exact L1 line fits', program, 40, (draw) => {
    const { t, x } = points(draw);
    const unit = draw.pick([1e-6, 1, 1e6]);
    const y = t.map((value) => unit * (200 + 3 * value));
    return lineFit(x, y, y.length).optimum(0, 1e-6 * unit);
  }),
  family('long-only portfolios', program, 48, (draw) => {
    const { p, n, budget } = portfolio(draw, draw.pick([0, 0.01, 0.5]), 0);
    return p.row(
      0.06 * budget,
      list(n, (j) => [j, 0.02 + (0.08 * j) / n]),
    );
  }),
  family('perfectly hedged portfolios', program, 48, (draw) => {
    const { p, variance } = portfolio(draw, 0, -Infinity);
    return p.optimum(0, 1e-8 * variance);
  }),
  family('support vector machines, dual', program, 36, (draw) => {
    const { n, labels, signed, cost } = classes(draw);
    return addQ(
      new Program(
        list(n, () => -1),
        0,
        cost,
      ),
      gram(signed),
    ).row(0, labels.entries(), 0);
  }),
  family('support vector machines, primal', program, 36, (draw) => {
    const { n, features, labels, signed, cost } = classes(draw);
    const p = new Program(list(features + 1 + n, (j) => (j > features ? cost : 0)));
    p.lower.fill(-Infinity, 0, features + 1);
    for (let j = 0; j < features; j++) p.Q.add(j, j, 1);
    for (const [i, row] of signed.entries())
      p.row(1, [...[...row, labels[i]].entries(), [features + 1 + i, 1]]);
    return p;
  }),
  family('model-predictive control', program, 48, (draw) =>
    control(draw, draw.magnitude(0.1, 100)),
  ),
  family('model-predictive control, infeasible', program, 24, (draw) =>
    control(draw, -draw.uniform(1.2, 9)).expect('infeasible'),
  ),
  family('non-negative least squares', program, 40, (draw) => {
    const [n, unit] = [draw.cycle([3, 15, 50, 120]), draw.pick([1e-4, 1, 1e4])];
    const columns = table(n, draw.pick([n + 5, 3 * n]), () => unit * draw.uniform());
    const b = list(columns[0].length, () => unit * draw.uniform(0, 9));
    return addQ(new Program(times(columns, b).map((value) => -value)), gram(columns));
  }),
  family('small unbounded QPs', program, 120, (draw) => {
    // The cost falls along a ray on which Q is flat and no row tightens.
    const n = draw.integer(3, 6);
    const ray = list(n, (j) => (j ? draw.integer(0, 2) : 1));
    const rowWith = (product: number) => {
      const row = list(n, (j) => (j ? draw.integer(-2, 2) : 0));
      return row.with(0, product - dot(row, ray));
    };
    const factors = list(draw.integer(1, n - 1), () => rowWith(0));
    const p = addQ(
      new Program(rowWith(-draw.integer(1, 4))),
      gram(table(n, factors.length, (j, k) => factors[k][j])),
    );
    for (let i = draw.integer(0, 2); i > 0; i--)
      p.row(-Infinity, rowWith(-draw.integer(0, 2)).entries(), draw.integer(1, 9));
    return p.expect('unbounded');
  }),
];
