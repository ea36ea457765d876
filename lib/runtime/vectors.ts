// Checks of array arguments. Each takes the argument's name, and optionally its required length.
import {
  type ArrayOfType,
  CONSTRUCTORS,
  type ElementType,
  elementType,
  type FloatArray,
  isFloat32,
  isFloat64,
  type NumberArray,
  type TypedArray,
  uninitialized,
} from './arrays.js';
import { describe, fail, failType } from './errors.js';
import { fromArrow, fromBigInts, isArrowVector } from './foreign.js';
import { refuseText } from './text-columns.js';

const VECTOR = 'a typed array of numbers or a number[]';

/** Whether the value is of a kind that can be a vector. Its elements are not looked at. */
export const isVector = (value: unknown): boolean =>
  Array.isArray(value) || elementType(value) !== undefined || isArrowVector(value);

/** Whether the value is `{ name: … }`, and not a vector or a matrix. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A detached or out-of-bounds view reports length 0, and only its methods tell the difference. */
export function checkAttached(array: TypedArray, name: string): void {
  if (array.length !== 0) return;
  try {
    Uint8Array.prototype.at.call(array, 0);
  } catch {
    fail('ERR_DETACHED', `the buffer of ${name} was transferred or has shrunk`);
  }
}

export function checkLength(array: TypedArray, name: string, length: number | undefined): void {
  checkAttached(array, name);
  if (length === undefined || array.length === length) return;
  fail('ERR_DIMENSION', `${name} must have length ${length}, but has length ${array.length}`);
}

function fromList(list: readonly unknown[], name: string): Float64Array {
  const array = uninitialized('float64', list.length, name);
  for (let i = 0; i < array.length; i++) {
    const value = list[i];
    if (typeof value === 'number') array[i] = value;
    // JSON has no NaN, and writes it as null.
    else if (value === null) array[i] = NaN;
    else if (typeof value === 'string' && typeof list[0] === 'string') refuseText(list, name);
    else failType(`${name}[${i}]`, 'a number', value);
  }
  return array;
}

/** Throws if the value is a matrix of any kind. `advice` says what the caller would take instead. */
export function refuseMatrix(name: string, value: unknown, advice: string): void {
  const { rows, cols, toDense } = (value ?? {}) as Record<string, unknown>;
  if (typeof toDense === 'function')
    fail(
      'ERR_INVALID_TYPE',
      `${name} must be a vector, but is ${describe(value)} (${rows}×${cols}). ${advice}`,
    );
}

/** Throws if the value is what `io.readTable` or `io.readColumns` returns. */
export function refuseTable(
  name: string,
  value: unknown,
  forMatrix: string,
  forColumns: string,
): void {
  if (!isRecord(value) || !Array.isArray(value.names)) return;
  if ('matrix' in value || isRecord(value.columns))
    fail(
      'ERR_INVALID_TYPE',
      `${name} is a whole table; pass ${'matrix' in value ? forMatrix : forColumns}`,
    );
}

function refuseVector(name: string, value: unknown): never {
  refuseMatrix(
    name,
    value,
    'Pass one of its lines, such as matrix.toDense().col(0), or all its entries as matrix.toDense().data',
  );
  refuseTable(name, value, 'one column, such as table.matrix.col(0)', 'one of table.columns');
  failType(name, VECTOR, value);
}

/** Any typed array as it is, an Arrow vector as its array, or a number[] as a Float64Array. */
export function asTypedArray(value: unknown, name: string, length?: number): TypedArray {
  let array = value as TypedArray;
  if (elementType(value) === undefined) {
    if (Array.isArray(value)) array = fromList(value, name);
    else array = isArrowVector(value) ? fromArrow(value, name) : refuseVector(name, value);
  }
  checkLength(array, name, length);
  return array;
}

/** The same, with a BigInt array as doubles. It refuses a value that would be rounded. */
export function asNumbers(value: unknown, name: string, length?: number): NumberArray {
  const array = asTypedArray(value, name, length);
  if (!isFloat64(array) && array.BYTES_PER_ELEMENT === 8)
    return fromBigInts(array as BigInt64Array, name);
  return array as NumberArray;
}

function copyAsFloat64(array: NumberArray, name: string): Float64Array {
  const copy = uninitialized('float64', array.length, name);
  copy.set(array);
  return copy;
}

/** A float array as it is, and any other vector as a Float64Array. */
export function asFloats(value: unknown, name: string, length?: number): FloatArray {
  const array = asNumbers(value, name, length);
  return isFloat64(array) || isFloat32(array) ? array : copyAsFloat64(array, name);
}

/** A Float64Array as it is, and any other vector converted. */
export function asFloat64(value: unknown, name: string, length?: number): Float64Array {
  const array = asNumbers(value, name, length);
  return isFloat64(array) ? array : copyAsFloat64(array, name);
}

/** A Float64Array that the caller does not share. */
export function copyOf(value: unknown, name: string, length?: number): Float64Array {
  const array = asNumbers(value, name, length);
  return Array.isArray(value) ? (array as Float64Array) : copyAsFloat64(array, name);
}

/** A float array that will be changed in place, and so cannot be converted. */
export function asMutable(value: unknown, name: string, length?: number): FloatArray {
  if (!isFloat64(value) && !isFloat32(value))
    failType(name, 'a Float64Array or a Float32Array', value);
  checkLength(value, name, length);
  return value;
}

/** `out` if it fits the result, or an uninitialized array if it is undefined. */
export function output<Type extends ElementType>(
  out: unknown,
  type: Type,
  length: number,
  name = 'out',
): ArrayOfType[Type] {
  if (out === undefined) return uninitialized(type, length);
  if (elementType(out) !== type)
    failType(name, `a ${CONSTRUCTORS[type].name}, like the result`, out);
  checkLength(out as TypedArray, name, length);
  return out as ArrayOfType[Type];
}
