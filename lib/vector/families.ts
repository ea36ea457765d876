// Makes the public element-wise functions from the addon's table of operations.
import {
  type FloatArray,
  type FloatResult,
  isFloat64,
  type VectorLike,
} from '../runtime/arrays.js';
import { output } from '../runtime/vectors.js';
import { native, opCode } from './native.js';
import { checkOperands, type Operand } from './operands.js';

export type UnaryFunction = <X extends VectorLike>(x: X, out?: FloatResult<X>) => FloatResult<X>;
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

/** The commonest call needs no conversion, and skips the general checks. */
function fits(value: unknown, length: number): value is Float64Array {
  return isFloat64(value) && value.length === length && length !== 0;
}

export function unary(name: string): UnaryFunction {
  const code = opCode(name);
  return function apply(x: unknown, out?: unknown) {
    if (!isFloat64(out) || !fits(x, out.length)) return map(code, [x], X, out);
    native.map(code, out, x);
    return out;
  } as UnaryFunction;
}

export function binary(name: string, names = X_AND_Y): BinaryFunction {
  const code = opCode(name);
  return function apply(x: unknown, y: unknown, out?: unknown) {
    if (
      !isFloat64(out) ||
      !fits(x, out.length) ||
      !(typeof y === 'number' || fits(y, out.length))
    ) {
      return map(code, [x, y], names, out);
    }
    native.map(code, out, x, y);
    return out;
  } as BinaryFunction;
}

export function comparison(name: string): Comparison {
  const code = opCode(name);
  return (x, y, out) => {
    const { inputs, length } = checkOperands([x, y], X_AND_Y, undefined);
    const mask = output(out, 'uint8', length);
    native.map(code, mask, inputs[0], inputs[1]);
    return mask;
  };
}
