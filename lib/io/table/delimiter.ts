// Finds a table's delimiter from its first rows.

import type { Dialect } from '../native.js';
import type { Reader } from '../transport/cursor.js';
import { CELL, hasNumber, isNumber, isText, type Row, sampleRows } from './cells.js';

interface Trial {
  delimiter: string;
  rows: Row[];
  /** The digits that it leaves in cells that are numbers. */
  score: number;
}

function digitsIn({ bytes }: Reader, rows: Row[]): number {
  let count = 0;
  for (const { start, end } of rows.flatMap((row) => row.cells.filter(isNumber))) {
    for (let k = start; k < end; k++) if (bytes[k] >= 48 && bytes[k] <= 57) count++;
  }
  return count;
}

/** "1,234" on every line is one column as likely as two, and so is "1,5" under a single name. */
function refuseLoneColumn(reader: Reader, byComma: Row[], byBlanks: Row[]): void {
  const first = byBlanks.findIndex((row) => row.cells.length === 1 && hasNumber(row));
  const body = byBlanks.slice(first);
  if (first < 0 || !body.every((row) => row.cells.length === 1 && !isText(row.cells[0]))) return;
  const heading = byComma.findLast((row) => row.start < body[0].start);
  const isGrouped = body.every(({ cells }) => cells[0].kind !== CELL.comma);
  if (
    heading === undefined
      ? !isGrouped
      : heading.cells.length > 1 || !byBlanks.slice(0, first).every((row) => row.cells.some(isText))
  )
    return;
  const example = body.find(
    ({ cells }) => cells[0].kind === CELL.comma || cells[0].kind === CELL.unsureComma,
  );
  if (example)
    reader.refuse(
      'ERR_AMBIGUOUS',
      "this may be one number or two; give the option decimal for one, or delimiter: ',' for two",
      example.start,
    );
}

export function findDelimiter(
  reader: Reader,
  dialectFor: (delimiter: string) => Dialect,
  decimal: string | undefined,
): string {
  const trial = (delimiter: string): Trial => {
    const rows = sampleRows(reader.bytes, reader.offset, dialectFor(delimiter));
    return { delimiter, rows, score: digitsIn(reader, rows) };
  };
  const blanks = trial(' ');
  const occurs = ({ rows }: Trial) => {
    const split = rows.filter((row) => row.cells.length > 1);
    return split.some(hasNumber) || (split.length > 0 && !rows.some(hasNumber));
  };
  const candidates = ['\t', ';', '|', ','].map(trial).filter(occurs);
  const best = candidates.reduce<Trial | undefined>(
    (most, next) => (next.score > (most?.score ?? -1) ? next : most),
    undefined,
  );
  if (best === undefined || (best.score === 0 && blanks.score > 0)) return ' ';

  const numeric = blanks.rows.slice(
    blanks.rows.findIndex((row) => hasNumber(row) && !row.cells.some(isText)),
  );
  const isAllNumbers =
    blanks.score > 0 && numeric.every((row) => hasNumber(row) && !row.cells.some(isText));
  const isLone = isAllNumbers && numeric.every((row) => row.cells.length === 1);
  const isEven = ({ rows }: Trial) =>
    new Set(rows.filter(hasNumber).map((row) => row.cells.length)).size === 1;
  if (best.delimiter === '\t' && isEven(best) && !isEven(blanks)) return '\t';
  if (
    isAllNumbers &&
    !isLone &&
    blanks.score > best.score &&
    numeric.length * 2 >= blanks.rows.filter(hasNumber).length
  )
    return ' ';
  if (best.delimiter !== ',') return best.delimiter;
  const hasTwoNames = best.rows.some((row) => row.cells.filter(isText).length > 1);
  if (decimal === undefined) refuseLoneColumn(reader, best.rows, blanks.rows);
  return decimal !== undefined && isLone && !hasTwoNames ? ' ' : ',';
}
