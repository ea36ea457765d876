// The steps that run a filter. Its state is the delays of its sections, or else its latest inputs.
import {
  type FloatArray,
  floatType,
  type NumberArray,
  uninitialized,
} from '../../runtime/arrays.js';
import { checkSize } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { lend, type Steps } from '../../runtime/steps.js';
import { output } from '../../runtime/vectors.js';
import { native } from '../native.js';
import { typedLike } from '../operands.js';
import { coefficientCount, settledState } from './sections.js';

/** The coefficients of a filter, in an array that no user can reach. */
export interface Design {
  isRecursive: boolean;
  values: Float64Array;
}

/** The state after an input of `level` for ever. */
export function stateAt({ isRecursive, values }: Design, level: number): Float64Array {
  return isRecursive
    ? settledState(values, level)
    : new Float64Array(values.length - 1).fill(level);
}

/** One pass over x, which moves the state on. `own` lists those of x and out that no user can reach. */
function* passSteps(
  { isRecursive, values }: Design,
  state: Float64Array,
  backwards: boolean,
  x: NumberArray,
  out: FloatArray,
  own: FloatArray[],
): Steps<void> {
  if (isRecursive) return yield* lend(own, native.filterSections, values, state, backwards, x, out);
  const joined = uninitialized(floatType(out), state.length + x.length);
  joined.set(state, backwards ? x.length : 0);
  joined.set(x, backwards ? 0 : state.length);
  const taps = typedLike(joined, values);
  yield* lend(
    [...own, joined, taps],
    native.convolve,
    joined,
    taps,
    backwards,
    0,
    state.length,
    out,
  );
  state.set(
    backwards ? joined.subarray(0, state.length) : joined.subarray(joined.length - state.length),
  );
}

export function* applySteps(
  design: Design,
  state: Float64Array,
  x: NumberArray,
  out: unknown,
): Steps<FloatArray> {
  const result = output(out, floatType(x), x.length);
  if (x.length > 0) yield* passSteps(design, state, false, x, result, out ? [] : [result]);
  return result;
}

/** x with `padding` more samples at each end: itself, turned half round about its end point. */
function extended(x: NumberArray, padding: number): Float64Array {
  const last = x.length - 1;
  const longer = uninitialized('float64', x.length + 2 * padding);
  longer.set(x, padding);
  for (let k = 1; k <= padding; k++) {
    longer[padding - k] = 2 * x[0] - x[k];
    longer[padding + last + k] = 2 * x[last] - x[last - k];
  }
  return longer;
}

export function* zeroPhaseSteps(
  design: Design,
  x: NumberArray,
  given: unknown,
  out: unknown,
): Steps<FloatArray> {
  const { isRecursive, values } = design;
  const usual = 3 * (isRecursive ? coefficientCount(values) : values.length);
  const padding = checkSize(given ?? usual, 'padding');
  const { length } = x;
  if (padding >= length)
    fail(
      'ERR_DIMENSION',
      `x must be longer than the padding of ${padding}, but has ${length} samples`,
    );
  const result = output(out, floatType(x), length);
  const y = extended(x, padding);
  yield* passSteps(design, stateAt(design, y[0]), false, y, y, [y]);
  yield* passSteps(design, stateAt(design, y[y.length - 1]), true, y, y, [y]);
  output(result, floatType(result), length).set(y.subarray(padding, padding + length));
  return result;
}
