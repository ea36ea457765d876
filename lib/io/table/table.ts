import { Matrix } from '../../matrix/matrix.js';
import { asDense64, type MatrixLike } from '../../matrix/operands.js';
import { uninitialized } from '../../runtime/arrays.js';
import {
  checkBoolean,
  checkChoice,
  checkIndex,
  checkOptions,
  checkSize,
} from '../../runtime/check.js';
import { describe, fail, failType } from '../../runtime/errors.js';
import { type AsyncOptions, call, type Steps } from '../../runtime/steps.js';
import { type Dialect, native } from '../native.js';
import { isLineEnd, type Reader, TEXT_KEYS, type TextOptions } from '../transport/cursor.js';
import type { Piece, PrecisionOptions } from '../transport/sinks.js';
import { guarded, isNumber, isText, sampleRows, textOf } from './cells.js';
import { Census } from './census.js';
import { findDelimiter } from './delimiter.js';
import { findLayout, type Layout } from './header.js';

/** Options of `io.readTable`. Each is needed only where the file leaves doubt. */
export interface TableOptions extends TextOptions {
  /** The columns to read, by name or index, in the order wanted. */
  columns?: readonly (string | number)[];
  /** One character. `' '` stands for any run of blanks. */
  delimiter?: string;
  decimal?: '.' | ',';
  /** What else stands for a missing value, and becomes NaN. */
  missing?: string | number | readonly (string | number)[];
  /** Whether the first row holds names. */
  header?: boolean;
  /** What starts a comment line, or `''` for nothing. By default `#`, `%` and `//` do. */
  comment?: string;
  /** Pads short rows with NaN. */
  fill?: boolean;
  /** How many lines to leave out at the end, not counting blank ones. */
  skipFooter?: number;
}

/** What `io.readTable` returns. */
export interface Table {
  matrix: Matrix;
  /** One for each column of the matrix. Unnamed columns are `column1`, `column2`, … by position. */
  names: string[];
  /** The columns that were left out because they hold no numbers. */
  textColumns: string[];
  /** The lines above the data that were taken for titles or units. */
  titles: string[];
}

/** Options of `io.writeTable`. */
export interface TableFormat extends PrecisionOptions {
  names?: readonly string[];
  /** `','` by default, or `';'` with a decimal comma. */
  delimiter?: string;
  decimal?: '.' | ',';
}

const KEYS = [
  ...TEXT_KEYS,
  'columns',
  'delimiter',
  'decimal',
  'missing',
  'header',
  'comment',
  'fill',
  'skipFooter',
] as const;
const TOTAL = /^(grand |sub)?(totals?|totale|totaal|sum|summe|gesamt)\s*:?$/i;

