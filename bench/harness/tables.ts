// An area's results as Markdown.
import {
  type AreaResults,
  type Comparison,
  comparisonCells,
  figureCells,
  geometricMean,
  ratioOf,
  short,
} from './results.js';
import { againstQuickest, isMean, isPeer } from './summary.js';

/** A table without the columns that are empty, or nothing if it has no rows. */
export function table(head: string[], rows: string[][]): string[] {
  if (rows.length === 0) return [];
  const isUsed = head.map((_, k) => rows.some((cells) => cells[k]));
  const line = (cells: string[]) => `| ${cells.filter((_, k) => isUsed[k]).join(' | ')} |`;
  return [[head, head.map(() => '---'), ...rows].map(line).join('\n')];
}

const HEAD = ['Work', 'corvec', 'Peer', "Peer's time", 'Ratio', 'Target'];

const against = (row: Comparison) => `${short(ratioOf(row))}× ${row.peer}`;

function chosenRows(comparisons: Comparison[]): string[] {
  const quickest = new Set(againstQuickest(comparisons));
  const inNode = againstQuickest(comparisons.filter((row) => row.isJavaScript));
  // A mean over a set of problems stands for those of them that corvec wins.
  const averaged = new Set(comparisons.filter(isMean).map(({ peer }) => peer));
  const rows = comparisons
    .filter((row) => isMean(row) || !averaged.has(row.peer) || ratioOf(row) < (row.target ?? 1))
    .filter((row) => quickest.has(row) || !isPeer(row) || ratioOf(row) < (row.target ?? 0))
    .map((row) => {
      const other = inNode.find((other) => other.name === row.name && other !== row);
      return [...comparisonCells(row), other && quickest.has(row) ? against(other) : ''];
    });
  return table([...HEAD, 'In JavaScript'], rows);
}

function families(comparisons: Comparison[]): [string, Comparison[]][] {
  const rows = againstQuickest(comparisons);
  const names = new Set(comparisons.flatMap(({ family }) => family ?? []));
  return [...names].map((name) => [name, rows.filter(({ family }) => family === name)]);
}

const shapeOf = ({ name, family }: Comparison) => name.replace(`${family}, `, '');

function familyMeans(comparisons: Comparison[]): string[] {
  const rows = families(comparisons).map(([name, rows]) => {
    const [worst] = rows;
    const mean = `${short(geometricMean(rows))}×`;
    return [name, mean, shapeOf(worst), against(worst), worst.share ?? ''];
  });
  return table(['Family', 'Geometric mean', 'Worst shape', 'Its ratio', 'Its share'], rows);
}

/** Every drawn shape, family by family and from the lowest ratio up. */
export function drawnShapes(comparisons: Comparison[]): string[] {
  const rows = families(comparisons).flatMap(([, rows]) => rows);
  return table(
    [...HEAD, 'Share'],
    rows.map((row) => [...comparisonCells(row), row.share ?? '']),
  );
}

export function section([area, results]: [string, AreaResults]): string[] {
  const { title, notes, comparisons, figures } = results;
  return [
    `## ${title}`,
    `\`npm run bench -- ${area}\``,
    notes.trim(),
    ...chosenRows(comparisons.filter(({ family }) => family === undefined)),
    ...table(['Measurement', 'Value', 'Target'], figures.map(figureCells)),
    ...familyMeans(comparisons),
  ];
}
