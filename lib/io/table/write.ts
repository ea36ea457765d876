// Writes numbers, dates and text as CSV.
import { asDense64, type MatrixLike } from '../../matrix/operands.js';
import type { AnyVector } from '../../runtime/arrays.js';
import { checkChoice, checkOptions } from '../../runtime/check.js';
import { describe, fail, failType } from '../../runtime/errors.js';
import type { AsyncOptions, Steps } from '../../runtime/steps.js';
import { asFloat64 } from '../../runtime/vectors.js';
import {
  type Deferred,
  type Numbers,
  type Piece,
  type PrecisionOptions,
  printSteps,
} from '../transport/sinks.js';
import { guarded } from './guard.js';
import { checkDelimiter } from './options.js';

/** What `io.writeTable` takes beside a bare matrix. A table that was read is one. */
export interface TableData {
  matrix?: MatrixLike;
  names?: readonly string[];
  text?: Record<string, readonly string[]>;
  /** Milliseconds since 1970, which are written in ISO's form and in UTC. */
  dates?: Record<string, AnyVector>;
  /** Its `columns` give the order. Without them it is dates, text, numbers. */
  layout?: { columns: readonly string[] };
}

/** Options of `io.writeTable`. */
export interface TableFormat extends PrecisionOptions {
  /** For the columns of the matrix. */
  names?: readonly string[];
  /** `','` by default, or `';'` with a decimal comma. */
  delimiter?: string;
  decimal?: '.' | ',';
}

/** A column of the matrix by its index, or the cells from one row to below another. */
type Column = { name: string; cells: number | ((first: number, end: number) => string[]) };

const BLOCK_CELLS = 2 ** 16;
const DAY = 864e5;
/** The years 0 to 9999, which are those that ISO writes with four digits. */
const [FIRST_TIME, END_OF_TIME] = [-719528 * DAY, 2932897 * DAY];

function quoted(text: string): string {
  const cell = guarded(text);
  return /^[\p{L}\p{N}_.]+$/u.test(cell) && cell !== '' ? cell : `"${cell.replaceAll('"', '""')}"`;
}

function checkStrings(list: unknown, name: string): string[] {
  if (!Array.isArray(list)) failType(name, 'an array of strings', list);
  return Array.from(list, (item, k) =>
    typeof item === 'string' ? item : failType(`${name}[${k}]`, 'a string', item),
  );
}

function entriesOf(columns: unknown = {}, name: string): [string, unknown][] {
  if (
    typeof columns !== 'object' ||
    columns === null ||
    Array.isArray(columns) ||
    Symbol.iterator in columns
  )
    failType(name, 'an object of columns', columns);
  return Object.entries(columns);
}

/** As short as the whole column allows: days, seconds, milliseconds or microseconds. */
function dateCells(times: Float64Array, name: string, delimiter: string): Column['cells'] {
  const stray = times.findIndex((time) => time < FIRST_TIME || time >= END_OF_TIME);
  if (stray >= 0)
    fail(
      'ERR_OUT_OF_DOMAIN',
      `${name}[${stray}] is ${times[stray]}, which lies outside the years 0 to 9999`,
    );
  const step = [DAY, 1000, 1].find((unit) => times.every((time) => !(Math.abs(time % unit) > 0)));
  const format = (time: number) => {
    if (Number.isNaN(time)) return '""';
    const iso = new Date(Math.floor(time)).toISOString();
    if (step === DAY) return iso.slice(0, 10);
    const micros = step
      ? ''
      : String(Math.min(999, Math.round((time - Math.floor(time)) * 1000))).padStart(3, '0');
    const cell = `${iso.slice(0, step === 1000 ? 19 : 23)}${micros}Z`;
    return delimiter === ':' ? `"${cell}"` : cell;
  };
  return (first, end) => Array.from(times.subarray(first, end), format);
}

