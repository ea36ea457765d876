import { type AnyVector, type FloatType, floatType } from '../runtime/arrays.js';
import { fail } from '../runtime/errors.js';
import { asMutable, asNumbers, refuseMatrix } from '../runtime/vectors.js';
import type { Input } from './native.js';

/** A vector, or a scalar that stands for each of its elements. */
export type Operand = AnyVector | number;

/** Checked operands, with the length and type of their result. */
export interface Operands {
  inputs: Input[];
  length: number;
  type: FloatType;
}

const FOR_EACH_ENTRY =
  "For a function of each entry use vec.compile, as in vec.compile('exp(x)')({ x: matrix }); or pass matrix.toDense().data";

/** When all operands are scalars, `out` sets the length and the type. */
export function checkOperands(
  values: readonly unknown[],
  names: readonly string[],
  out: unknown,
): Operands {
  const inputs: Input[] = [];
  let length: number | undefined;
  let type: FloatType = 'float32';
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!ArrayBuffer.isView(value)) refuseMatrix(names[i], value, FOR_EACH_ENTRY);
    const input = typeof value === 'number' ? value : asNumbers(value, names[i], length);
    inputs.push(input);
    if (typeof input === 'number') continue;
    length = input.length;
    if (floatType(input) === 'float64') type = 'float64';
  }
  if (length !== undefined) return { inputs, length, type };
  if (out === undefined) {
    fail(
      'ERR_INVALID_TYPE',
      `${names.join(' or ') || 'a variable'} must be a vector, unless out gives the length`,
    );
  }
  return { inputs, length: asMutable(out, 'out').length, type: floatType(out) };
}
