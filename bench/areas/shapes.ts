import { type Limit, recordLimit } from '../harness/limits.js';
import { type Comparison, geometricMean, ratioOf } from '../harness/results.js';
import type { Suite } from '../harness/suite.js';
import { againstQuickest } from '../harness/summary.js';
import { DENSE } from './shapes/dense.js';
import { drawsFor, type Shape } from './shapes/draw.js';
import { SIGNALS } from './shapes/signals.js';
import { SPARSE } from './shapes/sparse.js';
import { TABLES } from './shapes/tables.js';
import { VECTORS } from './shapes/vectors.js';

const SEED = Number(process.env.CORVEC_BENCH_SEED ?? 1);
const DRAWS = 4;
const PACE = { rounds: 9, seconds: 0.015 };

export const title = 'Drawn shapes';
export const notes = `
The other areas time chosen sizes. This one draws ${DRAWS} shapes for each family of functions, from seed ${SEED};
\`--seed n\` draws others. Sizes are spread evenly on a logarithmic scale, from 100 elements or a few rows up to
millions of elements. Matrices range from skinny to square, and every other draw is in Float32 where both sides have it.
Each side makes a new result, as its plainest call does, and gets ${PACE.rounds} rounds of ${1000 * PACE.seconds} ms.

[Every drawn shape](shapes.md) is listed with its share of the machine's limit. For a product that is the peak.
For work that only passes over its arrays it is the bandwidth of main memory, which arrays in the caches can exceed.

The lowest ratios are mostly those of cheap work whose new result is under a megabyte. V8 takes most of a microsecond to allocate
one and frees them in batches, so each goes to memory that has left the caches, while NumPy reuses its last one. Pass \`out\`.
`;

const FAMILIES = { ...VECTORS, ...TABLES, ...DENSE, ...SPARSE, ...SIGNALS };

/** A row's operations or bytes, and the limit on them. */
function loadOf({ bytes, operations }: Shape, isSingle: boolean): [Limit, number] | undefined {
  if (operations) return [isSingle ? 'singleOperations' : 'operations', operations];
  return bytes ? ['bytes', bytes] : undefined;
}

function recordDistribution(suite: Suite): void {
  const rows = againstQuickest(suite.comparisons);
  const record = (name: string, value: number, atLeast?: number) =>
    suite.record({ name, value, unit: '×', atLeast });
  record(`geometric mean of ${rows.length} shapes`, geometricMean(rows), 1.7);
  record(`worst: ${rows[0].name}`, ratioOf(rows[0]), 0.9);
  for (const percent of [10, 25, 50, 75, 90])
    record(`${percent}th percentile`, ratioOf(rows[Math.floor((percent * rows.length) / 100)]));
  const behind = rows.filter((row) => ratioOf(row) < 0.9).length;
  suite.record({ name: 'shapes under 0.9×', value: behind, unit: '', atMost: 0 });
}

export default async function benchmark(suite: Suite): Promise<void> {
  const loads = new Map<Comparison, [Limit, number]>();
  for (const [family, describe] of Object.entries(FAMILIES)) {
    for (const draw of drawsFor(family, SEED, DRAWS)) {
      const shape = describe(draw);
      const name = `${family}, ${draw.isSingle ? 'Float32, ' : ''}${shape.label}`;
      const rows = await suite.compare(name, () => ({
        tolerance: draw.isSingle ? 1e-3 : 1e-9,
        pace: PACE,
        ...shape.make(),
      }));
      const load = loadOf(shape, draw.isSingle);
      for (const row of rows) {
        row.family = family;
        if (load) loads.set(row, load);
      }
    }
  }
  if (suite.comparisons.length === 0) return;
  recordDistribution(suite);
  for (const kind of ['bytes', 'operations', 'singleOperations'] as const) {
    const rows = [...loads].filter(([, [limit]]) => limit === kind);
    if (rows.length === 0) continue;
    const limit = recordLimit(suite, kind);
    for (const [row, [, amount]] of rows) {
      const percent = Math.round((100 * amount) / row.seconds / limit);
      row.share = `${percent}% of the ${kind === 'bytes' ? 'bandwidth' : 'peak'}`;
    }
  }
}
