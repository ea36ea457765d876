export { INSPECT } from '../runtime/contents.js';

const EDGE = 4;

/** All indices of a short axis; of a long one, its two ends around undefined. */
function shownIndices(length: number, edge = EDGE): (number | undefined)[] {
  const range = (start: number, count: number) =>
    Array.from({ length: count }, (_, i) => start + i);
  if (length <= 2 * edge + 2) return range(0, length);
  return [...range(0, edge), undefined, ...range(length - edge, edge)];
}

/** Lays out the corners of a matrix in aligned columns, to six digits. */
export function display(
  title: string,
  rows: number,
  cols: number,
  get: (i: number, j: number) => number,
): string {
  if (rows === 0 || cols === 0) return `${title} []`;
  const cells = shownIndices(rows).map((i) =>
    shownIndices(cols).map((j) =>
      i === undefined || j === undefined ? '…' : String(Number(get(i, j)?.toPrecision(6))),
    ),
  );
  const widths = cells[0].map((_, j) => Math.max(...cells.map((row) => row[j].length)));
  const lines = cells.map(
    (row) => `  ${row.map((cell, j) => cell.padStart(widths[j])).join('  ')}`,
  );
  return `${title} [\n${lines.join('\n')}\n]`;
}

/** Lays out the first and last members of a stack, each under its index. */
export function displayStack(
  title: string,
  count: number,
  rows: number,
  cols: number,
  get: (k: number, i: number, j: number) => number,
): string {
  if (count === 0) return `${title} []`;
  const members = shownIndices(count, 2).map((k) =>
    k === undefined ? '…' : display(`${k}:`, rows, cols, (i, j) => get(k, i, j)),
  );
  return `${title} [\n${members.join('\n').replace(/^/gm, '  ')}\n]`;
}
