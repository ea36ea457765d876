import type { AnyVector } from '../runtime/arrays.js';
import { checkNumber, checkOptions } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { type AsyncOptions, call, run, runAsync, type Steps } from '../runtime/steps.js';
import { asFloat64 } from '../runtime/vectors.js';
import { native } from './native.js';
import { asSignal } from './operands.js';

/** Options of `signal.findPeaks`. The tests apply in this order. */
export interface PeakOptions {
  /** The least height, or the least and the greatest. */
  height?: number | readonly [number, number];
  /** The fewest samples between two peaks. Of two that are nearer, the lower goes, or else the earlier. */
  distance?: number;
  /** The least prominence, or the least and the greatest. */
  prominence?: number | readonly [number, number];
}

/** Peaks, from left to right. */
export interface Peaks {
  indices: Int32Array;
  heights: Float64Array;
  /** How far one must descend from each, on its better side, to reach a higher point or an end. */
  prominences: Float64Array;
}

function intervalOf(value: unknown, name: string): [number, number] {
  const ends = typeof value === 'number' ? [value, Infinity] : value;
  const [low, high] = asFloat64(ends, name, 2);
  if (low <= high) return [low, high];
  fail(
    'ERR_INVALID_VALUE',
    `${name} must be a number or an ascending pair, but is [${low}, ${high}]`,
  );
}

function* peakSteps(x: unknown, options?: PeakOptions & AsyncOptions): Steps<Peaks> {
  const {
    height = -Infinity,
    distance = 1,
    prominence = 0,
  } = checkOptions(options, ['height', 'distance', 'prominence', 'signal']);
  if (!(checkNumber(distance, 'distance') >= 1))
    fail('ERR_INVALID_VALUE', `distance must be 1 or more, but is ${distance}`);
  const [indices, heights, prominences] = yield* call(
    native.findPeaks,
    asFloat64(asSignal(x), 'x'),
    ...intervalOf(height, 'height'),
    distance,
    ...intervalOf(prominence, 'prominence'),
  );
  return { indices, heights, prominences };
}

/**
 * The samples that are higher than both neighbours. A flat top counts once, at its middle, and a
 * NaN acts as an end of the signal.
 *
 * @example
 * signal.findPeaks([0, 5, 3, 4, 0]).prominences; // Float64Array [5, 1]
 * signal.findPeaks([0, 5, 3, 4, 0], { prominence: 2 }).indices; // Int32Array [1]
 */
export function findPeaks(x: AnyVector, options?: PeakOptions): Peaks {
  return run(peakSteps(x, options));
}

/**
 * `signal.findPeaks` off the event loop.
 *
 * @example
 * (await signal.findPeaksAsync([0, 5, 3, 4, 0], { distance: 3 })).heights; // Float64Array [5]
 */
export function findPeaksAsync(x: AnyVector, options?: PeakOptions & AsyncOptions): Promise<Peaks> {
  return runAsync(peakSteps(x, options), options);
}
