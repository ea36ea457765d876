// The probability of a box under a multivariate normal distribution.
import type { SymmetricMatrix } from '../matrix/symmetric.js';
import { type AnyVector, uninitialized } from '../runtime/arrays.js';
import { checkFinite, checkOptions, checkSize } from '../runtime/check.js';
import { fail, failType } from '../runtime/errors.js';
import { allIndices } from '../runtime/indices.js';
import { bindings, type Operation } from '../runtime/native.js';
import { type AsyncOptions, call, type Steps } from '../runtime/steps.js';
import { copyOf } from '../runtime/vectors.js';
import { Random } from './random.js';
import type { Place } from './sampling.js';

type F64 = Float64Array;

/** One limit for each coordinate, or one for all. `null` is no limit. */
export type BoxCorner = number | AnyVector | readonly (number | null)[];

/** Options of `MultivariateNormal.cdf`. */
export interface BoxOptions {
  /** −∞ by default. */
  lower?: BoxCorner;
  /** The absolute error to aim at; 1e-5 by default. A small probability also gets three digits. */
  tolerance?: number;
  /** The most points to integrate over; 2,000,000 by default, and fewer above 50 dimensions. */
  maxPoints?: number;
  /** Shifts the points, for an independent estimate. */
  random?: Random;
}

/** What `MultivariateNormal.cdf` returns. */
export interface BoxProbability {
  value: number;
  /** A bound on the absolute error, with about 99% confidence. It exceeds the tolerance if the points ran out. */
  error: number;
}

const native = bindings<{
  normalBox: Operation<
    [lower: F64, upper: F64, correlation: F64, tolerance: number, maxPoints: number, ...Place],
    [value: number, error: number]
  >;
}>();

/** As `kShifts` in native/stats/box.cpp. */
const SHIFTS = 12;

function checkCorner(value: unknown, name: string, dimension: number, none: number): F64 {
  const corner =
    typeof value === 'number'
      ? uninitialized('float64', dimension).fill(value)
      : copyOf(
          Array.isArray(value) ? value.map((limit) => (limit === null ? none : limit)) : value,
          name,
          dimension,
        );
  const k = corner.findIndex(Number.isNaN);
  return k < 0 ? corner : fail('ERR_NOT_FINITE', `${name}[${k}] must be a number, but is NaN`);
}

export function* boxSteps(
  mean: F64,
  covariance: SymmetricMatrix,
  upper: unknown,
  options?: BoxOptions & AsyncOptions,
): Steps<BoxProbability> {
  const {
    lower = -Infinity,
    tolerance = 1e-5,
    maxPoints = Math.min(2e6, Math.ceil(1e8 / mean.length)),
    random = new Random(0),
  } = checkOptions(options, ['lower', 'tolerance', 'maxPoints', 'random', 'signal']);
  if (!(checkFinite(tolerance, 'tolerance') > 0))
    fail('ERR_INVALID_VALUE', `tolerance must be above 0, but is ${tolerance}`);
  checkSize(maxPoints, 'maxPoints', 1, 2 ** 30);
  if (!(random instanceof Random)) failType('random', 'a Random', random);
  const [low, high] = [
    checkCorner(lower, 'lower', mean.length, -Infinity),
    checkCorner(upper, 'upper', mean.length, Infinity),
  ];
  const crossed = low.findIndex((limit, k) => limit > high[k]);
  if (crossed >= 0)
    fail(
      'ERR_INVALID_VALUE',
      `lower[${crossed}] is ${low[crossed]}, above upper[${crossed}], which is ${high[crossed]}`,
    );

  const std = covariance.diagonal().map((variance) => Math.sqrt(Math.max(variance, 0)));
  const isMissed = (center: number, k: number) =>
    std[k] > 0 ? low[k] === high[k] : center < low[k] || center > high[k];
  if (mean.some(isMissed)) return { value: 0, error: 0 };
  const limited = allIndices(mean.length).filter(
    (k) => std[k] > 0 && (low[k] > -Infinity || high[k] < Infinity),
  );
  const d = limited.length;
  if (d === 0) return { value: 1, error: 0 };

  const standard = (corner: F64) =>
    Float64Array.from(limited, (k) => (corner[k] - mean[k]) / std[k]);
  const correlation = covariance
    .principalSubmatrix(limited)
    .toDense()
    .data.map((entry, k) => entry / std[limited[k % d]] / std[limited[Math.floor(k / d)]]);
  const [value, error] = yield* call(
    native.normalBox,
    standard(low),
    standard(high),
    correlation,
    tolerance,
    maxPoints,
    ...random.reserve(SHIFTS * d),
  );
  return { value, error };
}
