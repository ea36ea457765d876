// SDPA's sparse format for semidefinite programs.
import { MAX_ORDER } from '../../optimize/oracles/coefficients.js';
import { checkOptions } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, call, type Steps } from '../../runtime/steps.js';
import { native as sparseNative } from '../../sparse/native.js';
import { built } from '../../sparse/plain.js';
import { type SparseMatrix, toSparse } from '../../sparse/sparse.js';
import { native } from '../native.js';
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

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?/i;

/** Reads one item of the header, which any text may follow on its line, as in `3 = mDIM`. */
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
    let hasText = false;
    for (const word of words) {
      const [number = ''] = NUMBER.exec(word) ?? [];
      hasText = number !== word;
      // The last number may touch the text after it, and that text may start with a digit.
      const isLast =
        numbers.length === count - 1 &&
        number !== '' &&
        !/^([.+-]|[ed]$|[ed][+-])/i.test(word.slice(number.length));
      if (!hasText || isLast) numbers.push(Number(number.replace(/d/i, 'e')));
      else if (numbers.length < count && /^[+\-.\d]/.test(word))
        reader.refuse('ERR_PARSE', `${what} cannot hold "${word.slice(0, 40)}"`, start);
      if (hasText) break;
    }
    // In "3 2 blocks" the remark starts with a number. In a list, that number is one too many.
    if (hasText && count === 1) numbers.length = Math.min(numbers.length, 1);
    if (hasText) break;
  }
  if (numbers.length !== count || !numbers.every(isValid))
    reader.refuse(
      'ERR_PARSE',
      `${what} was expected here, as ${count === 1 ? 'one number' : `${count} numbers`}`,
      start,
    );
  return Float64Array.from(numbers);
}

function* matrixSteps(
  entries: Float64Array,
  c: Float64Array,
  blocks: number[],
): Steps<SparseMatrix[]> {
  const order = blocks.reduce((sum, size) => sum + Math.abs(size), 0);
  if (order > MAX_ORDER)
    fail('ERR_TOO_LARGE', `the blocks add up to order ${order}; the limit is ${MAX_ORDER}`);
  const [starts, i, j, values] = yield* call(
    native.arrangeEntries,
    entries,
    c,
    Int32Array.from(blocks),
  );
  // There may be thousands, most with a few entries, so each goes straight to the binding.
  return Array.from({ length: c.length + 1 }, (_, k) => {
    const [from, to] = [starts[k], starts[k + 1]];
    return toSparse(
      built(
        order,
        order,
        sparseNative.sparseAssemble(
          order,
          order,
          i.subarray(from, to),
          j.subarray(from, to),
          values.subarray(from, to),
          0,
        ),
      ),
    );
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
  return { c, F: yield* matrixSteps(entries as Float64Array, c, blocks), blocks };
}
