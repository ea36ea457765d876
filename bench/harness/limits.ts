// What this machine can do at most, to set a row's speed against.
import { info, Matrix, threads, vec } from 'corvec';
import { uniform } from './data.js';
import type { Suite } from './suite.js';
import { timeCalls } from './timing.js';

const best = (turns: number, run: () => unknown) =>
  Math.min(...Array.from({ length: turns }, () => timeCalls(run, 1)));

/** Short turns on one thread escape most of what else the machine is doing. */
function peak(type: 'float64' | 'float32'): number {
  const [a, out] = [1, 2].map(
    (seed) => new Matrix(384, 384, vec.convert(uniform(384 ** 2, seed), type) as Float64Array),
  );
  const count = info().threads;
  threads.init(1);
  const seconds = best(500, () => a.matmul(a, { out }));
  threads.init();
  return (count * 2 * 384 ** 3) / seconds;
}

const LIMITS = {
  operations: {
    name: 'peak, one thread’s best product of order 384 times the threads',
    unit: 'GFLOP/s',
    measure: () => peak('float64'),
  },
  singleOperations: {
    name: 'the same peak in Float32',
    unit: 'GFLOP/s',
    measure: () => peak('float32'),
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

export type Limit = keyof typeof LIMITS;

/** Measures and records a limit, and returns it in operations or bytes a second. */
export function recordLimit(suite: Suite, kind: Limit): number {
  const { name, unit, measure } = LIMITS[kind];
  const limit = measure();
  suite.record({ name, value: limit / 1e9, unit });
  return limit;
}

/** Records the limit, and the share of it that each row reaches, given its operations or bytes. */
export function recordShares(suite: Suite, kind: Limit, amounts: Record<string, number>): void {
  const rows = Object.keys(amounts).flatMap(
    (name) => suite.comparisons.find((row) => row.name === name) ?? [],
  );
  if (rows.length === 0) return;
  const limit = recordLimit(suite, kind);
  for (const { name, seconds } of rows)
    suite.record({
      name: `${name}, share of that`,
      value: (100 * amounts[name]) / seconds / limit,
      unit: '%',
    });
}
