// Raw little-endian elements, optionally after their count.
import type { AnyMatrix } from '../../matrix/kinds.js';
import { isMatrixLike, type MatrixLike } from '../../matrix/operands.js';
import {
  CONSTRUCTORS,
  type ElementType,
  type TypedArray,
  uninitialized,
} from '../../runtime/arrays.js';
import { checkOptions, checkSize } from '../../runtime/check.js';
import { describe, fail } from '../../runtime/errors.js';
import { type AsyncOptions, call, type Steps } from '../../runtime/steps.js';
import { native } from '../native.js';
import { READ_KEYS, type ReadOptions } from '../transport/limits.js';
import type { Piece } from '../transport/sinks.js';
import type { ByteSource } from '../transport/sources.js';
import { asGrid, checkSides, type Grid, shaped, typed } from './number-lists.js';
import { checkNumberType, type NumberType } from './number-types.js';

/** `'float80'` is the 10-byte extended format on disk, and Float64 in memory. */
export type StoredType = NumberType | 'float80';

/** Options of `io.store`. */
export interface StoreOptions<Type = StoredType> {
  /** By default the array's own type, and `'float64'` when recalling. */
  type?: Type;
  /** The bits of a count before the elements; `true` means 64. A pair counts as one. */
  lengthPrefix?: 32 | 64 | boolean;
}

/** Options of `io.recall`. With `rows` or `cols` the result is a matrix. */
export interface RecallOptions<Type = StoredType> extends StoreOptions<Type>, ReadOptions {
  /** By default what the prefix says, or all that is left. */
  length?: number;
  rows?: number;
  cols?: number;
}

function prefixBytes(lengthPrefix: unknown = false): number {
  if (lengthPrefix === 32 || lengthPrefix === 64) return lengthPrefix / 8;
  if (typeof lengthPrefix === 'boolean') return lengthPrefix ? 8 : 0;
  fail('ERR_INVALID_VALUE', `lengthPrefix must be 32 or 64, but is ${describe(lengthPrefix)}`);
}

/** Allocates only what the source can fill. */
export function* takeSteps(
  source: ByteSource,
  type: ElementType,
  length: number,
  what: string,
): Steps<TypedArray> {
  const [bytes, left] = [length * CONSTRUCTORS[type].BYTES_PER_ELEMENT, source.remaining];
  const array = bytes <= left ? uninitialized(type, length) : undefined;
  if (array === undefined || (yield* source.fill(array)) < bytes)
    fail('ERR_TRUNCATED', `${what} needs ${bytes} bytes, but only ${left} are left`);
  return array;
}

export function* parseBinary(
  source: ByteSource,
  options?: RecallOptions & AsyncOptions,
): Steps<unknown> {
  const {
    type = 'float64',
    lengthPrefix,
    length,
    rows,
    cols,
  } = checkOptions(options, ['type', 'lengthPrefix', 'length', 'rows', 'cols', ...READ_KEYS]);
  const { element, parts } = checkNumberType(type === 'float80' ? 'float64' : type);
  const size = type === 'float80' ? 10 : CONSTRUCTORS[element].BYTES_PER_ELEMENT * parts;
  const wanted = length === undefined ? checkSides({ rows, cols }) : checkSize(length, 'length');
  let count = wanted ?? Math.ceil(source.remaining / size);
  if (prefixBytes(lengthPrefix) > 0) {
    count = Number(
      (yield* takeSteps(
        source,
        lengthPrefix === 32 ? 'uint32' : 'uint64',
        1,
        'the length prefix',
      ))[0],
    );
    if (wanted !== undefined && wanted !== count)
      fail('ERR_DIMENSION', `${wanted} elements were expected, but the prefix says ${count}`);
    if (lengthPrefix === 32 && size > 4 && source.remaining === count * size + 4)
      fail('ERR_AMBIGUOUS', 'four bytes are left over; the option lengthPrefix may have to be 64');
  }
  const what = `reading ${count} elements of ${type}`;
  let data = yield* type === 'float80'
    ? takeSteps(source, 'uint8', 10 * count, what)
    : takeSteps(source, element, count * parts, what);
  if (type === 'float80') {
    const bytes = data as Uint8Array;
    data = uninitialized('float64', count);
    yield* call(native.fromExtended, data, bytes);
  }
  return rows === undefined && cols === undefined ? data : shaped(data, type, rows, cols);
}

export function binaryPieces(
  value: TypedArray | readonly number[] | AnyMatrix | MatrixLike | Grid,
  options?: StoreOptions & AsyncOptions,
): Piece[] {
  const { type, lengthPrefix } = checkOptions(options, ['type', 'lengthPrefix', 'signal']);
  const isGrid =
    isMatrixLike(value) || (typeof value === 'object' && value !== null && 'data' in value);
  const { numbers, parts } = typed(
    isGrid ? asGrid(value).data : value,
    type === 'float80' ? 'float64' : type,
  );
  const prefix = Uint32Array.of(numbers.length / parts, 0).subarray(
    0,
    prefixBytes(lengthPrefix) / 4,
  );
  if (type !== 'float80') return [prefix, numbers];
  const bytes = uninitialized('uint8', 10 * numbers.length);
  native.toExtended(numbers as Float64Array, bytes);
  return [prefix, bytes];
}
