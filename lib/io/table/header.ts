// Tells a table's titles, its header and its data apart, from its first rows.

import type { Reader } from '../transport/cursor.js';
import {
  CELL,
  filledWidth,
  hasNumber,
  isNumber,
  isText,
  type Row,
  textOf,
  unguarded,
} from './cells.js';

export interface Layout {
  /** Where the data start. */
  start: number;
  width: number;
  /** The fewest cells that a row may have. */
  required: number;
  /** Empty for a column without a name. */
  names: string[];
  /** The lines above the data that are not the header. */
  titles: string[];
  /** The sampled rows of data. */
  body: Row[];
}

const count = (row: Row, test: typeof isText) => row.cells.filter(test).length;

/** The width under a row of names if the data agree with it, and otherwise the commonest one. */
function tableWidth(rows: Row[]): number {
  const votes = new Map<number, number>();
  const numeric = rows.filter(hasNumber);
  for (const { cells } of numeric.length > 0 ? numeric : rows.slice(-1))
    votes.set(cells.length, (votes.get(cells.length) ?? 0) + 1);
  const isNamed = (width: number) =>
    rows.some((row) => !hasNumber(row) && filledWidth(row) > 1 && row.cells.length === width);
  const weight = ([width, share]: [number, number]) => share + (isNamed(width) ? 1.5 : 0);
  return [...votes].reduce((best, next) => (weight(next) > weight(best) ? next : best))[0];
}

/** "name,2019,2020" and pandas's ",0,1" are rows of names that read as data. */
function looksLikeNumberedNames(reader: Reader, [first, second]: Row[]): boolean {
  const numbers = (row: Row) =>
    row.cells.slice(1).map((cell) => Number(textOf(reader, cell) || NaN));
  const isRun = (list: number[]) =>
    list.length > 1 && list.every((value, k) => value === list[0] + k);
  if (
    second === undefined ||
    isNumber(first.cells[0]) ||
    !isRun(numbers(first)) ||
    isRun(numbers(second))
  )
    return false;
  const start = numbers(first)[0];
  return (start >= 1800 && start <= 2100) || (start === 0 && first.cells[0].kind === CELL.empty);
}

export function findLayout(
  reader: Reader,
  rows: Row[],
  delimiter: string,
  header: boolean | undefined,
): Layout {
  const width = tableWidth(rows);
  const full = rows.filter((row) => row.cells.length >= width && filledWidth(row) <= width);
  const last = full.filter(hasNumber).slice(-50);
  const used = Math.max(1, ...last.map(filledWidth));
  const fits = (row: Row) => filledWidth(row) <= width && row.cells.length >= used;
  const isNumeric = Array.from(
    { length: width },
    (_, k) =>
      last.some((row) => isNumber(row.cells[k])) &&
      last.filter((row) => isNumber(row.cells[k])).length >=
        last.filter((row) => isText(row.cells[k])).length,
  );
  const inNumeric = (row: Row): Row => ({
    ...row,
    cells: row.cells.filter((_, k) => isNumeric[k]),
  });
  const distinct = (row: Row) =>
    new Set(row.cells.filter(({ kind }) => kind !== CELL.empty).map((cell) => textOf(reader, cell)))
      .size;

  const heading = rows.slice(
    0,
    rows.findIndex((row) => hasNumber(inNumeric(row))),
  );
  const lastHeading = heading.findLastIndex((row) => inNumeric(row).cells.some(isText));
  const isDashes = (row: Row) => row.cells.every((cell) => /^-*$/.test(textOf(reader, cell)));
  const isRule = (row: Row) =>
    width > 1 && isDashes(row) && !rows.slice(heading.length).some(isDashes);

  let names: Row | undefined;
  let first = 0;
  for (; first < rows.length; first++) {
    const row = rows[first];
    // A name may have blanks when it is the only one.
    const isLoneName = width === 1 && delimiter === ' ' && row.cells.some(isText);
    if (!fits(row) && !isLoneName) {
      if (row.cells.some(isText) && !(names && hasNumber(row) && distinct(names) > 1)) continue;
      break;
    }
    if (header === false && !isLoneName) break;
    const [texts, numbers] = [count(inNumeric(row), isText), count(inNumeric(row), isNumber)];
    const isEmptyOfData = texts === 0 && !hasNumber(row) && last.length > 0;
    // A title that a spreadsheet has padded to the table's width, or dashes under the names.
    if (isEmptyOfData && (names ? isRule(row) : first < lastHeading)) continue;
    const isFirstChoice = names === undefined || distinct(names) * 2 <= width;
    if (header === true && isFirstChoice && filledWidth(row) * 2 > width) names = row;
    else if (
      last.length === 0
        ? names !== undefined
        : texts === 0 && !(isLoneName || (numbers === 0 && isFirstChoice && count(row, isText) > 1))
    )
      break;
    else if (numbers > 0 && !isFirstChoice) break;
    else if (numbers > 0 && numbers >= texts && !isLoneName)
      reader.refuse(
        'ERR_AMBIGUOUS',
        'this row mixes numbers and text; the option header says whether it holds names, and skipLines leaves it out',
        row.start,
      );
    else if (isLoneName) names = { ...row, cells: [{ ...row, kind: CELL.text }] };
    else if (names === undefined || distinct(row) > distinct(names)) names = row;
  }
  if (header === false) names = undefined;

  const [above, body] = [rows.slice(0, first), rows.slice(first)];
  if (header === undefined && names === undefined && body.length > 0) {
    const before = above.at(-1);
    if (
      before &&
      delimiter !== ' ' &&
      !hasNumber(before) &&
      filledWidth(before) > 1 &&
      body[0].start - before.end <= 2
    ) {
      reader.refuse(
        'ERR_PARSE',
        `the row has ${body[0].cells.length} cells under ${filledWidth(before)} names; check the options delimiter and decimal, or leave a title out with skipLines`,
        body[0].start,
      );
    }
    if (looksLikeNumberedNames(reader, body))
      reader.refuse(
        'ERR_AMBIGUOUS',
        'this row may hold names or data; the option header says which',
        body[0].start,
      );
  }
  return {
    start: body[0]?.start ?? above[first - 1].end,
    width,
    required: Math.max(used, names ? filledWidth(names) : 0),
    names: Array.from({ length: width }, (_, k) =>
      names?.cells[k] ? unguarded(textOf(reader, names.cells[k])) : '',
    ),
    titles: above.filter((row) => row.start !== names?.start).map((row) => textOf(reader, row)),
    body,
  };
}
