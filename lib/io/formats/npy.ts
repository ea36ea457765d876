// NumPy's .npy format, versions 1 to 3.
import type { AnyMatrix } from '../../matrix/kinds.js';
import { Matrix } from '../../matrix/matrix.js';
import { asDense, isMatrixLike, type MatrixLike } from '../../matrix/operands.js';
import {
  type ArrayOfType,
  ELEMENT_TYPES,
  type ElementType,
  elementType,
  type FloatArray,
  floatType,
  isFloat32,
  isFloat64,
  type TypedArray,
  uninitialized,
} from '../../runtime/arrays.js';
import { checkChoice, checkOptions, checkSize } from '../../runtime/check.js';
import type { Complex } from '../../runtime/complex.js';
import { fail } from '../../runtime/errors.js';
import { bytesOf } from '../../runtime/snapshot.js';
import type { AsyncOptions, Steps } from '../../runtime/steps.js';
import { asNumbers, asTypedArray } from '../../runtime/vectors.js';
import { convert } from '../../vector/create.js';
import { READ_KEYS, type ReadOptions } from '../transport/limits.js';
import type { ByteSource } from '../transport/sources.js';
import { takeSteps } from './raw.js';

type Real = TypedArray | Matrix<FloatArray>;
type Writable = TypedArray | readonly number[] | AnyMatrix | MatrixLike;

/** A typed array for up to one dimension, a Matrix for two, and a pair of them for complex data. */
export type Npy = Real | Complex<Real>;

export type NpyData = Writable | Complex<Writable>;

/** An array as it is stored. Complex numbers are interleaved, and strings are their characters. */
export interface NpyArray {
  code: string;
  shape: number[];
  isFortran: boolean;
  data: TypedArray;
}

/** Options of `io.readNpy`. */
export interface NpyOptions extends ReadOptions {
  /** What the file must hold: a `'matrix'`, `'complex'` data, or a vector of this element type. It types the result. */
  expect?: 'matrix' | 'complex' | ElementType;
}

export type NpyFor<Options> = Options extends { expect: infer Kind }
  ? (ArrayOfType & { matrix: Matrix<FloatArray>; complex: Complex<Real> })[Kind &
      NonNullable<NpyOptions['expect']>]
  : Npy;

const MAGIC = '\x93NUMPY';
const MAX_HEADER = 2 ** 20;
const TYPES: Record<string, ElementType> = {
  f8: 'float64',
  f4: 'float32',
  i1: 'int8',
  i2: 'int16',
  i4: 'int32',
  i8: 'int64',
  u1: 'uint8',
  u2: 'uint16',
  u4: 'uint32',
  u8: 'uint64',
  b1: 'uint8',
  f2: 'uint16',
  c8: 'float32',
  c16: 'float64',
};

function* headerSteps(source: ByteSource): Steps<string> {
  const start = bytesOf(yield* takeSteps(source, 'uint8', 8, 'a .npy header'));
  if (start.toString('latin1', 0, 6) !== MAGIC)
    fail(
      'ERR_PARSE',
      `this is no .npy file${start[0] === 0x50 ? '; io.readNpz reads an .npz' : start[0] === 0x1f ? '; gunzip it first' : ''}`,
    );
  if (start[6] < 1 || start[6] > 3)
    fail('ERR_FORMAT_VERSION', `.npy version ${start[6]} is not one of 1, 2 and 3`);
  const length = Number(
    (yield* takeSteps(source, start[6] === 1 ? 'uint16' : 'uint32', 1, 'a .npy header'))[0],
  );
  if (length <= source.remaining) checkSize(length, "the .npy header's length", 0, MAX_HEADER);
  return bytesOf(yield* takeSteps(source, 'uint8', length, 'the .npy header')).toString('latin1');
}

/** An archive may also hold strings, and the blocks of a sparse matrix in three dimensions. */
function parseHeader(header: string, isInArchive: boolean) {
  const field = (name: string, pattern: string) =>
    new RegExp(`['"]${name}['"]\\s*:\\s*${pattern}`).exec(header)?.[1];
  const [descr, order, sizes] = [
    field('descr', `['"]?([^'"]{1,40})`),
    field('fortran_order', '(True|False)'),
    field('shape', '\\(([\\d\\s,L]{0,999})\\)'),
  ];
  const shape = sizes
    ?.replace(/L|,\s*$/g, '')
    .split(',')
    .filter((size, k) => k > 0 || size.trim() !== '')
    .map((size) => Number(size.trim() || NaN));
  if (descr === undefined || order === undefined || shape === undefined || shape.some(Number.isNaN))
    fail('ERR_PARSE', 'the .npy header lacks descr, fortran_order or shape');
  const code = descr.replace(/^[<>|=]/, '');
  if (!Object.hasOwn(TYPES, code) && !(isInArchive && /^[SU][1-9]\d*$/.test(code)))
    fail('ERR_UNSUPPORTED', `the .npy type ${descr} is not a plain number`);
  if (!isInArchive) checkDimensions(shape);
  return { code, shape, isBigEndian: descr[0] === '>', isFortran: order === 'True' };
}

