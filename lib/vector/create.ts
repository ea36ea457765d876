import type { FloatResult } from '../runtime/arrays.js';
import {
  type AnyVector,
  type ArrayOfType,
  ELEMENT_TYPES,
  type ElementType,
  elementType,
  type FloatArray,
  floatType,
  isFloat32,
  type TypedArray,
  uninitialized,
  zeros,
} from '../runtime/arrays.js';
import {
  checkBoolean,
  checkChoice,
  checkFinite,
  checkOptions,
  checkSize,
} from '../runtime/check.js';
import { failType } from '../runtime/errors.js';
import { shareArray } from '../runtime/shared.js';
import { asFloats, asNumbers, asTypedArray, checkAttached, output } from '../runtime/vectors.js';
import { native } from './native.js';

/** Options of `vec.convert`. */
export interface ConvertOptions<Out> {
  /** Clamps values that an integer type cannot hold, and turns NaN into 0, instead of throwing. */
  saturate?: boolean;
  out?: Out;
}

type Resized<X> = {
  [Type in ElementType]: X extends ArrayOfType[Type]
    ? ArrayOfType[Type]
    : X extends TypedArray
      ? never
      : Float64Array;
}[ElementType];

/**
 * The values start, start + step, … Each is computed on its own, so no error builds up.
 *
 * @example
 * vec.ramp(3, 10, 5); // Float64Array [10, 15, 20]
 */
export function ramp(length: number, start?: number, step?: number): Float64Array;
export function ramp<Out extends FloatArray = Float64Array>(
  length: number,
  start: number | undefined,
  step: number | undefined,
  out: Out | undefined,
): Out;
export function ramp(length: number, start = 0, step = 1, out?: FloatArray): FloatArray {
  const result = output(out, floatType(out), checkSize(length, 'length'));
  native.ramp(checkFinite(start, 'start'), checkFinite(step, 'step'), result);
  return result;
}

/**
 * Evenly spaced values from `start` to exactly `stop`.
 *
 * @example
 * vec.linspace(0, 1, 5); // Float64Array [0, 0.25, 0.5, 0.75, 1]
 */
export function linspace(start: number, stop: number, length: number): Float64Array;
export function linspace<Out extends FloatArray = Float64Array>(
  start: number,
  stop: number,
  length: number,
  out: Out | undefined,
): Out;
export function linspace(
  start: number,
  stop: number,
  length: number,
  out?: FloatArray,
): FloatArray {
  const span = checkFinite(stop, 'stop') - checkFinite(start, 'start');
  const gaps = Math.max(checkSize(length, 'length') - 1, 1);
  const result = ramp(length, start, Number.isFinite(span) ? span / gaps : 0, out);
  if (!Number.isFinite(span)) {
    for (let i = 0; i < length; i++) result[i] = start * (1 - i / gaps) + stop * (i / gaps);
  }
  if (length > 1) result[length - 1] = stop;
  return result;
}

/**
 * A copy of x that is cut, or padded with zeros, to a new length.
 *
 * @example
 * vec.resize([1, 2], 3); // Float64Array [1, 2, 0]
 */
export function resize<X extends TypedArray | AnyVector>(x: X, length: number): Resized<X> {
  const source = asTypedArray(x, 'x');
  const result = zeros(elementType(source), checkSize(length, 'length'));
  result.set(source.subarray(0, length) as never);
  return result as Resized<X>;
}

/**
 * Joins a list of vectors, end to end. The result is Float32 if they all are, and else Float64.
 *
 * @example
 * vec.concat([[1, 2], Float64Array.of(3)]); // Float64Array [1, 2, 3]
 */
export function concat<X extends AnyVector>(vectors: readonly X[]): FloatResult<X> {
  if (!Array.isArray(vectors)) failType('vectors', 'a list of vectors, as in [x, y]', vectors);
  const parts = Array.from(vectors, (x, k) => asNumbers(x, `vectors[${k}]`));
  const result = uninitialized(
    parts.length > 0 && parts.every(isFloat32) ? 'float32' : 'float64',
    parts.reduce((sum, part) => sum + part.length, 0),
  );
  let offset = 0;
  for (const [k, part] of parts.entries()) {
    checkAttached(part, `vectors[${k}]`);
    result.set(part, offset);
    offset += part.length;
  }
  return result as FloatResult<X>;
}

/**
 * Copies x into another element type. Integer types drop the fraction, and a value that does not
 * fit is an error unless `saturate` is set.
 *
 * @example
 * vec.convert([1.9, 300], 'uint8', { saturate: true }); // Uint8Array [1, 255]
 */
export function convert<Type extends ElementType>(
  x: TypedArray | AnyVector,
  type: Type,
  options?: ConvertOptions<ArrayOfType[Type]>,
): ArrayOfType[Type] {
  const { saturate = type === 'uint8clamped', out } = checkOptions(options, ['saturate', 'out']);
  const source = asTypedArray(x, 'x');
  checkChoice(type, 'type', ELEMENT_TYPES);
  const result = output(out, type, source.length);
  native.convert(source, result, checkBoolean(saturate, 'saturate'));
  return result;
}

/**
 * Puts a vector in shared memory, which async calls read in place and Workers use without a copy.
 * A float array that is in shared memory already is not copied. Writing to the result during a job
 * may change that job's numbers.
 *
 * @example
 * vec.share([1, 2]).buffer instanceof SharedArrayBuffer; // true
 */
export function share<X extends AnyVector>(x: X): FloatResult<X> {
  return shareArray(asFloats(x, 'x')) as FloatResult<X>;
}
