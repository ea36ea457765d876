// The measured values of a fit, and their weights.
import type { AnyVector } from '../runtime/arrays.js';
import { checkBoolean } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { copyOf } from '../runtime/vectors.js';
import { checkAllFinite } from '../vector/finite.js';
import * as vec from '../vector/functions.js';

/** Options of every fit. */
export interface WeightOptions {
  /** The factor of each squared residual: 1/σ² for an error of σ. A point of weight 0 does not count. */
  weights?: AnyVector;
  /** Takes the weights as exactly 1/σ², so that standard errors are not scaled by the residuals. */
  absoluteWeights?: boolean;
}

export const WEIGHT_KEYS = ['weights', 'absoluteWeights', 'signal'] as const;

/** The arrays are copies. */
export interface Observations {
  y: Float64Array;
  weights: Float64Array | undefined;
  isAbsolute: boolean;
  /** Of the points that have weight. */
  count: number;
}

export function checkObservations(
  values: unknown,
  options: WeightOptions,
  unknowns: number,
): Observations {
  const y = checkAllFinite(copyOf(values, 'y'), 'y');
  const isAbsolute = checkBoolean(options.absoluteWeights ?? false, 'absoluteWeights');
  let [weights, count]: [Float64Array | undefined, number] = [undefined, y.length];
  if (options.weights !== undefined) {
    weights = checkAllFinite(copyOf(options.weights, 'weights', y.length), 'weights');
    const lightest = count > 0 ? vec.argmin(weights) : 0;
    if (weights[lightest] < 0)
      fail(
        'ERR_INVALID_VALUE',
        `weights[${lightest}] must be 0 or more, but is ${weights[lightest]}`,
      );
    count = vec.nonzero(weights).length;
  }
  if (count < unknowns) {
    const points = count < y.length ? `only ${count} have weight` : `y has ${count}`;
    fail('ERR_EMPTY', `${unknowns} parameters need at least ${unknowns} points, but ${points}`);
  }
  return { y, weights, isAbsolute, count };
}
