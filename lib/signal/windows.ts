import { type AnyVector, uninitialized } from '../runtime/arrays.js';
import {
  checkBoolean,
  checkChoice,
  checkFinite,
  checkOptions,
  checkSize,
} from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { copyOf } from '../runtime/vectors.js';
import { checkAllFinite } from '../vector/finite.js';
import { checkPositive } from './operands.js';

/** A window by its name, with the parameter that it needs. A Gaussian's `std` is in samples. */
export type WindowKind =
  | 'rectangular'
  | 'hann'
  | 'hamming'
  | 'blackman'
  | 'blackman-harris'
  | 'flattop'
  | 'bartlett'
  | { type: 'kaiser'; beta: number }
  | { type: 'tukey'; alpha: number }
  | { type: 'gaussian'; std: number };

/** A window's kind, or its values. */
export type WindowLike = WindowKind | AnyVector;

/** The value at t, which runs from 0 in the middle to 1 at either end, `reach` samples away. */
type Shape = (t: number, reach: number) => number;

const cosines =
  (...weights: number[]): Shape =>
  (t) => {
    let sum = weights[0];
    for (let k = 1; k < weights.length; k++) sum += weights[k] * Math.cos(Math.PI * k * t);
    return sum;
  };

/** Past this the Bessel function overflows. */
const MAX_BETA = 700;

/** The modified Bessel function I₀, by its power series. */
function bessel(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > Number.EPSILON * sum; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}

function checkUpTo(value: unknown, name: string, max: number): number {
  const number = checkFinite(value, name);
  if (number >= 0 && number <= max) return number;
  fail('ERR_INVALID_VALUE', `${name} must be from 0 to ${max}, but is ${number}`);
}

const SHAPES: Record<string, { parameter?: string; make(parameter: unknown): Shape }> = {
  rectangular: { make: () => () => 1 },
  hann: { make: () => cosines(0.5, 0.5) },
  hamming: { make: () => cosines(0.54, 0.46) },
  blackman: { make: () => cosines(0.42, 0.5, 0.08) },
  'blackman-harris': { make: () => cosines(0.35875, 0.48829, 0.14128, 0.01168) },
  flattop: { make: () => cosines(0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368) },
  bartlett: { make: () => (t) => 1 - t },
  kaiser: {
    parameter: 'beta',
    make(parameter) {
      const beta = checkUpTo(parameter, 'beta', MAX_BETA);
      const peak = bessel(beta);
      return (t) => bessel(beta * Math.sqrt(1 - t * t)) / peak;
    },
  },
  tukey: {
    parameter: 'alpha',
    make(parameter) {
      const alpha = checkUpTo(parameter, 'alpha', 1);
      return (t) => (1 - t >= alpha ? 1 : 0.5 - 0.5 * Math.cos((Math.PI * (1 - t)) / alpha));
    },
  },
  gaussian: {
    parameter: 'std',
    make(parameter) {
      const std = checkPositive(parameter, 'std');
      return (t, reach) => Math.exp(-0.5 * ((t * reach) / std) ** 2);
    },
  },
};

function shapeOf(kind: unknown): Shape {
  const fields = (typeof kind === 'object' && kind !== null ? kind : { type: kind }) as Record<
    string,
    unknown
  >;
  const type = checkChoice(fields.type, 'window', Object.keys(SHAPES));
  const { parameter, make } = SHAPES[type];
  checkOptions(fields, parameter ? ['type', parameter] : ['type'], 'window');
  if (parameter && fields[parameter] === undefined)
    fail('ERR_INVALID_VALUE', `this window needs a parameter: { type: '${type}', ${parameter} }`);
  return make(parameter && fields[parameter]);
}

function sample(shape: Shape, length: number, isPeriodic: boolean): Float64Array {
  const values = uninitialized('float64', length, 'the window');
  if (length === 1) return values.fill(1);
  const last = isPeriodic ? length : length - 1;
  for (let i = 0; 2 * i <= last; i++) {
    values[i] = shape((last - 2 * i) / last, last / 2);
    if (last - i < length) values[last - i] = values[i];
  }
  return values;
}

export function isWindowValues(given: unknown): given is AnyVector {
  return typeof given === 'object' && given !== null && 'length' in given;
}

/** The values for an option `window`, in an array that no user can reach. */
export function windowValues(given: unknown, length: number, isPeriodic: boolean): Float64Array {
  if (isWindowValues(given)) return checkAllFinite(copyOf(given, 'window', length), 'window');
  return sample(shapeOf(given), length, isPeriodic);
}

/**
 * The values of a window. It is symmetric, as filter design needs, unless `periodic`, as for spectra.
 *
 * @example
 * signal.window('hann', 5); // Float64Array [0, 0.5, 1, 0.5, 0]
 * signal.window('bartlett', 4, { periodic: true }); // Float64Array [0, 0.5, 1, 0.5]
 * signal.window({ type: 'kaiser', beta: 8 }, 3)[1]; // 1
 */
export function window(
  kind: WindowKind,
  length: number,
  options?: { periodic?: boolean },
): Float64Array {
  const { periodic = false } = checkOptions(options, ['periodic']);
  return sample(shapeOf(kind), checkSize(length, 'length', 1), checkBoolean(periodic, 'periodic'));
}