function checkDimensions({ length }: number[]): void {
  if (length > 2)
    fail('ERR_UNSUPPORTED', `the .npy array has ${length} dimensions; reshape it to two`);
}

function fromHalf(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const size =
    exponent === 31
      ? fraction
        ? NaN
        : Infinity
      : exponent === 0
        ? fraction * 2 ** -14
        : (1 + fraction) * 2 ** (exponent - 15);
  return bits >> 15 ? -size : size;
}

export function asEntries(data: TypedArray): FloatArray {
  if (isFloat64(data) || isFloat32(data)) return data;
  const entries = convert(data, 'float64');
  const k = entries.findIndex(
    (entry, k) => !Number.isSafeInteger(entry) && BigInt(entry) !== data[k],
  );
  return k < 0
    ? entries
    : fail(
        'ERR_OVERFLOW',
        `a Matrix cannot hold the integer ${data[k]} exactly; flatten the array first`,
      );
}

function checkExpected(expect: unknown, code: string, shape: number[]): void {
  if (expect === undefined) return;
  const type = code === 'f2' ? 'float32' : TYPES[code];
  const found = code[0] === 'c' ? 'complex' : shape.length < 2 ? type : 'matrix';
  if (checkChoice(expect, 'expect', ['matrix', 'complex', ...ELEMENT_TYPES]) !== found)
    fail('ERR_PARSE', `expected '${expect}', but the file holds '${found}', of shape (${shape})`);
}

export function* arraySteps(
  source: ByteSource,
  isInArchive: boolean,
  expect?: unknown,
): Steps<NpyArray> {
  const { code, shape, isBigEndian, isFortran } = parseHeader(
    yield* headerSteps(source),
    isInArchive,
  );
  checkExpected(expect, code, shape);
  const count = shape.reduce((product, size) => product * size, 1);
  const type = TYPES[code] ?? (code[0] === 'S' ? 'uint8' : 'uint32');
  const parts = code[0] === 'c' ? 2 : TYPES[code] ? 1 : Number(code.slice(1));
  let data = yield* takeSteps(source, type, count * parts, `an array of shape (${shape})`);
  const size = data.BYTES_PER_ELEMENT as 1 | 2 | 4 | 8;
  if (isBigEndian && size > 1) bytesOf(data)[`swap${(8 * size) as 16 | 32 | 64}`]();
  if (code === 'f2') data = convert(data, 'float32').map(fromHalf);
  return { code, shape, isFortran, data };
}

/** The elements, or their real and their imaginary parts. */
export function partsOf({ code, data }: NpyArray): TypedArray[] {
  if (code[0] !== 'c') return [data];
  return [0, 1].map((side) =>
    uninitialized(floatType(data), data.length / 2).map((_, k) => data[2 * k + side] as number),
  );
}

export function valueOfArray(array: NpyArray): Npy {
  const { shape, isFortran } = array;
  checkDimensions(shape);
  const [real, imag] = partsOf(array).map((part): Real => {
    if (shape.length < 2) return part;
    return isFortran
      ? new Matrix(shape[1], shape[0], asEntries(part)).transpose()
      : new Matrix(shape[0], shape[1], asEntries(part));
  });
  return imag ? { real, imag } : real;
}

export function* parseNpy(source: ByteSource, options?: NpyOptions & AsyncOptions): Steps<Npy> {
  const { expect } = checkOptions(options, ['expect', ...READ_KEYS]);
  return valueOfArray(yield* arraySteps(source, false, expect));
}

function flattened(value: unknown): { shape: string; data: TypedArray } {
  if (!isMatrixLike(value))
    return { shape: `${asTypedArray(value, 'x').length},`, data: asTypedArray(value, 'x') };
  const { rows, cols, data } = asDense(value, 'x');
  return { shape: `${rows}, ${cols}`, data };
}

function interleaved({ real, imag }: Complex<unknown>) {
  const [first, second] = [flattened(real), flattened(imag)];
  if (first.shape !== second.shape) fail('ERR_DIMENSION', 'real and imag must have the same shape');
  const parts = [asNumbers(first.data, 'real'), asNumbers(second.data, 'imag')];
  const data = uninitialized(
    parts.every(isFloat32) ? 'float32' : 'float64',
    2 * parts[0].length,
  ).map((_, k) => parts[k % 2][k >> 1]);
  return { shape: first.shape, data };
}

/** The data start at byte 128, a multiple of 64 as the format asks. */
export function headerOf(descr: string, shape: string): Buffer {
  const header = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape}), }`;
  return Buffer.from(`${MAGIC}\x01\x00\x76\x00${header.padEnd(117)}\n`, 'latin1');
}

export function npyPieces(value: NpyData, options?: AsyncOptions): TypedArray[] {
  checkOptions(options, ['signal']);
  const isComplex = typeof value === 'object' && value !== null && 'imag' in value;
  const { shape, data } = isComplex ? interleaved(value) : flattened(value);
  const code = isComplex
    ? `c${2 * data.BYTES_PER_ELEMENT}`
    : (Object.keys(TYPES).find((key) => TYPES[key] === elementType(data)) ?? 'u1');
  return [headerOf(`${data.BYTES_PER_ELEMENT === 1 ? '|' : '<'}${code}`, shape), data];
}
