import { BundleSolver, vec } from 'corvec';
import { sizeLabel } from '../harness/data.js';
import { measured, peakMegabytes } from '../harness/memory.js';
import type { Suite } from '../harness/suite.js';
import { chained } from './bundle/chained.js';
import { allClassics } from './bundle/classic.js';
import { BOUNDS, dual } from './bundle/duals.js';
import { twoStage, WHOLE } from './bundle/large.js';

export const title = 'Bundle method';
export const notes = `
Default settings, with the tolerance 1e-6; times include the oracles. Errors are relative to the
published optima. ConicBundle 1.a.2 is not run here: with its best rule it was measured at 673 calls
for Lukšan and Vlček's fifteen problems, and finished none of scpa1, scpd1 and scpnrg1 in 20 s. The
constants of the weight control were chosen on those fifteen and on copies of them with random starts
and scales. Generalised MAXQ gains from the first step's rule, which is exact for a square. Growth is measured on the distance in the 1-norm from a random point, over y ≥ 0, for 100
steps with at most 50 cuts.

Separate scenarios take as many calls as their sum. The loss is some 7 µs for each call of a function, spent on
copying, checking and keeping its cut.
`;

const SECONDS: Record<string, number> = { scpa1: 3, scpd1: 3, scpnrg1: 20 };

const GROWTH = (
  n: number,
) => `const target = new Random(1).normal(${n}); const offset = new Float64Array(${n});
  const solver = new BundleSolver({ dimension: ${n}, lower: 0 });
  solver.add((y) => { const subgradient = vec.div(vec.sub(y, target, offset), vec.abs(offset)); return { value: vec.dot(offset, subgradient), subgradient }; }, { maxModelSize: 50 });`;

function classics(suite: Suite): void {
  let [calls, error] = [0, 0];
  for (const { start, oracle, optimum } of Object.values(allClassics())) {
    const solver = new BundleSolver({ start });
    solver.add(oracle);
    const result = solver.solve();
    calls += result.oracleCalls;
    error = Math.max(error, Math.abs(result.value - optimum) / (1 + Math.abs(optimum)));
  }
  suite.record({
    name: 'fifteen classic problems, oracle calls',
    value: calls,
    unit: '',
    atMost: 700,
  });
  suite.record({
    name: 'fifteen classic problems, largest error',
    value: error,
    unit: '',
    atMost: 2e-6,
  });
}

function duals(suite: Suite): void {
  const [errors, violations]: number[][] = [[], []];
  for (const [name, bound] of Object.entries(BOUNDS)) {
    const { solver, violation } = dual(name);
    const { value, oracleCalls, seconds } = solver.solve();
    errors.push(Math.abs(1 + value / bound));
    violations.push(violation());
    suite.record({
      name: `dual of ${name}, in ${oracleCalls} calls`,
      value: seconds,
      unit: 's',
      atMost: SECONDS[name],
    });
  }
  suite.record({ name: 'duals, largest error', value: vec.max(errors), unit: '', atMost: 1e-5 });
  suite.record({
    name: 'duals, largest infeasibility of a recovered primal',
    value: vec.max(violations),
    unit: '',
    atMost: 1e-3,
  });
}

function chains(suite: Suite): void {
  for (const name of ['LQ', 'CB3']) {
    const [solver, optimum] = chained(name, 1000);
    const { value, oracleCalls, seconds } = solver.solve();
    suite.record({
      name: `chained ${name} as 999 functions, in ${oracleCalls} calls`,
      value: seconds,
      unit: 's',
      atMost: 5,
    });
    suite.record({
      name: `chained ${name}, error`,
      value: Math.abs(value / optimum - 1),
      unit: '',
      atMost: 1e-6,
    });
  }
}

function wholes(suite: Suite): void {
  for (const [name, make] of Object.entries(WHOLE)) {
    const { start, oracle, optimum } = make(1000);
    const solver = new BundleSolver({ start });
    solver.add(oracle);
    const lowerBound = optimum + 1e-4 * (1 + Math.abs(optimum));
    const { value, seconds, oracleCalls } = solver.solve({ lowerBound, timeLimit: 10 });
    suite.record({
      name: `${name} as one function of 1000 variables, error after ${oracleCalls} calls and ${seconds.toFixed(1)} s`,
      value: (value - optimum) / (1 + Math.abs(optimum)),
      unit: '',
      atMost: 1e-4,
    });
  }
}

function scenarios(suite: Suite) {
  const solve = (isSummed: boolean) => () => twoStage(1000, 20, isSummed).solve().value;
  return suite.compare('1000 scenarios of 20 variables as separate functions', () => ({
    run: solve(false),
    tolerance: 1e-5,
    peers: { 'their sum as one': { run: solve(true), target: 0.5 } },
  }));
}

function growth(suite: Suite): void {
  for (const n of [1e4, 1e5]) {
    const solve = 'solver.solve({ tolerance: 0, maxOracleCalls: 100 })';
    const milliseconds = measured(
      GROWTH(n),
      `const { seconds, oracleCalls } = ${solve}; console.log(1000 * seconds / oracleCalls)`,
    );
    suite.record({
      name: `time for a step at ${sizeLabel(n)} variables`,
      value: milliseconds,
      unit: 'ms',
    });
    suite.record({
      name: `peak memory at ${sizeLabel(n)} variables`,
      value: peakMegabytes(GROWTH(n), solve),
      unit: 'MB',
    });
  }
}

export default async function benchmark(suite: Suite): Promise<void> {
  for (const part of [classics, duals, chains, wholes, growth])
    if (suite.wants(part.name)) part(suite);
  await scenarios(suite);
}
