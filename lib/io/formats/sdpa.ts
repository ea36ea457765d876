// SDPA's sparse format for semidefinite programs.
import { MAX_ORDER } from '../../optimize/oracles/coefficients.js';
import { checkOptions } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import type { AsyncOptions, Steps } from '../../runtime/steps.js';
import { SparseMatrix } from '../../sparse/sparse.js';
import { type Reader, TEXT_KEYS, type TextOptions } from '../transport/cursor.js';
import { scanSteps } from './number-lists.js';

/** A semidefinite program as `solveSDP` takes it. `F[0]` is the objective. */
export interface SDPA {
  c: Float64Array;
  F: SparseMatrix[];
  blocks: number[];
}

function skipComments(reader: Reader): void {
  for (
    reader.skipFiller();
    '"*'.includes(String.fromCharCode(reader.bytes[reader.offset]));
    reader.skipFiller()
  )
    reader.line();
}

/** Reads one item of the header, which words may follow on its line, as in `3 = mDIM`. */
function readHeader(
  reader: Reader,
  count: number,
  what: string,
  isValid: (value: number) => boolean,
): Float64Array {
  skipComments(reader);
  const start = reader.offset;
  const numbers: number[] = [];
  while (numbers.length < count) {
    if (reader.remaining === 0) reader.refuse('ERR_TRUNCATED', `the file ends before ${what}`);
    const words = reader
      .line()
      .replaceAll('−', '-')
      .split(/[\s,(){}]+|(?==)/)
      .filter(Boolean);
    const end = words.findIndex((word) => !/^[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?$/i.test(word));
    for (const word of end < 0 ? words : words.slice(0, end))
      numbers.push(Number(word.replace(/d/i, 'e')));
    if (end >= 0 && /^[+\-.\d]/.test(words[end]))
      reader.refuse('ERR_PARSE', `${what} cannot hold "${words[end].slice(0, 40)}"`, start);
    if (end >= 0) break;
  }
  if (numbers.length !== count || !numbers.every(isValid))
    reader.refuse(
      'ERR_PARSE',
      `${what} was expected here, as ${count === 1 ? 'one number' : `${count} numbers`}`,
      start,
    );
  return Float64Array.from(numbers);
}

function matricesOf(entries: Float64Array, count: number, blocks: number[]): SparseMatrix[] {
  const starts = [0];
  for (const size of blocks) starts.push(starts[starts.length - 1] + Math.abs(size));
  const order = starts[blocks.length];
  if (order > MAX_ORDER)
    fail('ERR_TOO_LARGE', `the blocks add up to order ${order}; the limit is ${MAX_ORDER}`);
  const lists = Array.from({ length: count }, () => new Map<number, number>());
  for (let k = 0; k < entries.length; k += 5) {
    const [matrix, block, i, j, value] = entries.subarray(k, k + 5);
    const refuse = (reason: string) =>
      fail('ERR_PARSE', `entry ${k / 5 + 1} ("${matrix} ${block} ${i} ${j} ${value}"): ${reason}`);
    const size = blocks[block - 1];
    if (lists[matrix] === undefined || size === undefined)
      refuse('there is no such matrix or block');
    if (
      ![i, j].every((index) => Number.isInteger(index) && index >= 1 && index <= Math.abs(size)) ||
      (size < 0 && i !== j)
    )
      refuse('it lies outside its block');
    if (!Number.isFinite(value)) refuse('its value is not finite');
    const key =
      (starts[block - 1] + Math.max(i, j) - 1) * order + starts[block - 1] + Math.min(i, j) - 1;
    if (lists[matrix].has(key)) refuse('it has been given before');
    lists[matrix].set(key, value);
  }
  return lists.map((list) => {
    const [rows, cols, values]: number[][] = [[], [], []];
    for (const [key, value] of list) {
      const [i, j] = [Math.floor(key / order), key % order];
      rows.push(i, j);
      cols.push(j, i);
      values.push(value, i === j ? 0 : value);
    }
    return SparseMatrix.fromTriplets(order, order, rows, cols, values);
  });
}

export function* parseSDPA(reader: Reader, options?: TextOptions & AsyncOptions): Steps<SDPA> {
  yield* reader.startText(checkOptions(options, TEXT_KEYS));
  const isCount = (value: number) => Number.isInteger(value) && value > 0;
  const [count] = readHeader(reader, 1, 'the number of constraints', isCount);
  const [blockCount] = readHeader(reader, 1, 'the number of blocks', isCount);
  const blocks = [
    ...readHeader(reader, blockCount, 'the size of each block', (size) => isCount(Math.abs(size))),
  ];
  const c = readHeader(reader, count, 'the right side of each constraint', Number.isFinite);
  skipComments(reader);
  const start = reader.offset;
  if (reader.done) reader.refuse('ERR_TRUNCATED', 'the file ends before its entries');
  const [entries, perLine] = yield* scanSteps(reader, undefined, {
    isPunctuated: true,
    byLines: true,
  });
  if (perLine !== 5)
    reader.refuse(
      'ERR_PARSE',
      'an entry must be a matrix, a block, a row, a column and a value',
      start,
    );
  return { c, F: matricesOf(entries as Float64Array, count + 1, blocks), blocks };
}
