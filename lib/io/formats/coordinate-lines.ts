// Sizes and lines of "row column value", which the sparse formats share.
import { MAX_LENGTH, uninitialized } from '../../runtime/arrays.js';
import { call, type Steps } from '../../runtime/steps.js';
import { native } from '../native.js';
import type { Reader } from '../transport/cursor.js';
import { scanSteps } from './number-lists.js';

/** Reads a header of `count` sizes, which may have to fill one line. */
export function* sizeSteps(reader: Reader, count: number, fillsLine = false): Steps<number[]> {
  reader.skipFiller();
  const start = reader.offset;
  const sizes = [...((yield* scanSteps(reader, count))[0] as Float64Array)];
  const spansLines = /[\r\n]/.test(
    reader.bytes.toString('latin1', start, Math.min(reader.offset, start + 1000)),
  );
  if (
    !sizes.every((size) => Number.isInteger(size) && size >= 0) ||
    (fillsLine && (spansLines || /^\s*[^\s%]/.test(reader.line())))
  ) {
    reader.refuse('ERR_PARSE', `${count} sizes were expected here`, start);
  }
  if (sizes.slice(0, 2).some((size) => size > MAX_LENGTH))
    reader.refuse('ERR_TOO_LARGE', `a matrix has ${MAX_LENGTH} rows and columns at most`, start);
  return sizes;
}

export function* entrySteps(
  reader: Reader,
  rows: number,
  cols: number,
  count: number,
  base: 0 | 1,
  partCount: number,
  isExact = false,
) {
  if (count * 2 * (2 + partCount) - 1 > reader.remaining) {
    reader.refuse(
      'ERR_TRUNCATED',
      `the header promises ${count} entries, but only ${reader.remaining} bytes are left`,
    );
  }
  const [i, j] = [uninitialized('int32', count), uninitialized('int32', count)];
  const parts: Float64Array[] = Array.from({ length: partCount }, () =>
    uninitialized('float64', count),
  );
  reader.offset = yield* call(
    native.scanEntries,
    reader.bytes,
    reader.offset,
    rows,
    cols,
    base,
    isExact,
    i,
    j,
    ...parts,
  );
  return { i, j, parts };
}

export function entryLines(
  i: Int32Array,
  j: Int32Array,
  columns: Float64Array[],
  base: number,
  isListed = (_row: number, _col: number) => true,
) {
  const perLine = 2 + columns.length;
  const numbers = uninitialized('float64', i.length * perLine);
  let place = 0;
  for (let k = 0; k < i.length; k++) {
    if (!isListed(i[k], j[k])) continue;
    numbers[place++] = i[k] + base;
    numbers[place++] = j[k] + base;
    for (const column of columns) numbers[place++] = column[k];
  }
  return { numbers: numbers.subarray(0, place), perLine, integers: 2 };
}
