// Vectors from other libraries, and integers that a double may not hold.
import { type ArrowVector, elementType, type TypedArray, uninitialized } from './arrays.js';
import { fail } from './errors.js';

/** Arrow's numbers for the types that are vectors. Its others, such as dates, have units. */
export const ARROW = { int: 2, float: 3, bool: 6 };

export function isArrowVector(value: unknown): value is ArrowVector {
  const { type, toArray, get } = (value ?? {}) as Partial<ArrowVector>;
  return (
    typeof type?.typeId === 'number' && typeof toArray === 'function' && typeof get === 'function'
  );
}

function exactly(value: bigint, name: string, index: number): number {
  const number = Number(value);
  if (BigInt(number) === value) return number;
  fail(
    'ERR_OVERFLOW',
    `${name}[${index}] is ${value}, which a double would round; vec.convert(${name}, 'float64') does that`,
  );
}

export function fromBigInts(array: BigInt64Array | BigUint64Array, name: string): Float64Array {
  const result = uninitialized('float64', array.length, name);
  // Reading the halves makes no BigInt, which takes ten times as long.
  const halves = new Int32Array(array.buffer, array.byteOffset, 2 * array.length);
  const least = elementType(array) === 'int64' ? -(2 ** 21) : 0;
  for (let i = 0; i < result.length; i++) {
    const high = halves[2 * i + 1];
    result[i] =
      high >= least && high < 2 ** 21
        ? high * 2 ** 32 + (halves[2 * i] >>> 0)
        : exactly(array[i], name, i);
  }
  return result;
}

/** Its own array where it has one, without a copy. Nulls become NaN. */
export function fromArrow(vector: ArrowVector, name: string): TypedArray {
  const { typeId, precision } = vector.type;
  if (!Object.values(ARROW).includes(typeId))
    fail(
      'ERR_INVALID_TYPE',
      `${name} must hold integers, floats or booleans, but is an Arrow vector of ${vector.type}`,
    );
  const isHalf = typeId === ARROW.float && precision === 0;
  const whole = typeId !== ARROW.bool && !isHalf && vector.nullCount === 0 && vector.toArray();
  if (elementType(whole) !== undefined && (whole as TypedArray).length === vector.length)
    return whole as TypedArray;
  const result = uninitialized(
    typeId === ARROW.float && precision === 1 ? 'float32' : 'float64',
    vector.length,
    name,
  );
  for (let i = 0; i < result.length; i++) {
    const value = vector.get(i);
    // A missing flag is not set, as in SQL.
    const missing = typeId === ARROW.bool ? 0 : NaN;
    result[i] = typeof value === 'bigint' ? exactly(value, name, i) : Number(value ?? missing);
  }
  return result;
}
