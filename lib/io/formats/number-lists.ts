// Vectors and matrices as numbers between whitespace.
import { isAnyMatrix } from '../../matrix/kinds.js';
import { Matrix } from '../../matrix/matrix.js';
import { asDense, type MatrixLike } from '../../matrix/operands.js';
import {
  CONSTRUCTORS,
  ELEMENT_TYPES,
  elementType,
  type FloatArray,
  type TypedArray,
} from '../../runtime/arrays.js';
import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkOptions,
  checkSize,
} from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, call, type Steps } from '../../runtime/steps.js';
import { asTypedArray, checkLength } from '../../runtime/vectors.js';
import { convert } from '../../vector/create.js';
import { native } from '../native.js';
import { type Reader, TEXT_KEYS, type TextOptions } from '../transport/cursor.js';
import type { Piece, PrecisionOptions } from '../transport/sinks.js';
import { type ArrayFor, checkNumberType, type NumberType } from './number-types.js';

interface NumberOptions<Type> {
  /** `'float64'` by default. Without this option, an integer that no double holds is refused. */
  type?: Type;
  /** For integers: from 2 to 36. */
  radix?: number;
}

interface ScanOptions<Type> extends NumberOptions<Type>, TextOptions {
  /** Keeps the lowest bits of an integer that does not fit, instead of throwing. */
  wrap?: boolean;
  decimal?: '.' | ',';
}

/** Options of `io.readVector`. */
export interface VectorOptions<Type = NumberType> extends ScanOptions<Type> {
  /** How many numbers to read; by default all. */
  length?: number;
}

/** Options of `io.readMatrix`. Without `cols`, each line is a row. */
export interface MatrixOptions<Type = NumberType> extends ScanOptions<Type> {
  rows?: number;
  cols?: number;
}

/** Options of `io.writeVector` and `io.writeMatrix`. `type` is needed only for pairs. */
export interface NumberFormat extends NumberOptions<NumberType>, PrecisionOptions {}

/** A row-major matrix of any element type. */
export interface Grid<Data = TypedArray> {
  rows: number;
  cols: number;
  data: Data;
}

/** A Matrix for real floats, and plain data for integers and pairs. */
export type MatrixFor<Type> = Type extends 'float32'
  ? Matrix<Float32Array>
  : Type extends 'float64' | 'float80'
    ? Matrix
    : Grid<ArrayFor<Type>>;

const SCAN_KEYS = [...TEXT_KEYS, 'type', 'radix', 'wrap', 'decimal'] as const;
const SYNTAX = { words: 0, pairs: 1, punctuated: 2 };

function checkRadix(radix: unknown, element: string): number {
  if (radix !== 10 && element.startsWith('float'))
    fail('ERR_INVALID_VALUE', 'radix needs an integer type');
  return checkInteger(radix, 'radix', 2, 36);
}

/** Reads `length` numbers, or all that are left, and says how many the first line has. */
export function* scanSteps(
  reader: Reader,
  length: number | undefined,
  options: ScanOptions<unknown> & {
    byLines?: boolean;
    isPunctuated?: boolean;
    isExact?: boolean;
  } = {},
): Steps<[TypedArray, number]> {
  const {
    type = 'float64',
    radix = 10,
    wrap = false,
    decimal = '.',
    byLines = false,
    isPunctuated,
    isExact = false,
  } = options;
  const { element, parts } = checkNumberType(type);
  const limit = length === undefined ? undefined : length * parts;
  if (limit !== undefined && 2 * limit - 1 > reader.remaining)
    reader.refuse(
      'ERR_TRUNCATED',
      `${length} numbers were expected, but only ${reader.remaining} bytes are left`,
    );
  const syntax = isPunctuated ? SYNTAX.punctuated : parts === 2 ? SYNTAX.pairs : SYNTAX.words;
  const mark = checkChoice(decimal, 'decimal', ['.', ',']).charCodeAt(0);
  const [bytes, end, perLine] = yield* call(
    native.scanNumbers,
    reader.bytes,
    reader.offset,
    ELEMENT_TYPES.indexOf(element),
    syntax,
    limit,
    checkRadix(radix, element),
    mark,
    checkBoolean(wrap, 'wrap'),
    byLines,
    isExact,
  );
  const data = new CONSTRUCTORS[element](bytes.buffer as ArrayBuffer);
  if (limit !== undefined && data.length < limit)
    reader.refuse(
      'ERR_TRUNCATED',
      `${length} numbers were expected, but there are only ${data.length / parts}`,
      end,
    );
  reader.offset = end;
  return [data, perLine / parts];
}

