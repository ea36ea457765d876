import { type Dialect, native } from '../native.js';
import type { Reader } from '../transport/cursor.js';
import { decodeLabel } from '../transport/encoding.js';

/** In the order of `Cell` in native/io/cell.h. */
export const CELL = {
  plain: 0,
  point: 1,
  comma: 2,
  unsurePoint: 3,
  unsureComma: 4,
  text: 5,
  missing: 6,
  empty: 7,
};

export interface Cell {
  start: number;
  end: number;
  kind: number;
}

/** One record of a table. */
export interface Row {
  start: number;
  end: number;
  cells: Cell[];
}

export const isNumber = ({ kind }: Cell): boolean => kind < CELL.text;
export const isText = ({ kind }: Cell): boolean => kind === CELL.text;
export const hasNumber = (row: Row): boolean => row.cells.some(isNumber);

/** How many cells a row has before its trailing empty ones. */
export const filledWidth = (row: Row): number =>
  row.cells.findLastIndex(({ kind }) => kind !== CELL.empty) + 1;

export function sampleRows(bytes: Uint8Array, offset: number, dialect: Dialect, most = 200): Row[] {
  const list = native.sampleRecords(bytes, offset, ...dialect, most);
  const rows = [];
  for (let k = 0; k < list.length; k += 3 + 3 * list[k + 2]) {
    const cells = Array.from({ length: list[k + 2] }, (_, c) => ({
      start: list[k + 3 * c + 3],
      end: list[k + 3 * c + 4],
      kind: list[k + 3 * c + 5],
    }));
    rows.push({ start: list[k], end: list[k + 1], cells });
  }
  return rows;
}

export function textOf({ bytes }: Reader, { start, end }: { start: number; end: number }): string {
  return decodeLabel(bytes.subarray(start, end)).replaceAll('""', '"').trim();
}

const FORMULA = /^\s*[=+\-@'＝＋－＠]|^[\t\r]/;
const VALUE =
  /^\s*([\d\s.,/:%$€()−+-]*\d[\d\s.,/:%$€()+-]*([ed][+-]?\d+)?|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ -]?\d+|nan|inf|infinity|∞|n\/?a|null|none|true|false|[?.]|#.*[!?a])\s*$/i;

/** Whether a spreadsheet, or our own reader, would take a name for a formula or a value. */
const needsGuard = (name: string) => FORMULA.test(name) || VALUE.test(name.slice(0, 100));

/** An apostrophe marks text for spreadsheets. */
export const guarded = (name: string): string => (needsGuard(name) ? `'${name}` : name);
export const unguarded = (name: string): string =>
  name[0] === "'" && needsGuard(name.slice(1)) ? name.slice(1) : name;
