// Makes the public element-wise functions from the addon's table of operations.
import {
  type AnyVector,
  type FloatArray,
  type FloatResult,
  isFloat64,
  uninitialized,
} from '../runtime/arrays.js';
import { markAsMask } from '../runtime/indices.js';
import { output } from '../runtime/vectors.js';
import { asMask, type Mask } from './masks.js';
import { native, opCode } from './native.js';
import { checkOperands, type Operand } from './operands.js';

export type UnaryFunction = <X extends AnyVector>(x: X, out?: FloatResult<X>) => FloatResult<X>;
export type BinaryFunction = <X extends Operand, Y extends Operand>(
  x: X,
  y: Y,
  out?: FloatResult<X | Y>,
) => FloatResult<X | Y>;
export type Comparison = (x: Operand, y: Operand, out?: Uint8Array) => Uint8Array;

const X = ['x'];
const X_AND_Y = ['x', 'y'];

export function map(code: number, values: unknown[], names: string[], out: unknown): FloatArray {
  const { inputs, length, type } = checkOperands(values, names, out);
  const result = output(out, type, length);
  native.map(code, result, inputs[0], inputs[1], inputs[2]);
  return result;
}

/** The commonest calls need no conversion, and skip the general checks. */
export function fits(value: unknown, length: number): value is Float64Array {
  return isFloat64(value) && value.length === length;
}

function isPlain(x: unknown, out: unknown): x is Float64Array {
  return isFloat64(x) && x.length !== 0 && (out === undefined || fits(out, x.length));
}

export function unary(name: string): UnaryFunction {
  const code = opCode(name);
  return ((x: unknown, out?: Float64Array) => {
    if (!isPlain(x, out)) return map(code, [x], X, out);
    const result = out ?? uninitialized('float64', x.length);
    native.mapFloat64(code, result, x);
    return result;
  }) as UnaryFunction;
}

export function binary(name: string, names = X_AND_Y): BinaryFunction {
  const code = opCode(name);
  return ((x: unknown, y: unknown, out?: Float64Array) => {
    if (!isPlain(x, out) || !(typeof y === 'number' || fits(y, x.length)))
      return map(code, [x, y], names, out);
    const result = out ?? uninitialized('float64', x.length);
    native.mapFloat64(code, result, x, y);
    return result;
  }) as BinaryFunction;
}

function mapToMask(code: number, values: unknown[], names: string[], out: unknown): Uint8Array {
  const { inputs, length } = checkOperands(values, names, undefined);
  const mask = output(out, 'uint8', length);
  native.map(code, mask, inputs[0], inputs[1]);
  return markAsMask(mask);
}

export function comparison(name: string): Comparison {
  const code = opCode(name);
  return (x, y, out) => mapToMask(code, [x, y], X_AND_Y, out);
}

export function predicate<X = AnyVector>(
  name: string,
  read = (x: X): unknown => x,
): (x: X, out?: Uint8Array) => Uint8Array {
  const code = opCode(name);
  return (x, out) => mapToMask(code, [read(x)], X, out);
}

export function logical(name: string): (x: Mask, y: Mask, out?: Uint8Array) => Uint8Array {
  const code = opCode(name);
  return (x, y, out) => mapToMask(code, [asMask(x), asMask(y)], X_AND_Y, out);
}
