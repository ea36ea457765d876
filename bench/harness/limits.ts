// What this machine can do at most, to set a row's speed against.
import { info, Matrix, threads, vec } from 'corvec';
import { uniform } from './data.js';
import type { Suite } from './suite.js';
import { timeCalls } from './timing.js';

const best = (turns: number, run: () => unknown) =>
  Math.min(...Array.from({ length: turns }, () => timeCalls(run, 1)));

const LIMITS = {
  operations: {
    name: 'peak, one thread’s best product of order 384 times the threads',
    unit: 'GFLOP/s',
    measure() {
      // Short turns on one thread escape most of what else the machine is doing.
      const [a, out] = [new Matrix(384, 384, uniform(384 ** 2, 1)), new Matrix(384, 384)];
      const count = info().threads;
      threads.init(1);
      const seconds = best(500, () => a.matmul(a, { out }));
      threads.init();
      return (count * 2 * 384 ** 3) / seconds;
    },
  },
  bytes: {
    name: 'bandwidth, the best of 100 sums of 200 MB',
    unit: 'GB/s',
    measure() {
      const x = vec.ramp(25e6);
      return x.byteLength / best(100, () => vec.sum(x));
    },
  },
};

/** Records the limit, and the share of it that each row reaches, given its operations or bytes. */
export function recordShares(
  suite: Suite,
  kind: keyof typeof LIMITS,
  amounts: Record<string, number>,
): void {
  const rows = Object.keys(amounts).flatMap(
    (name) => suite.comparisons.find((row) => row.name === name) ?? [],
  );
  if (rows.length === 0) return;
  const { name, unit, measure } = LIMITS[kind];
  const limit = measure();
  suite.record({ name, value: limit / 1e9, unit });
  for (const { name, seconds } of rows)
    suite.record({
      name: `${name}, share of that`,
      value: (100 * amounts[name]) / seconds / limit,
      unit: '%',
    });
}
