// Writes docs/scorecard.md from a whole run.
import { writeFileSync } from 'node:fs';
import { root } from '../../scripts/shell.js';
import { LIMITS } from './contestant.js';
import type { Result } from './family.js';

export interface Row {
  area: string;
  name: string;
  /** For each contestant. It is empty if that one lacks the function. */
  results: Result[][];
}

export function counts(results: Result[]): string {
  if (results.length === 0) return '–';
  return ['right', 'declined', 'wrong']
    .map((wanted) => results.filter(({ outcome }) => outcome === wanted).length)
    .join(' / ');
}

export const totalOf = (rows: Row[], area: string): Row => ({
  area,
  name: area,
  results: rows[0].results.map((_, k) =>
    rows.flatMap((row) => (row.area === area ? row.results[k] : [])),
  ),
});

const INTRODUCTION = `# Scorecard

The scorecard counts how often corvec gets ordinary problems right. They are generated from seeds, as
people in each field would state them, in their natural units and sizes. Each cell below counts the cases that
are **right / declined / wrong**. A dash means that the function is missing there, so totals can cover
different numbers of cases. \`npm run scorecard -- --publish\` writes this page.`;

const METHOD = `## Method

| Outcome | Meaning |
| --- | --- |
| Right | The answer agrees with one that is known from the problem's construction, or passes a check in plain JavaScript that shares no code with corvec. For a singular system the right answer is a refusal, and for an infeasible or unbounded problem it is that status |
| Declined | An error that names a cause, a status that claims nothing, such as \`numerical-trouble\`, or a true local minimum that is not the best one |
| Wrong | Any other answer, a crash, or a case that takes over ${LIMITS.seconds} s of CPU time or ${LIMITS.bytes / 2 ** 20} MB |

The checks and their tolerances are in \`scorecard/kinds/\`, and the families in \`scorecard/families/\`. Families
cross the sizes at which corvec changes its method. Releases are built from the repository's history.

The peers are NumPy and SciPy, HiGHS for linear programs, Clarabel for quadratic and conic ones, statsmodels, and pandas.
They tell a hard family from a fault. They get the same cases and the same checks, and keep their default
settings except where \`scorecard/peers/\` says otherwise. A peer's warning counts as declining. Peers have no limit on time
or memory, and Clarabel is not given semidefinite programs above order 60, which count as declined. Tables are read without options, but for pandas's
delimiter. pandas does not set out to find titles, decimal commas or a missing header, so its counts there only show how far a file is from
plain CSV. The peers run where
\`npm run bench\` has installed them.

## Running it

| Command | What it does |
| --- | --- |
| \`npm run scorecard\` | Runs everything. It lists each case that a release gets right and the working tree does not, and then fails |
| \`npm run scorecard -- fitting queue\` | Runs the areas, and the families, whose names contain one of these words |
| \`… --seed 7\` | Runs one case of each, and gives the reason for its outcome |
| \`… --against 0.2.0,peers\` | Chooses what to compare with; \`none\` builds no release |
| \`… --from 1000\` | Starts at another seed, for cases that were never seen |
| \`… --failures\` | Lists each case that the working tree does not get right, and runs the others on those alone |
| \`… --record\` | Stores the outcomes of the slice that \`npm test\` runs |

\`npm test\` runs the first cases of each family, and fails if one is worse than its record. Recording only ever improves
a record. To answer a bug report, add a family of a few lines that generates problems of its kind, and record it.
`;

export function writePage(contestants: string[], rows: Row[]): void {
  const line = (cells: string[]) => `| ${cells.join(' | ')} |`;
  const tableOf = (title: string, rows: Row[]) =>
    [
      line([title, ...contestants]),
      line([title, ...contestants].map(() => '---')),
      ...rows.map(({ name, results }) => line([name, ...results.map(counts)])),
    ].join('\n');
  const areas = [...new Set(rows.map(({ area }) => area))];
  const totals = areas.map((area) => totalOf(rows, area));
  const sections = areas.flatMap((area) => [
    `## ${area[0].toUpperCase()}${area.slice(1).replace('-', ' ')}`,
    tableOf(
      'Family',
      rows.filter((row) => row.area === area),
    ),
  ]);
  const parts = [INTRODUCTION, tableOf('Area', totals), ...sections, METHOD];
  writeFileSync(`${root}docs/scorecard.md`, parts.join('\n\n'));
}
