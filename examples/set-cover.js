// node examples/set-cover.js [problem.txt] [--plot convergence.svg]
// Bounds a set covering problem by its Lagrangian dual, and recovers the fractional cover. The file
// is in the OR-Library's form: m, n, n costs, then for each row a count and its columns, from 1.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { BundleSolver, io, Random, SparseMatrix, vec } from 'corvec';

/** @param {string} path */
function readProblem(path) {
  const reader = io.open(path);
  const [m, n] = io.readVector(reader, { length: 2 });
  const costs = io.readVector(reader, { length: n });
  const rows = Array.from({ length: m }, () => [
    ...vec.sub(io.readVector(reader, { length: io.readVector(reader, { length: 1 })[0] }), 1),
  ]);
  return { costs, rows };
}

function randomProblem() {
  const random = new Random(1);
  const integers = (/** @type {number} */ count, /** @type {number} */ below) =>
    vec.floor(vec.mul(random.uniform(count), below));
  return {
    costs: vec.add(integers(2000, 100), 1),
    rows: Array.from({ length: 200 }, () => [...new Set(integers(60, 2000))]),
  };
}

/** @param {number[]} gaps relative, one for each oracle call */
function plot(gaps) {
  const height = (/** @type {number} */ gap) =>
    (30 - 40 * Math.max(Math.log10(Math.min(gap, 1)), -7)).toFixed(1);
  const ticks = [0, 2, 4, 6].map(
    (k) =>
      `<text x="5" y="${height(10 ** -k)}">1e-${k}</text><path d="M45 ${height(10 ** -k)}H625" stroke="#ddd"/>`,
  );
  const points = gaps.map(
    (gap, k) => `${(45 + (580 * k) / gaps.length).toFixed(1)},${height(Math.max(gap, 0))}`,
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 330" font-family="sans-serif" font-size="12">
<text x="45" y="15">Relative distance from the final bound, over ${gaps.length} steps</text>
${ticks.join('\n')}
<polyline fill="none" stroke="#1660a8" stroke-width="2" points="${points.join(' ')}"/>
</svg>\n`;
}

const { values, positionals } = parseArgs({
  options: { plot: { type: 'string', default: 'convergence.svg' } },
  allowPositionals: true,
});
const { costs, rows } = positionals[0] ? readProblem(positionals[0]) : randomProblem();
const columns = rows.flat();
const A = SparseMatrix.fromTriplets(
  rows.length,
  costs.length,
  rows.flatMap((row, i) => row.map(() => i)),
  columns,
  columns.map(() => 1),
);

// At prices y, a column is chosen if its rows pay for it. The dual is negated, to be minimised.
const solver = new BundleSolver({ dimension: A.rows, lower: 0 });
const dual = solver.add((y) => {
  const profit = vec.sub(A.matmul(y, { transposeA: true }), costs);
  const chosen = profit.map((amount) => (amount > 0 ? 1 : 0));
  return {
    value: vec.dot(profit, chosen) - vec.sum(y),
    subgradient: vec.sub(A.matmul(chosen), 1),
    primal: chosen,
  };
});

/** @type {number[]} */
const bounds = [];
const result = solver.solve({
  onStep({ oracleCalls, value, residual }) {
    bounds.push(-value);
    if (oracleCalls % 20 === 0)
      console.log(
        `call ${oracleCalls}: bound ${(-value).toFixed(4)}, infeasibility ${residual.toExponential(1)}`,
      );
  },
});

const cover = dual.primal() ?? costs.map(() => 0);
console.log(
  `${result.status} after ${result.oracleCalls} calls: no cover costs less than ${(-result.value).toFixed(4)}`,
);
console.log(
  `the fractional cover costs ${vec.dot(costs, cover).toFixed(4)}, and covers each row at least ${vec.min(A.matmul(cover)).toFixed(4)} times`,
);
writeFileSync(values.plot, plot(bounds.map((bound) => 1 + bound / result.value)));
console.log(`wrote ${values.plot}`);
