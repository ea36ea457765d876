// Fits and tests as text.

export function rounded(value: number, digits = 6): string {
  const number = Number(value.toPrecision(digits));
  const size = Math.abs(number);
  return size > 0 && (size < 1e-4 || size >= 1e6) ? number.toExponential() : String(number);
}

/** Names to the left, and the other columns to the right. */
export function table(rows: string[][]): string[] {
  const widths = rows[0].map((_, j) =>
    rows.reduce((most, row) => Math.max(most, row[j].length), 0),
  );
  const pad = (cell: string, j: number) =>
    j > 0 ? cell.padStart(widths[j]) : cell.padEnd(widths[j]);
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd());
}

/** As in "a, b and c". */
export function listed(names: readonly string[]): string {
  return names.length < 2 ? names.join() : `${names.slice(0, -1).join(', ')} and ${names.at(-1)}`;
}
