import { type AnyVector, type FloatArray, type FloatResult, floatType } from '../runtime/arrays.js';
import { checkNumber } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { asMutable, asNumbers, checkLength, output } from '../runtime/vectors.js';
import { map } from './families.js';
import { asMask, type Mask } from './masks.js';
import { native, opCode } from './native.js';
import { checkOperands, type Operand } from './operands.js';

const AXPY = opCode('axpy');
const CLAMP = opCode('clamp');
const SELECT = opCode('select');
const NOT_EQUAL = opCode('notEqual');

/**
 * Adds a·x to y in place, in y's precision, and returns y.
 *
 * @example
 * vec.axpy(2, [1, 2], Float64Array.of(10, 20)); // Float64Array [12, 24]
 */
export function axpy<Y extends FloatArray>(a: number, x: AnyVector, y: Y): Y {
  checkNumber(a, 'a');
  const source = asNumbers(x, 'x');
  native.map(AXPY, asMutable(y, 'y', source.length), a, source, y);
  return y;
}

/**
 * Limits each element to the range from `low` to `high`. NaN stays NaN.
 *
 * @example
 * vec.clamp([-5, 0.5, 5], 0, 1); // Float64Array [0, 0.5, 1]
 */
export function clamp<X extends AnyVector, Low extends Operand, High extends Operand>(
  x: X,
  low: Low,
  high: High,
  out?: FloatResult<X | Low | High>,
): FloatResult<X | Low | High> {
  if (typeof low === 'number' && typeof high === 'number' && low > high) {
    fail('ERR_INVALID_VALUE', `low must not exceed high, but ${low} > ${high}`);
  }
  return map(CLAMP, [x, low, high], ['x', 'low', 'high'], out) as FloatResult<X | Low | High>;
}

/**
 * Takes from x where the mask is true or not zero, and from y elsewhere.
 *
 * @example
 * const x = [-1, 2, -3];
 * vec.select(vec.less(x, 0), 0, x); // Float64Array [0, 2, 0]
 */
export function select<X extends Operand, Y extends Operand>(
  mask: Mask,
  x: X,
  y: Y,
  out?: FloatResult<X | Y>,
): FloatResult<X | Y> {
  let flags = asMask(mask);
  const areScalars = typeof x === 'number' && typeof y === 'number';
  const { inputs, length, type } = areScalars
    ? { inputs: [x, y], length: flags.length, type: floatType(out) }
    : checkOperands([x, y], ['x', 'y'], out);
  checkLength(flags, 'mask', length);
  const result = output(out, type, length);
  if (type === 'float32' && flags.BYTES_PER_ELEMENT === 8) {
    // In single precision, a tiny double in the mask would count as zero.
    const doubles = flags;
    flags = output(undefined, 'uint8', length);
    native.map(NOT_EQUAL, flags, doubles, 0);
  }
  native.map(SELECT, result, flags, inputs[0], inputs[1]);
  return result as FloatResult<X | Y>;
}
