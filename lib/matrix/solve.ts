// The steps of the solves and inverses that keep no factors.
import { type FloatArray, isFloat64, uninitialized } from '../runtime/arrays.js';
import { call, type Steps } from '../runtime/steps.js';
import { checkSquare, type Dense, type Packed } from './kinds.js';
import { native } from './native.js';
import { inFloat64, outputDense } from './operands.js';
import { rightHandSides, type Solved } from './sides.js';

export function* solveSteps(a: Dense<FloatArray>, value: unknown): Steps<Solved> {
  const { width, b, x, result } = rightHandSides(value, checkSquare(a));
  yield* call(native.solve, a.rows, a.data, width, b, x);
  return result;
}

/** The commonest solve, or undefined. It skips the generator, which would be a third of a small one. */
export function plainSolve(
  { rows, cols, data }: Dense<FloatArray>,
  b: unknown,
): Float64Array | undefined {
  if (rows !== cols || !isFloat64(data) || data.length === 0 || !isFloat64(b) || b.length !== rows)
    return undefined;
  const x = uninitialized('float64', rows);
  native.solveFloat64(rows, data, 1, b, x);
  return x;
}

/** The inverse of a Float64 matrix without the steps, or undefined. */
export function plainInverse(a: Dense<FloatArray>, out: unknown): Dense | undefined {
  if (!isFloat64(a.data) || a.data.length === 0) return undefined;
  const result = outputDense(out, 'float64', checkSquare(a), a.rows) as Dense;
  native.invertFloat64(a.rows, a.data, result.data);
  return result;
}

export function* inverseSteps(a: Dense<FloatArray>, out: unknown): Steps<Dense> {
  const result = outputDense(out, 'float64', checkSquare(a), a.rows) as Dense;
  yield* call(native.invert, a.rows, inFloat64(a).data, result.data);
  return result;
}

export function* symmetricSolveSteps({ order, data }: Packed, value: unknown): Steps<Solved> {
  const { width, b, x, result } = rightHandSides(value, order);
  yield* call(native.solveSymmetric, order, data, width, b, x);
  return result;
}
