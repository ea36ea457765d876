// From a fit's residuals and factor to its standard errors, tests and intervals.
import type { Dense, Packed } from '../matrix/kinds.js';
import { native, PART } from '../matrix/native.js';
import { emptyPacked, pack } from '../matrix/operands.js';
import { uninitialized } from '../runtime/arrays.js';
import { checkNonNegative, checkNumber } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import type { SavedFields } from '../runtime/models.js';
import { call, type Steps } from '../runtime/steps.js';
import { copyOf } from '../runtime/vectors.js';
import { studentT } from '../stats/distributions/functions.js';
import { checkLevel } from '../stats/level.js';
import * as vec from '../vector/functions.js';

/** The error of a point of weight 1, and the degrees of freedom of that estimate. */
export interface Noise {
  std: number;
  freedom: number;
}

export interface Uncertainty {
  noise: Noise;
  standardErrors: Float64Array;
  covariance: Packed;
}

export const KNOWN_NOISE: Noise = { std: 1, freedom: Infinity };

/** With no point to spare, nothing is known of the noise. */
export function noiseOf(residualNorm: number, freedom: number, isAbsolute = false): Noise {
  if (isAbsolute) return KNOWN_NOISE;
  return { std: freedom > 0 ? residualNorm / Math.sqrt(freedom) : NaN, freedom };
}

/** Not the root of a variance, which overflows long before the standard error does. */
function rowNorm(data: Float64Array, first: number, length: number): number {
  let [largest, sum] = [0, 0];
  for (let k = first; k < first + length; k++) largest = Math.max(largest, Math.abs(data[k]));
  if (!(largest > 0 && largest < Infinity)) return largest;
  for (let k = first; k < first + length; k++) sum += (data[k] / largest) ** 2;
  return largest * Math.sqrt(sum);
}

/** The covariance is root·rootᵀ at unit noise. The root is overwritten. */
export function* uncertaintySteps({ rows, cols, data }: Dense, noise: Noise): Steps<Uncertainty> {
  for (let k = 0; k < data.length; k++) data[k] *= noise.std;
  const covariance = emptyPacked(rows);
  yield* call(native.rankUpdate, rows, cols, data, false, 1, 0, covariance.data);
  const standardErrors = uninitialized('float64', rows);
  for (let i = 0; i < rows; i++) standardErrors[i] = rowNorm(data, i * cols, cols);
  if (Number.isNaN(noise.std)) covariance.data.fill(NaN);
  return { noise, covariance, standardErrors };
}

/** From the fields of a snapshot, for a fit of `count` parameters. */
export function savedUncertainty(
  { noise, standardErrors, covariance }: SavedFields,
  count: number,
): Uncertainty {
  const packed = pack(covariance, 'covariance', PART.upper, 1);
  if (packed.order !== count)
    fail('ERR_DIMENSION', `covariance must have order ${count}, but has order ${packed.order}`);
  return {
    noise: {
      std: checkNumber(noise?.std, 'noise.std'),
      freedom: checkNonNegative(noise.freedom, 'noise.freedom'),
    },
    standardErrors: copyOf(standardErrors, 'standardErrors', count),
    covariance: packed,
  };
}

/** Two-sided. */
export function pValuesOf(tValues: Float64Array, { freedom }: Noise): Float64Array {
  if (!(freedom > 0)) return tValues.map(() => NaN);
  const t = studentT(freedom);
  return tValues.map((value) => 2 * t.survival(Math.abs(value)));
}

/** How many standard errors an interval reaches to each side. */
export function criticalValue(level: unknown, { freedom }: Noise): number {
  const coverage = checkLevel(level);
  return freedom > 0 ? studentT(freedom).inverseSurvival((1 - coverage) / 2) : NaN;
}

export function intervalsOf(values: Float64Array, errors: Float64Array, critical: number) {
  return {
    lower: vec.axpy(-critical, errors, values.slice()),
    upper: vec.axpy(critical, errors, values.slice()),
  };
}