function checkDelimiter(value: unknown): string {
  if (typeof value === 'string' && /^[\t !#-*,/:-@[-`{-~]$/.test(value)) return value;
  fail(
    'ERR_INVALID_VALUE',
    `delimiter must be a blank or one punctuation mark that no number has, but is ${describe(value)}`,
  );
}

function dialectMaker({
  decimal,
  comment = 'auto',
  missing = [],
}: TableOptions): (delimiter: string) => Dialect {
  const mark =
    decimal === undefined ? 0 : checkChoice(decimal, 'decimal', ['.', ',']).charCodeAt(0);
  if (typeof comment !== 'string') failType('comment', 'a string', comment);
  const words = [missing]
    .flat()
    .map((word) =>
      typeof word === 'string'
        ? `${word}\n`
        : typeof word === 'number'
          ? ''
          : failType('missing', 'strings or numbers', word),
    );
  return (delimiter) => [delimiter.charCodeAt(0), mark, comment, words.join('')];
}

/** Excel names the delimiter in a first line such as "sep=;". */
function declaredDelimiter(reader: Reader): string | undefined {
  const declared = /^"?sep=([\t,;|])"?[\r\n]/i.exec(
    reader.bytes.toString('latin1', reader.offset, reader.offset + 8),
  )?.[1];
  if (declared) reader.line();
  return declared;
}

/** Where the last line with anything but separators starts. */
function lastLineStart(bytes: Buffer, start: number): number {
  let place = bytes.length;
  while (
    place > start &&
    (bytes[place - 1] <= 32 || ',;|`'.includes(String.fromCharCode(bytes[place - 1])))
  )
    place--;
  while (place > start && !isLineEnd(bytes[place - 1])) place--;
  return place;
}

function refuseTotals(reader: Reader, layout: Layout, dialect: Dialect): void {
  const start = lastLineStart(reader.bytes, layout.start);
  const [row] = start > layout.start ? sampleRows(reader.bytes, start, dialect, 1) : [];
  if (
    !row?.cells.some(isNumber) ||
    !row.cells.some((cell) => isText(cell) && TOTAL.test(textOf(reader, cell)))
  )
    return;
  reader.refuse(
    'ERR_AMBIGUOUS',
    'the last row looks like a total; the option skipFooter: 1 leaves it out, and 0 keeps it',
    start,
  );
}

function chosenColumns(columns: unknown, names: string[]): number[] {
  if (!Array.isArray(columns)) failType('columns', 'an array of names or indices', columns);
  const folded = (name: string) => name.trim().normalize().toLowerCase();
  return columns.map((column, k) => {
    if (typeof column !== 'string') return checkIndex(column, `columns[${k}]`, names.length);
    const matches = [...names.keys()].filter((c) =>
      names.includes(column) ? names[c] === column : folded(names[c]) === folded(column),
    );
    if (matches.length > 1)
      fail(
        'ERR_AMBIGUOUS',
        `several columns are called "${column}"; give the option columns an index`,
      );
    return (
      matches[0] ??
      fail(
        'ERR_INVALID_VALUE',
        `there is no column "${column}" among ${names.slice(0, 50).join(', ')}`,
      )
    );
  });
}

function* parseColumns(
  reader: Reader,
  bytes: Buffer,
  { start, width, required }: Layout,
  dialect: Dialect,
  columns: number[],
) {
  const distinct = [...new Set(columns)];
  const targets = new Int32Array(width).fill(-1);
  for (const [target, column] of distinct.entries()) targets[column] = target;
  const data = uninitialized(
    'float64',
    native.mostRows(bytes, start, targets, required) * distinct.length,
    'the table',
  );
  const [rows, counts, firsts] = yield* call(
    native.parseTable,
    bytes,
    start,
    ...dialect,
    targets,
    required,
    data,
  );
  const matrix = new Matrix(
    rows,
    distinct.length,
    data.length > rows * distinct.length ? data.slice(0, rows * distinct.length) : data,
  );
  return {
    census: new Census(reader, counts, firsts),
    matrix:
      distinct.length < columns.length
        ? matrix.selectCols(columns.map((column) => targets[column]))
        : matrix,
  };
}

export function* parseTable(reader: Reader, given?: TableOptions & AsyncOptions): Steps<Table> {
  const options = checkOptions(given, KEYS);
  const { header, fill = false, skipFooter, missing = [] } = options;
  const dialectFor = dialectMaker(options);
  yield* reader.startText(options);
  let { bytes } = reader;
  for (
    let left = checkSize(skipFooter ?? 0, 'skipFooter');
    left > 0 && bytes.length > reader.offset;
    left--
  )
    bytes = bytes.subarray(0, lastLineStart(bytes, reader.offset));
  const declared = declaredDelimiter(reader);
  const delimiter = checkDelimiter(
    options.delimiter ?? declared ?? findDelimiter(reader, dialectFor, options.decimal),
  );
  let dialect = dialectFor(delimiter);
  const sample = sampleRows(bytes, Math.min(reader.offset, bytes.length), dialect);
  if (sample.length === 0)
    fail(
      'ERR_EMPTY',
      reader.done ? 'the table is empty' : 'the table has no complete row; is a quote left open?',
    );
  const layout = findLayout(
    reader,
    sample,
    delimiter,
    header === undefined ? undefined : checkBoolean(header, 'header'),
  );
  if (checkBoolean(fill, 'fill')) layout.required = 1;
  if (skipFooter === undefined) refuseTotals(reader, layout, dialect);

  const names = layout.names.map((name, k) => name || `column${k + 1}`);
  const all = [...names.keys()];
  const wanted = options.columns === undefined ? undefined : chosenColumns(options.columns, names);
  // The sample nearly always shows which columns hold numbers, and then one pass is enough.
  const guess =
    wanted ?? all.filter((k) => layout.body.some(({ cells }) => cells[k] && isNumber(cells[k])));
  let { census, matrix } = yield* parseColumns(reader, bytes, layout, dialect, guess);
  const kept =
    wanted ?? all.filter((k) => (matrix.rows === 0 ? layout.names[k] !== '' : census.isNumeric(k)));
  census.refuseText(kept, names);
  const decimal = options.decimal ?? census.correctedDecimal(kept, delimiter);
  const isNumeric = new Set(kept);
  const textColumns = names.filter(
    (_, k) =>
      !isNumeric.has(k) &&
      !census.isNumeric(k) &&
      (layout.names[k] !== '' || census.texts(k) > 0 || k < layout.required),
  );
  if (decimal !== options.decimal || String(kept) !== String(guess)) {
    dialect = dialectMaker({ ...options, decimal: decimal as '.' | ',' })(delimiter);
    ({ matrix } = yield* parseColumns(reader, bytes, layout, dialect, kept));
  }
  for (const marker of [missing].flat()) {
    for (let k = 0; typeof marker === 'number' && k < matrix.data.length; k++)
      if (matrix.data[k] === marker) matrix.data[k] = NaN;
  }
  reader.offset = reader.bytes.length;
  return { matrix, names: kept.map((k) => names[k]), textColumns, titles: layout.titles };
}

export function tablePieces(
  value: MatrixLike | Pick<Table, 'matrix' | 'names'>,
  options?: TableFormat & AsyncOptions,
): Piece[] {
  const table =
    typeof value === 'object' && value !== null && 'matrix' in value
      ? value
      : { matrix: value, names: undefined };
  const {
    names = table.names,
    decimal = '.',
    delimiter = decimal === ',' ? ';' : ',',
    precision,
  } = checkOptions(options, ['names', 'delimiter', 'decimal', 'precision', 'signal']);
  const { cols, data } = asDense64(table.matrix, 'matrix');
  if (checkDelimiter(delimiter) === checkChoice(decimal, 'decimal', ['.', ',']))
    fail('ERR_INVALID_VALUE', 'delimiter and decimal must differ');
  const body = { numbers: data, perLine: cols, precision, delimiter, decimal };
  if (names === undefined) return [body];
  if (!Array.isArray(names) || names.some((name) => typeof name !== 'string'))
    failType('names', 'an array of strings', names);
  if (names.length !== cols)
    fail('ERR_DIMENSION', `names must have length ${cols}, but has length ${names.length}`);
  const quoted = (name: string) =>
    /^[\p{L}\p{N}_.]+$/u.test(name) ? name : `"${name.replaceAll('"', '""')}"`;
  return [`${names.map((name) => quoted(guarded(name))).join(delimiter)}\n`, body];
}
