/** The key of the method that `console.log` calls. */
export const INSPECT = Symbol.for('nodejs.util.inspect.custom');

const EDGE = 4;

/** All indices of a short axis; of a long one, its two ends around undefined. */
function shownIndices(length: number): (number | undefined)[] {
  const range = (start: number, count: number) =>
    Array.from({ length: count }, (_, i) => start + i);
  if (length <= 2 * EDGE + 2) return range(0, length);
  return [...range(0, EDGE), undefined, ...range(length - EDGE, EDGE)];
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
