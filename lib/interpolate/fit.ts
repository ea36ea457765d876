import { uninitialized } from '../runtime/arrays.js';
import { checkBoolean, checkChoice, checkFinite, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { bindings, type Operation } from '../runtime/native.js';
import { type AsyncOptions, call, type Steps } from '../runtime/steps.js';
import { asFloat64 } from '../runtime/vectors.js';
import { checkAllFinite } from '../vector/finite.js';
import * as vec from '../vector/functions.js';
import { native as vectors } from '../vector/native.js';

/** No curvature at the end, one cubic over the last two pieces, or a given slope. */
export type SplineEnd = 'natural' | 'not-a-knot' | { slope: number };

/** Options of `CubicSpline`. */
export interface SplineOptions {
  /** `'natural'` by default. */
  start?: SplineEnd;
  /** `'natural'` by default. */
  end?: SplineEnd;
  /** Joins the ends smoothly, in place of `start` and `end`. Their values must agree. */
  periodic?: boolean;
  /** Outside the knots, `true` continues the end pieces or repeats the period, and `'nan'` gives NaN. */
  extrapolate?: boolean | 'nan';
}

/** In the order of `Outside` in native/interpolate/spline.h. */
export const OUTSIDE = { refuse: 0, extend: 1, wrap: 2, nan: 3 };

export interface Pieces {
  knots: Float64Array;
  /** Four coefficients for each knot, lowest power first. */
  table: Float64Array;
  outside: number;
  options: SplineOptions;
}

type End = [kind: number, slope: number];
type F64 = Float64Array;

export const native = bindings<{
  splineFit: Operation<[knots: F64, y: F64, ...End, ...End, table: F64]>;
  splineIntegrate: Operation<[knots: F64, table: F64, out: F64]>;
  splineEvaluate: Operation<
    [
      knots: F64,
      table: F64,
      integrals: F64 | undefined,
      outside: number,
      derivative: number,
      x: F64,
      out: F64,
    ]
  >;
}>();

const NAMED_ENDS = ['natural', 'not-a-knot'] as const;
const PERIODIC: End = [3, 0];

function checkEnd(end: SplineEnd = 'natural', name: string): End {
  if (typeof end !== 'object') return [NAMED_ENDS.indexOf(checkChoice(end, name, NAMED_ENDS)), 0];
  return [2, checkFinite(checkOptions(end, ['slope'], name).slope, `${name}.slope`)];
}

function isAscending(x: F64): boolean {
  for (let k = 1; k < x.length; k++) if (!(x[k] > x[k - 1])) return false;
  return true;
}

function* sortSteps(x: F64, y: F64): Steps<[F64, F64]> {
  const [order, values] = [uninitialized('int32', x.length), y.slice()];
  yield* call(vectors.argsort, x, order);
  const knots = x.map((_, k) => x[order[k]]);
  const k = knots.findIndex((knot, k) => knot === knots[k + 1]);
  if (k >= 0) fail('ERR_DUPLICATE', `x[${order[k]}] and x[${order[k + 1]}] are both ${knots[k]}`);
  return [knots, values.map((_, k) => values[order[k]])];
}

function closePeriod(y: F64): F64 {
  const [first, last] = [y[0], y[y.length - 1]];
  if (Math.abs(first - last) > 1e-12 * Math.max(vec.max(y), -vec.min(y))) {
    fail(
      'ERR_INVALID_VALUE',
      `a periodic spline needs equal values at both ends, but they are ${first} and ${last}`,
    );
  }
  return y.slice().fill(first, -1);
}

export function* fitSteps(
  xs: unknown,
  ys: unknown,
  given?: SplineOptions & AsyncOptions,
): Steps<Pieces> {
  const {
    start,
    end,
    periodic = false,
    extrapolate = false,
  } = checkOptions(given, ['start', 'end', 'periodic', 'extrapolate', 'signal']);
  if (checkBoolean(periodic, 'periodic') && (start ?? end) !== undefined)
    fail('ERR_INVALID_VALUE', 'a periodic spline takes no start or end');
  const ends: [...End, ...End] = periodic
    ? [...PERIODIC, ...PERIODIC]
    : [...checkEnd(start, 'start'), ...checkEnd(end, 'end')];
  const beyond = periodic ? OUTSIDE.wrap : OUTSIDE.extend;
  const outside =
    extrapolate === 'nan'
      ? OUTSIDE.nan
      : checkBoolean(extrapolate, 'extrapolate')
        ? beyond
        : OUTSIDE.refuse;
  const copyEnd = (side?: SplineEnd) => (typeof side === 'object' ? { slope: side.slope } : side);
  const options = { start: copyEnd(start), end: copyEnd(end), periodic, extrapolate };

  const x = vec.convert(checkAllFinite(asFloat64(xs, 'x'), 'x'), 'float64');
  const y = checkAllFinite(asFloat64(ys, 'y', x.length), 'y');
  if (x.length < 2) fail('ERR_EMPTY', `a spline needs two points at least, but has ${x.length}`);
  const [knots, values] = isAscending(x) ? [x, y] : yield* sortSteps(x, y);
  const table = uninitialized('float64', 4 * knots.length);
  yield* call(native.splineFit, knots, periodic ? closePeriod(values) : values, ...ends, table);
  return { knots, table, outside, options };
}