function inOrder(columns: Column[], order: unknown[] | undefined): Column[] {
  if (order === undefined) return columns;
  const places = new Map(order.map((name, k) => [name, k]));
  const placeOf = ({ name }: Column) => places.get(name) ?? order.length;
  // The matrix keeps its own order, and the other columns go between.
  const numeric = columns.filter(({ cells }) => typeof cells === 'number').reverse();
  return columns
    .toSorted((a, b) => placeOf(a) - placeOf(b))
    .map((column) => (typeof column.cells === 'number' ? (numeric.pop() as Column) : column));
}

function mixedRows(
  rows: number,
  columns: Column[],
  body: Numbers & { delimiter: string },
): Deferred {
  const { numbers, perLine, delimiter } = body;
  const block = Math.ceil(BLOCK_CELLS / columns.length);
  return {
    owned: () => mixedRows(rows, columns, { ...body, numbers: numbers.slice() }),
    *write(sink): Steps<void> {
      for (let first = 0; first < rows; first += block) {
        const end = Math.min(rows, first + block);
        const printed = yield* printSteps({ ...body, perLine: 1 }, first * perLine, end * perLine);
        const values = Buffer.from(printed.buffer).toString('latin1').split('\n');
        const others = columns.map(({ cells }) =>
          typeof cells === 'number' ? [] : cells(first, end),
        );
        const lines = Array.from({ length: end - first }, (_, i) =>
          columns
            .map(({ cells }, c) =>
              typeof cells === 'number' ? values[i * perLine + cells] : others[c][i],
            )
            .join(delimiter),
        );
        yield* sink(Buffer.from(`${lines.join('\n')}\n`));
      }
    },
  };
}

export function tablePieces(
  value: MatrixLike | TableData,
  options?: TableFormat & AsyncOptions,
): Piece[] {
  const isTable =
    typeof value === 'object' &&
    value !== null &&
    ['matrix', 'text', 'dates'].some((key) => key in value);
  const table = (isTable ? value : { matrix: value }) as TableData;
  const {
    names = table.names,
    decimal = '.',
    delimiter = decimal === ',' ? ';' : ',',
    precision,
  } = checkOptions(options, ['names', 'delimiter', 'decimal', 'precision', 'signal']);
  if (checkDelimiter(delimiter) === checkChoice(decimal, 'decimal', ['.', ',']))
    fail('ERR_INVALID_VALUE', 'delimiter and decimal must differ');
  const dates = entriesOf(table.dates, 'dates').map(
    ([name, x]) => [name, asFloat64(x, `dates.${name}`).slice()] as const,
  );
  const text = entriesOf(table.text, 'text').map(
    ([name, list]) => [name, checkStrings(list, `text.${name}`)] as const,
  );
  const labels = names === undefined ? undefined : checkStrings(names, 'names');
  const order = Array.isArray(table.layout?.columns) ? [...table.layout.columns] : undefined;
  const others = [...dates, ...text];
  const { rows, cols, data } =
    table.matrix === undefined && others.length > 0
      ? { rows: others[0][1].length, cols: 0, data: new Float64Array(0) }
      : asDense64(table.matrix, 'matrix');
  if (labels && labels.length !== cols)
    fail('ERR_DIMENSION', `names must have length ${cols}, but has length ${labels.length}`);
  const header = (list: string[]) => `${list.map(quoted).join(delimiter)}\n`;
  const body = { numbers: data, perLine: cols, precision, delimiter, decimal };
  if (others.length === 0) return labels ? [header(labels), body] : [body];

  for (const [name, { length }] of others) {
    if (length !== rows)
      fail(
        'ERR_DIMENSION',
        `the column ${describe(name)} must have length ${rows}, but has length ${length}`,
      );
  }
  const columns = inOrder(
    [
      ...dates.map(([name, times]) => ({
        name,
        cells: dateCells(times, `dates.${name}`, delimiter),
      })),
      ...text.map(([name, list]) => ({
        name,
        cells: (first: number, end: number) => list.slice(first, end).map(quoted),
      })),
      ...Array.from({ length: cols }, (_, k) => ({
        name: labels?.[k] ?? `column${others.length + k + 1}`,
        cells: k,
      })),
    ],
    order,
  );
  return [header(columns.map(({ name }) => name)), mixedRows(rows, columns, body)];
}
