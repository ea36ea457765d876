// A stretch of a table's rows, as the native parser reads it.
import { uninitialized } from '../../runtime/arrays.js';
import type { ErrorCode } from '../../runtime/errors.js';
import { lend, type Steps } from '../../runtime/steps.js';
import { type BodyArguments, type Dialect, native, type Words } from '../native.js';
import type { Reader } from '../transport/cursor.js';

/** In the order of `Role` in native/io/table.h. The orders of dates follow `date`. */
export const ROLE = { counted: 0, number: 1, text: 2, date: 3 };

export interface Body {
  reader: Reader;
  /** The reader's bytes, up to the end of the stretch. */
  bytes: Buffer;
  start: number;
  dialect: Dialect;
  /** The fewest cells that a row may have. */
  required: number;
  hasLabels: boolean;
  /** Whether more text follows, which may close a quote. */
  isPartial: boolean;
}

/** For each column: how many numbers and words it has, and a bit for each kind of cell in it. */
export interface Census {
  numbers: Int32Array;
  texts: Int32Array;
  seen: Int32Array;
}

export interface Parsed {
  rows: number;
  /** Row by row, with room to spare. */
  numbers: Float64Array;
  dates: Float64Array;
  words: Words;
  census: Census;
  lines: { data: number; comment: number; blank: number };
  end: number;
  commentStarts: Int32Array;
  /** Where the first row starts that has a "%" and a blank in front, or −1. */
  percentRow: number;
  hasPercentComment: boolean;
}

export type Allocate = (length: number) => Float64Array;

const fresh: Allocate = (length) => uninitialized('float64', length, 'the table');

function argumentsOf(
  { bytes, start, dialect, required, hasLabels, isPartial }: Body,
  roles: Uint8Array,
): BodyArguments {
  return [bytes, start, ...dialect, roles, required, hasLabels, isPartial];
}

/** Only a reader from `io.open` may hold bytes that its user can reach. */
const lent = ({ reader, bytes }: Body) => (reader.isShared ? undefined : bytes);

export function* parseBody(body: Body, roles: Uint8Array, allocate = fresh): Steps<Parsed> {
  const args = argumentsOf(body, roles);
  const rooms = yield* lend([lent(body)], native.countRows, ...args);
  const most = rooms.reduce((sum, room) => sum + room, 0);
  const widths = [0, 0, 0, 0];
  for (let k = 0; k < roles.length; k++) widths[Math.min(roles[k], ROLE.date)]++;
  const [numbers, dates] = [allocate(most * widths[ROLE.number]), fresh(most * widths[ROLE.date])];
  const [lines, tallies, words] = yield* lend(
    [lent(body), numbers, dates],
    native.parseTable,
    ...args,
    rooms,
    numbers,
    dates,
  );
  const [rows, data, comment, blank, end, percentRow, hasPercentComment, commentStarts] = lines;
  const census = { numbers: tallies[0], texts: tallies[1], seen: tallies[2] };
  return {
    rows,
    numbers,
    dates,
    words,
    census,
    lines: { data, comment, blank },
    end,
    commentStarts,
    percentRow,
    hasPercentComment,
  };
}

/** Finds the first cell that has one of the bits wanted of its column, and throws with its place. */
export function* refuseCell(
  body: Body,
  roles: Uint8Array,
  wanted: (column: number) => number,
  code: ErrorCode,
  reason: (column: number) => string,
): Steps<never> {
  const [offset, column] = yield* findCell(body, roles, wanted);
  return body.reader.refuse(code, reason(column), offset);
}

export function findCell(
  body: Body,
  roles: Uint8Array,
  wanted: (column: number) => number,
): Steps<[offset: number, column: number]> {
  const bits = new Int32Array(roles.length).map((_, k) => wanted(k));
  return lend([lent(body)], native.findCell, ...argumentsOf(body, roles), bits);
}
