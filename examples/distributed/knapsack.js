// The expensive oracle of the examples: one machine's part of a relaxed assignment problem.

/** @typedef {{ costs: number[], loads: number[], capacity: number }} Machine */

/**
 * Picks the jobs that pay the machine most at the given prices, by dynamic programming.
 * @param {{ machine: Machine, prices: number[] }} task
 */
export default function knapsack({ machine: { costs, loads, capacity }, prices }) {
  const best = new Float64Array(capacity + 1);
  const taken = loads.map((load, job) => {
    const takes = new Uint8Array(capacity + 1);
    for (let room = capacity; room >= load; room--) {
      const profit = best[room - load] + prices[job] - costs[job];
      if (profit > best[room]) [best[room], takes[room]] = [profit, 1];
    }
    return takes;
  });
  const chosen = loads.map(() => 0);
  for (let job = loads.length - 1, room = capacity; job >= 0; job--) {
    chosen[job] = taken[job][room];
    room -= chosen[job] * loads[job];
  }
  return { value: best[capacity], subgradient: chosen };
}
