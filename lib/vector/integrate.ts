import { type FloatResult, floatType, type VectorLike } from '../runtime/arrays.js';
import { asFloat64, asFloats, output } from '../runtime/vectors.js';
import { native } from './native.js';

function asGrid(x: unknown, length: number): Float64Array | number {
  return typeof x === 'number' ? x : asFloat64(x, 'x', length);
}

/**
 * The running sum, compensated so that its error does not grow with the length.
 *
 * @example
 * vec.cumsum([1, 2, 3]); // Float64Array [1, 3, 6]
 */
export function cumsum<X extends VectorLike>(x: X, out?: FloatResult<X>): FloatResult<X> {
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
export function trapezoid(y: VectorLike, x: VectorLike | number = 1): number {
  const values = asFloats(y, 'y');
  return native.trapezoid(values, asGrid(x, values.length));
}

/**
 * The trapezoid integral from the first sample to each one, starting with 0.
 *
 * @example
 * vec.runningIntegral([0, 2, 2], 0.5); // Float64Array [0, 0.5, 1.5]
 */
export function runningIntegral<Y extends VectorLike>(
  y: Y,
  x: VectorLike | number = 1,
  out?: FloatResult<Y>,
): FloatResult<Y> {
  const values = asFloats(y, 'y');
  const grid = asGrid(x, values.length);
  const result = output(out, floatType(values), values.length);
  native.runningIntegral(values, grid, result);
  return result as FloatResult<Y>;
}