export function* parseVector(
  reader: Reader,
  given?: VectorOptions & AsyncOptions,
): Steps<TypedArray> {
  const { length, ...options } = checkOptions(given, [...SCAN_KEYS, 'length']);
  yield* reader.startText(options);
  return (yield* scanSteps(reader, length === undefined ? undefined : checkSize(length, 'length'), {
    ...options,
    isExact: options.type === undefined,
  }))[0];
}

/** Gives data their shape, from whichever of its two sides are known. */
export function shaped(
  data: TypedArray,
  type: string,
  rows: number | undefined,
  cols: number | undefined,
): Matrix<FloatArray> | Grid {
  const count = data.length / (/^(complex|polar)/.test(type) ? 2 : 1);
  const [height, width] = [
    rows ?? (count / (cols as number) || 0),
    cols ?? (count / (rows as number) || 0),
  ];
  if (!Number.isInteger(height) || !Number.isInteger(width) || height * width !== count) {
    fail('ERR_DIMENSION', `${count} numbers don't fill a matrix of ${rows ?? '?'}×${cols ?? '?'}`);
  }
  return type.startsWith('float')
    ? new Matrix(height, width, data as FloatArray)
    : { rows: height, cols: width, data };
}

export function checkSides({ rows, cols }: { rows?: number; cols?: number }): number | undefined {
  const [height, width] = [
    rows === undefined ? NaN : checkSize(rows, 'rows'),
    cols === undefined ? NaN : checkSize(cols, 'cols'),
  ];
  return Number.isNaN(height * width) ? undefined : height * width;
}

export function* parseMatrix(
  reader: Reader,
  given?: MatrixOptions & AsyncOptions,
): Steps<Matrix<FloatArray> | Grid> {
  const { rows, cols, ...options } = checkOptions(given, [...SCAN_KEYS, 'rows', 'cols']);
  const length = checkSides({ rows, cols });
  yield* reader.startText(options);
  const [data, perLine] = yield* scanSteps(reader, length, {
    ...options,
    byLines: cols === undefined,
    isExact: options.type === undefined,
  });
  return shaped(data, options.type ?? 'float64', rows, cols ?? perLine);
}

/** The array in the type that the options name, and how many of its elements make one number. */
export function typed(value: unknown, type: unknown): { numbers: TypedArray; parts: number } {
  const array = asTypedArray(value, 'x');
  const { element, parts } = checkNumberType(type ?? elementType(array));
  if (array.length % parts !== 0)
    fail('ERR_DIMENSION', `pairs need an even length, but x has length ${array.length}`);
  return { numbers: element === elementType(array) ? array : convert(array, element), parts };
}

function numberPieces(
  value: unknown,
  perLine: (parts: number) => number,
  options?: NumberFormat & AsyncOptions,
): Piece[] {
  const {
    type,
    radix = 10,
    precision,
  } = checkOptions(options, ['type', 'radix', 'precision', 'signal']);
  const { numbers, parts } = typed(value, type);
  return [
    {
      numbers,
      perLine: perLine(parts),
      precision,
      radix: checkRadix(radix, elementType(numbers)),
      asPairs: parts === 2,
    },
  ];
}

export function vectorPieces(x: TypedArray | readonly number[], options?: NumberFormat): Piece[] {
  return numberPieces(x, (parts) => parts, options);
}

export function asGrid(value: unknown): Grid {
  const isPlain =
    typeof value === 'object' && value !== null && 'data' in value && !isAnyMatrix(value);
  if (!isPlain) return asDense(value, 'matrix');
  const { rows, cols, data } = value as Grid;
  return {
    rows: checkSize(rows, 'rows'),
    cols: checkSize(cols, 'cols'),
    data: asTypedArray(data, 'data'),
  };
}

export function matrixPieces(matrix: MatrixLike | Grid, options?: NumberFormat): Piece[] {
  const { rows, cols, data } = asGrid(matrix);
  const perLine = (parts: number) => {
    checkLength(data, 'data', rows * cols * parts);
    return cols * parts;
  };
  return numberPieces(data, perLine, options);
}
