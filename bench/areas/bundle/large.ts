// Problems of many variables as one function, and of many functions on few variables.
import { BundleSolver, type OracleCut, vec } from 'corvec';
import { uniform } from '../../harness/data.js';
import { range } from './classic.js';

type Whole = { start: number[]; optimum: number; oracle(x: Float64Array): OracleCut };

export const WHOLE: Record<string, (n: number) => Whole> = {
  'generalised MAXQ': (n) => ({
    start: range(n, (i) => (2 * i < n ? i + 1 : -i - 1)),
    optimum: 0,
    oracle(x) {
      const k = vec.argmax(vec.abs(x));
      return { value: x[k] ** 2, subgradient: new Float64Array(n).fill(2 * x[k], k, k + 1) };
    },
  }),
  'chained LQ': (n) => ({
    start: range(n, () => -0.5),
    optimum: -(n - 1) * Math.SQRT2,
    oracle(x) {
      const subgradient = new Float64Array(n);
      let value = 0;
      for (let i = 0; i + 1 < n; i++) {
        const excess = Math.max(x[i] ** 2 + x[i + 1] ** 2 - 1, 0);
        value += excess - x[i] - x[i + 1];
        for (const k of [i, i + 1]) subgradient[k] += excess > 0 ? 2 * x[k] - 1 : -1;
      }
      return { value, subgradient };
    },
  }),
};

/** The cost of a scenario: each of its ten demands on the plan is short or in excess at a price. */
function scenario(n: number, seed: number) {
  const [uses, demands] = [uniform(10 * n, seed), uniform(10, seed + 1e6, 0, n)];
  return (x: Float64Array) => {
    const subgradient = new Float64Array(n);
    let value = 0;
    for (let i = 0; i < 10; i++) {
      let shortage = demands[i];
      for (let j = 0; j < n; j++) shortage -= uses[i * n + j] * x[j];
      const price = shortage > 0 ? 3 : -1;
      value += price * shortage;
      for (let j = 0; j < n; j++) subgradient[j] -= price * uses[i * n + j];
    }
    return { value, subgradient };
  };
}

export function twoStage(count: number, n: number, isSummed: boolean): BundleSolver {
  const scenarios = range(count, (k) => scenario(n, k + 1));
  const solver = new BundleSolver({
    dimension: n,
    lower: 0,
    linearCost: uniform(n, 1, 0, count / 10),
  });
  const sum = (x: Float64Array) => {
    const total = { value: 0, subgradient: new Float64Array(n) };
    for (const { value, subgradient } of scenarios.map((oracle) => oracle(x))) {
      total.value += value;
      for (let j = 0; j < n; j++) total.subgradient[j] += subgradient[j];
    }
    return total;
  };
  for (const oracle of isSummed ? [sum] : scenarios) solver.add(oracle);
  return solver;
}
