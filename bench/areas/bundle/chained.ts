import { BundleSolver } from 'corvec';
import { FORMULAS, range } from './classic.js';

/** The sum of LQ or CB3 over each pair of neighbours, and its optimum. */
export function chained(name: string, n: number): [BundleSolver, number] {
  const { oracle, start, optimum } = FORMULAS[name];
  const solver = new BundleSolver({ start: range(n, () => start[0]) });
  for (let i = 0; i + 1 < n; i++) solver.add(oracle, { transform: { A: [i, i + 1] } });
  return [solver, (n - 1) * optimum];
}
