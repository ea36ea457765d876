// Judges a table's columns by the kinds of cell that the parser counted in them.

import type { Reader } from '../transport/cursor.js';
import { CELL } from './cells.js';

const KINDS = CELL.text + 1;

export class Census {
  constructor(
    private readonly reader: Reader,
    private readonly counts: Int32Array,
    private readonly firsts: Int32Array,
  ) {}

  numbers(column: number): number {
    return this.counts
      .subarray(column * KINDS, column * KINDS + CELL.text)
      .reduce((sum, count) => sum + count, 0);
  }

  texts(column: number): number {
    return this.counts[column * KINDS + CELL.text];
  }

  /** A few numbers among much text, such as a film called 1941, don't make a column numeric. */
  isNumeric(column: number): boolean {
    return this.numbers(column) > 0 && this.numbers(column) * 4 >= this.texts(column);
  }

  /** Where the first cell of a kind is in these columns. */
  private first(columns: number[], kind: number): number | undefined {
    const least = columns.reduce(
      (offset, column) => Math.min(offset, this.firsts[column * KINDS + kind]),
      Infinity,
    );
    return least < this.reader.bytes.length ? least : undefined;
  }

  refuseText(columns: number[], names: string[]): void {
    const offset = this.first(columns, CELL.text);
    if (offset === undefined) return;
    const name =
      names[columns.find((column) => this.first([column], CELL.text) === offset) as number];
    this.reader.refuse(
      'ERR_PARSE',
      `this is not a number, in "${name}"; the option missing makes it NaN, columns leaves its column out, and decimal or comment may apply`,
      offset,
    );
  }

  /** The decimal mark with which to parse again, if the first pass took a thousands mark for one. */
  correctedDecimal(columns: number[], delimiter: string): string | undefined {
    const [point, comma, unsurePoint, unsureComma] = [
      CELL.point,
      CELL.comma,
      CELL.unsurePoint,
      CELL.unsureComma,
    ].map((kind) => this.first(columns, kind));
    const refuse = (reason: string, offset: number) =>
      this.reader.refuse(
        'ERR_AMBIGUOUS',
        `${reason}; the option decimal ('.' or ',') settles it`,
        offset,
      );
    if (point !== undefined && comma !== undefined)
      refuse('the table has both decimal points and decimal commas', Math.max(point, comma));
    if (comma !== undefined) return unsurePoint === undefined ? undefined : ',';
    if (point !== undefined || (delimiter === ',' && unsurePoint !== undefined))
      return unsureComma === undefined ? undefined : '.';
    // Semicolons come from the countries where a point separates thousands.
    const unsure = unsureComma ?? (delimiter === ';' ? unsurePoint : undefined);
    if (unsure !== undefined)
      refuse('this mark may be a decimal one or separate thousands', unsure);
  }
}
