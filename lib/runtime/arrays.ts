import { totalmem } from 'node:os';
import { codedError, fail } from './errors.js';
import { bindings, keepAlive } from './native.js';

/** The arrays that corvec computes in. */
export type FloatArray = Float64Array | Float32Array;

/** A typed array whose elements are numbers. */
export type NumberArray =
  | FloatArray
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array;

/** Any numeric typed array. */
export type TypedArray = NumberArray | BigInt64Array | BigUint64Array;

/** A vector whose elements can be indexed as numbers. */
export type VectorLike = NumberArray | readonly number[];

/** The part of an `apache-arrow` Vector that corvec uses. */
export interface ArrowVector {
  readonly length: number;
  readonly nullCount: number;
  readonly type: { readonly typeId: number; readonly precision?: number };
  get(index: number): unknown;
  toArray(): unknown;
}

/**
 * What is accepted as a vector. Float arrays are used in place; the others count as Float64. In a
 * list, null is missing, and counts as NaN.
 */
export type AnyVector =
  VectorLike | readonly (number | null)[] | BigInt64Array | BigUint64Array | ArrowVector;

/** The array for each name of an element type. */
export interface ArrayOfType {
  int8: Int8Array;
  uint8: Uint8Array;
  uint8clamped: Uint8ClampedArray;
  int16: Int16Array;
  uint16: Uint16Array;
  int32: Int32Array;
  uint32: Uint32Array;
  float32: Float32Array;
  float64: Float64Array;
  int64: BigInt64Array;
  uint64: BigUint64Array;
}

/** The name of an element type, such as `'float64'`. */
export type ElementType = keyof ArrayOfType;
export type FloatType = 'float64' | 'float32';

/** `Float32Array` when every vector among the inputs is one, and `Float64Array` otherwise. */
export type FloatResult<Inputs> = [Exclude<Inputs, number>] extends [never]
  ? Float64Array
  : [Exclude<Inputs, number>] extends [Float32Array | { toArray(): Float32Array }]
    ? Float32Array
    : Float64Array;

/** The most elements that an array or a dense matrix may have. */
export const MAX_LENGTH = 2 ** 31 - 1;

/** In the order of Node-API's type numbers. */
export const CONSTRUCTORS = {
  int8: Int8Array,
  uint8: Uint8Array,
  uint8clamped: Uint8ClampedArray,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
};

export const ELEMENT_TYPES = Object.keys(CONSTRUCTORS) as ElementType[];

const TYPE_BY_CLASS = new Map(ELEMENT_TYPES.map((type) => [CONSTRUCTORS[type].name, type]));
const typedArrayPrototype = Object.getPrototypeOf(Int8Array.prototype);

// Unlike instanceof, this getter knows arrays from other realms and cannot be fooled.
const className = Object.getOwnPropertyDescriptor(typedArrayPrototype, Symbol.toStringTag)?.get as (
  this: unknown,
) => string | undefined;

export function isFloat64(value: unknown): value is Float64Array {
  return className.call(value) === 'Float64Array';
}

export function isFloat32(value: unknown): value is Float32Array {
  return className.call(value) === 'Float32Array';
}

/** The element type of a typed array, and undefined for any other value. */
export function elementType(value: TypedArray): ElementType;
export function elementType(value: unknown): ElementType | undefined;
export function elementType(value: unknown): ElementType | undefined {
  return isFloat64(value) ? 'float64' : TYPE_BY_CLASS.get(className.call(value) ?? '');
}

/** The type that results computed from `array` have. */
export function floatType(array: unknown): FloatType {
  return isFloat32(array) ? 'float32' : 'float64';
}

const native = bindings<{
  initialize(
    makeError: typeof codedError,
    allocate: (type: number, length: number) => TypedArray,
    memory: number,
  ): void;
  preparePages(array: TypedArray): void;
}>();

const SMALL_BYTES = 2 ** 12;
const memoryLimit = Math.min(totalmem(), process.constrainedMemory?.() || Infinity);

/** Refuses a size that cannot fit, before Electron's allocator would end the process over it. */
export function checkAllocation(length: number, bytesPerElement: number, name: string): void {
  if (length > MAX_LENGTH) {
    fail('ERR_TOO_LARGE', `${name} would have ${length} elements; the limit is ${MAX_LENGTH}`);
  }
  const bytes = length * bytesPerElement;
  if (bytes > memoryLimit) {
    fail('ERR_TOO_LARGE', `${name} would take ${bytes} bytes, and there are ${memoryLimit} in all`);
  }
}

function allocateLarge<Type extends ElementType>(
  type: Type,
  length: number,
  name: string,
  isZeroed: boolean,
) {
  const Class = CONSTRUCTORS[type] as Float64ArrayConstructor;
  checkAllocation(length, Class.BYTES_PER_ELEMENT, name);
  const bytes = length * Class.BYTES_PER_ELEMENT;
  let array: TypedArray;
  try {
    const isPlain = isZeroed || bytes > MAX_LENGTH;
    array = isPlain ? new Class(length) : new Class(Buffer.allocUnsafeSlow(bytes).buffer);
  } catch (cause) {
    fail('ERR_OUT_OF_MEMORY', `could not allocate ${bytes} bytes for ${name}`, { cause });
  }
  native.preparePages(array);
  return array as ArrayOfType[Type];
}

/** A new array of zeros. */
export function zeros<Type extends ElementType>(
  type: Type,
  length: number,
  name = 'the result',
): ArrayOfType[Type] {
  if (length * 8 > SMALL_BYTES) return allocateLarge(type, length, name, true);
  return (
    type === 'float64' ? new Float64Array(length) : new CONSTRUCTORS[type](length)
  ) as ArrayOfType[Type];
}

/** A new array with arbitrary contents. Every element must be written before a user sees it. */
export function uninitialized<Type extends ElementType>(
  type: Type,
  length: number,
  name = 'the result',
): ArrayOfType[Type] {
  return length * 8 > SMALL_BYTES ? allocateLarge(type, length, name, false) : zeros(type, length);
}

native.initialize(
  keepAlive(codedError),
  keepAlive((type: number, length: number) => uninitialized(ELEMENT_TYPES[type], length)),
  memoryLimit,
);
