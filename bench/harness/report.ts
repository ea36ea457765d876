import { writeFileSync } from 'node:fs';
import { root } from '../../scripts/shell.js';
import { chart } from './chart.js';
import { type AreaResults, comparisonCells, figureCells, loadResults } from './results.js';

const ORDER = [
  'vector',
  'threads',
  'scaling',
  'server',
  'install',
  'dense',
  'checks',
  'everyday',
  'sparse',
  'stats',
  'io',
  'qp',
  'bundle',
  'sdp',
  'builds',
];

const METHOD = `# Performance

\`npm run bench\` installs the peers, measures everything and writes this page.
\`npm run bench -- vector\` does so for one area, and \`--only pattern\` tries some rows without
storing them.

A ratio is the peer's time over corvec's, so above 1 corvec is faster. Both get the same input and
the same cores in the same run, and a row counts only if their outputs agree. They take turns for up
to nine rounds of at least 30 ms, and each side's best round is reported. Python peers get the better
of one BLAS thread and all of them, and are paused while corvec runs. \`OPENBLAS_CORETYPE\` and
\`OPENBLAS_L2_SIZE\` are unset for everyone. corvec is the source build, on the OpenBLAS that the
package ships.

On a shared virtual machine a time can vary twofold between runs, so a ratio near its target may fall
on either side. The next line names the SIMD level that ran. On a CPU with AVX-512,
\`CORVEC_SIMD=avx2 npm run bench\` caps corvec's own kernels at AVX2.`;

function table(head: string[], rows: string[][]): string[] {
  if (rows.length === 0) return [];
  return [
    [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n'),
  ];
}

function section([area, { title, notes, comparisons, figures }]: [string, AreaResults]): string[] {
  return [
    `## ${title}`,
    `\`npm run bench -- ${area}\``,
    notes.trim(),
    ...table(
      ['Work', 'corvec', 'Peer', "Peer's time", 'Ratio', 'Target'],
      comparisons.map(comparisonCells),
    ),
    ...table(['Measurement', 'Value', 'Target'], figures.map(figureCells)),
  ];
}

export function writeReport(): void {
  const areas = [...loadResults()].sort(([a], [b]) => ORDER.indexOf(a) - ORDER.indexOf(b));
  const machines = [...new Set(areas.map(([, results]) => results.machine))].map((machine) => {
    const names = areas.filter(([, results]) => results.machine === machine).map(([area]) => area);
    return `Measured on ${machine} (${names.join(', ')}).`;
  });
  const page = [
    METHOD,
    ...machines,
    ...areas.flatMap(section),
    '## All targets',
    '![Ratios against their targets](performance.svg)',
  ];
  writeFileSync(`${root}docs/performance.md`, `${page.join('\n\n')}\n`);
  const rows = areas.flatMap(([, results]) => results.comparisons);
  writeFileSync(
    `${root}docs/performance.svg`,
    chart(rows.filter((row) => row.target !== undefined && row.peer !== 'JS loop')),
  );
}
