// Checks of the arguments that functions of signals share.
import { type FloatArray, isFloat32, type NumberArray } from '../runtime/arrays.js';
import { checkFinite, checkSize } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { asFloat64, asFloats, asNumbers } from '../runtime/vectors.js';

export function asSignal(value: unknown, name = 'x'): NumberArray {
  const x = asNumbers(value, name);
  return x.length > 0 ? x : fail('ERR_EMPTY', `${name} must not be empty`);
}

export function asFloatSignal(value: unknown, name = 'x'): FloatArray {
  return asFloats(asSignal(value, name), name);
}

/** Both as they are if both are Float32, and otherwise both as Float64. */
export function inOneType(a: NumberArray, b: NumberArray): [FloatArray, FloatArray] {
  if (isFloat32(a) && isFloat32(b)) return [a, b];
  return [asFloat64(a, 'the first operand'), asFloat64(b, 'the second operand')];
}

/** Coefficients in the type of the signal that they are for. */
export function typedLike(x: FloatArray, values: Float64Array): FloatArray {
  return isFloat32(x) ? new Float32Array(values) : values;
}

/** How many complex numbers that many values are. */
export function countPairs(values: number, name: string, hint = ''): number {
  if (values % 2 === 0) return values / 2;
  fail(
    'ERR_DIMENSION',
    `${name} must hold pairs of a real and an imaginary part, but has ${values} values${hint}`,
  );
}

export function checkPositive(value: unknown, name: string): number {
  if (checkFinite(value, name) > 0) return value as number;
  fail('ERR_INVALID_VALUE', `${name} must be above 0, but is ${value}`);
}

/** A signal's length, and how a message words it if the signal is no plain vector. */
export interface Extent {
  length: number;
  extent?: string;
}

/** The length of a window that slides over x. */
export function checkSpan(value: unknown, name: string, x: Extent): number {
  if (checkSize(value, name, 1) <= x.length) return value as number;
  const { extent = `${x.length} samples of x` } = x;
  fail('ERR_DIMENSION', `${name} is ${value}, which is longer than the ${extent}`);
}
