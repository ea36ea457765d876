import { type AnyVector, type FloatResult, floatType } from '../runtime/arrays.js';
import { asFloat64, asFloats, output } from '../runtime/vectors.js';
import { sub } from './elementwise.js';
import { native } from './native.js';

function asSpacing(x: unknown, length: number): Float64Array | number {
  return typeof x === 'number' ? x : asFloat64(x, 'x', length);
}

/**
 * The running sum, compensated so that its error does not grow with the length.
 *
 * @example
 * vec.cumsum([1, 2, 3]); // Float64Array [1, 3, 6]
 */
export function cumsum<X extends AnyVector>(x: X, out?: FloatResult<X>): FloatResult<X> {
  const values = asFloats(x, 'x');
  const result = output(out, floatType(values), values.length);
  native.cumsum(values, result);
  return result as FloatResult<X>;
}

/**
 * Integrates samples by the trapezoid rule. `x` is their positions, or the step between them.
 *
 * @example
 * vec.trapezoid([0, 2, 2], [0, 1, 3]); // 5
 */
export function trapezoid(y: AnyVector, x: AnyVector | number = 1): number {
  const values = asFloats(y, 'y');
  return native.trapezoid(values, asSpacing(x, values.length));
}

/**
 * The trapezoid integral from the first sample to each one, starting with 0.
 *
 * @example
 * vec.runningIntegral([0, 2, 2], 0.5); // Float64Array [0, 0.5, 1.5]
 */
export function runningIntegral<Y extends AnyVector>(
  y: Y,
  x: AnyVector | number = 1,
  out?: FloatResult<Y>,
): FloatResult<Y> {
  const values = asFloats(y, 'y');
  const grid = asSpacing(x, values.length);
  const result = output(out, floatType(values), values.length);
  native.runningIntegral(values, grid, result);
  return result as FloatResult<Y>;
}

/**
 * The running product, kept in double precision. `out` may be x.
 *
 * @example
 * vec.cumprod([2, 3, 4]); // Float64Array [2, 6, 24]
 */
export function cumprod<X extends AnyVector>(x: X, out?: FloatResult<X>): FloatResult<X> {
  const values = asFloats(x, 'x');
  const result = output(out, floatType(values), values.length);
  native.cumprod(values, result);
  return result as FloatResult<X>;
}

/**
 * The differences between neighbours, x[i + 1] − x[i], of which there is one fewer.
 *
 * @example
 * vec.diff([1, 4, 9]); // Float64Array [3, 5]
 */
export function diff<X extends AnyVector>(x: X, out?: FloatResult<X>): FloatResult<X> {
  const values = asFloats(x, 'x') as Float64Array;
  return sub(values.subarray(1), values.subarray(0, -1), out as Float64Array) as FloatResult<X>;
}
