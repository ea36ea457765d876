import { writeFileSync } from 'node:fs';
import { root } from '../../scripts/shell.js';
import { chart } from './chart.js';
import { loadResults, ratioOf, short } from './results.js';
import { type Summary, summaries } from './summary.js';
import { drawnShapes, section, table } from './tables.js';

const ORDER = [
  'shapes',
  'vector',
  'threads',
  'scaling',
  'server',
  'install',
  'dense',
  'batches',
  'checks',
  'everyday',
  'sparse',
  'stats',
  'signal',
  'fit',
  'models',
  'io',
  'qp',
  'integer',
  'bundle',
  'sdp',
  'builds',
];

const METHOD = `## Method

\`npm run bench\` installs the peers, measures everything and writes this page and the tables.
\`npm run bench -- vector\` does so for one area, and \`--only pattern\` tries some rows without
storing them. The [drawn shapes](benchmarks.md#drawn-shapes) show what to expect of other sizes, and \`--seed n\`
draws them afresh.

A ratio is the peer's time over corvec's, so above 1 corvec is faster. Both get the same input and
the same cores in the same run, and a row counts only if their outputs agree. They take turns for up
to nine rounds of at least 30 ms, and each side's best round is reported. Python peers get the better
of one BLAS thread and all of them, and are paused while corvec runs. \`OPENBLAS_CORETYPE\` and
\`OPENBLAS_L2_SIZE\` are unset for everyone. corvec is the source build, on the OpenBLAS that the
package ships.

On a shared virtual machine a time can vary twofold between runs, so a ratio near its target may fall
on either side. On a CPU with AVX-512,
\`CORVEC_SIMD=avx2 npm run bench\` caps corvec's own kernels at AVX2.`;

function summaryCells({ title, rows, mean }: Summary): string[] {
  const [worst, best] = [rows[0], rows[rows.length - 1]].map(
    (row) => `${short(ratioOf(row))}× ${row.peer}: ${row.name}`,
  );
  const link = `[${title}](benchmarks.md#${title
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-')})`;
  return [
    link,
    `${short(mean)}×`,
    `${rows.filter((row) => ratioOf(row) >= 1).length} of ${rows.length}`,
    worst,
    best,
  ];
}

export function writeReport(): void {
  const areas = [...loadResults()].sort(([a], [b]) => ORDER.indexOf(a) - ORDER.indexOf(b));
  const machines = [...new Set(areas.map(([, results]) => results.machine))].map((machine) => {
    const names = areas.filter(([, results]) => results.machine === machine).map(([area]) => area);
    return `Measured on ${machine} (${names.join(', ')}).`;
  });
  const summary = summaries(areas);
  const processors = new Set(areas.map(([, { machine }]) => machine.split(';')[0]));
  const write = (name: string, parts: string[]) =>
    writeFileSync(`${root}docs/${name}`, `${parts.join('\n\n').trimEnd()}\n`);
  write('performance.md', [
    '# Performance',
    `Each piece of work against the quickest of its peers, on ${[...processors].join(' and on ')}.`,
    '![Ratios against the quickest peer, by area](performance.svg)',
    ...table(['Area', 'Geometric mean', 'Ahead on', 'Worst', 'Best'], summary.map(summaryCells)),
    'The [tables](benchmarks.md) have the times, the targets, and the causes of the losses.',
    METHOD,
  ]);
  write('benchmarks.md', [
    '# Benchmark tables',
    'Written by `npm run bench`. [Performance](performance.md) has the summary and the method. Each piece of\n' +
      'work stands beside its quickest peer, and beside any other against which it misses a target.\n' +
      '[bench/results](../bench/results) has every row and every peer.',
    ...machines,
    ...areas.flatMap(section),
  ]);
  const drawn = areas.flatMap(([, { comparisons }]) => drawnShapes(comparisons));
  if (drawn.length > 0)
    write('shapes.md', [
      '# Every drawn shape',
      'Written by `npm run bench -- shapes`. The [tables](benchmarks.md#drawn-shapes) have the summary and the method.',
      ...drawn,
    ]);
  write('performance.svg', [chart(summary)]);
}
