import { BundleSolver, oracles, SparseMatrix } from 'corvec';
import { numbersIn, range } from '../bundle/classic.js';

export const MAX_CUT: Record<string, number> = {
  G1: 12083.19766,
  G11: 629.16478,
  G14: 3191.5668,
  G22: 14135.94573,
  G32: 1567.6396,
  G55: 11039.4604,
};

export const SDPLIB: Record<string, number> = {
  gpp100: -44.943551,
  truss5: -132.63568,
  control3: 13.633266,
  arch0: 0.566517,
  theta1: 23,
  theta2: 32.879169,
  mcp100: 226.15735,
  'mcp250-1': 317.26434,
  'mcp500-1': 598.14852,
  maxG11: MAX_CUT.G11,
  maxG32: MAX_CUT.G32,
};

/** n·λmax(L/4 − Diag y) + Σy, for edges given as triples of two vertices and a weight. */
export function maxCutDual(n: number, edges: number[][]) {
  const entries = edges.flatMap(([i, j, w]) => [
    [i, j, -w],
    [j, i, -w],
    [i, i, w],
    [j, j, w],
  ]);
  const [i, j, values] = range(3, (part) => entries.map((entry) => entry[part]));
  const C = SparseMatrix.fromTriplets(n, n, i, j, values).scale(0.25);
  const A = range(n, (k) => SparseMatrix.fromTriplets(n, n, [k], [k], [-1]));
  const solver = new BundleSolver({ dimension: n, linearCost: range(n, () => 1) });
  return { solver, C, f: solver.add(oracles.maxEigenvalue(C, A), { factor: n }) };
}

export function graph(name: string): [n: number, edges: number[][]] {
  const numbers = numbersIn(`gset/${name}.txt`);
  return [
    numbers[0],
    range(numbers[1], (k) => [numbers[2 + 3 * k] - 1, numbers[3 + 3 * k] - 1, numbers[4 + 3 * k]]),
  ];
}
