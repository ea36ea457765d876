export type Cell = string | number;

/** A file's text could hold a terminal's escape sequences, so control characters are replaced. */
export const printable = (text: string) => text.replace(/\p{Cc}/gu, '\ufffd');

/** Text on one line of at most `width` characters. */
export function shortened(text: string, width = 40): string {
  const characters = [...text.slice(0, 2 * width + 1).replace(/\s+/g, ' ')];
  return characters.length > width
    ? `${characters.slice(0, width - 1).join('')}…`
    : characters.join('');
}

function format(cell: Cell): string {
  if (typeof cell === 'string') return printable(shortened(cell));
  return String(Number.isSafeInteger(cell) ? cell : Number(cell.toPrecision(4)));
}

/** Aligns the first column to the left, and the others to the right. */
export function printTable(rows: Cell[][]): void {
  const cells = rows.map((row) => row.map(format));
  const widths = cells[0].map((_, j) =>
    cells.reduce((width, row) => Math.max(width, row[j].length), 0),
  );
  for (const row of cells) {
    const padded = row.map((cell, j) => (j ? cell.padStart(widths[j]) : cell.padEnd(widths[j])));
    console.log(padded.join('  ').trimEnd());
  }
}
