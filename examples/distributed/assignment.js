// Each job must go to one machine. Pricing the jobs leaves one knapsack for each machine.
import { BundleSolver, Random, vec } from 'corvec';

const [MACHINES, JOBS] = [6, 40];

/** @typedef {typeof import('./knapsack.js').default} Knapsack */

/**
 * Prints a lower bound on the cost of a random assignment problem.
 * @param {(task: Parameters<Knapsack>[0]) => Promise<ReturnType<Knapsack>>} run
 */
export async function printBound(run) {
  const random = new Random(1);
  const integers = (/** @type {number} */ most) => [
    ...vec.ceil(vec.mul(random.uniform(JOBS), most)),
  ];
  const solver = new BundleSolver({ dimension: JOBS, linearCost: new Float64Array(JOBS).fill(-1) });
  for (let k = 0; k < MACHINES; k++) {
    const loads = integers(50);
    const machine = {
      loads,
      costs: integers(20).map((noise, job) => 60 - loads[job] + noise),
      capacity: Math.floor((0.8 * vec.sum(loads)) / MACHINES),
    };
    solver.add((prices) => run({ machine, prices: [...prices] }));
  }
  const { status, value, oracleCalls } = await solver.solveAsync();
  console.log(
    `${status} after ${oracleCalls} rounds: no assignment costs less than ${(-value).toFixed(3)}`,
  );
}
