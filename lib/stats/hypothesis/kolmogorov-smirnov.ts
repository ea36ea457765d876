// The Kolmogorov-Smirnov tests. The switch from exact to asymptotic is SciPy's.
import { uninitialized } from '../../runtime/arrays.js';
import { checkNumber, checkOptions } from '../../runtime/check.js';
import { fail, failType } from '../../runtime/errors.js';
import { type AsyncOptions, call, lend, type Steps } from '../../runtime/steps.js';
import { isVector } from '../../runtime/vectors.js';
import { native as vectors } from '../../vector/native.js';
import { Distribution } from '../distributions/distribution.js';
import { asSample } from '../samples.js';
import { native } from './native.js';
import { TEST_KEYS } from './ranks.js';
import { checkAlternative, resultOf } from './result.js';
import type { Alternative, RankTestResult, TestOptions } from './types.js';

type F64 = Float64Array;
type Cdf = (x: number) => number;
type Found = Pick<RankTestResult, 'statistic' | 'pValue' | 'method'>;

/** Of each of two samples. */
const MAX_EXACT_SAMPLE = 10_000;
const DISCRETE = ['binomial', 'poisson'];

const distanceFor = (alternative: Alternative, above: number, below: number) =>
  ({ 'two-sided': Math.max(above, below), greater: above, less: below })[alternative];

/** A half goes to the even neighbour, as in SciPy. */
const roundToEven = (x: number) => (x % 1 === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

function* twoSampleSteps(x: F64, y: F64, alternative: Alternative): Steps<Found> {
  const [m, n] = [Math.max(x.length, y.length), Math.min(x.length, y.length)];
  const [, , lead, lag] = yield* call(native.compareSamples, x, y);
  const gap = distanceFor(alternative, lead, lag);
  const [statistic, isTwoSided] = [gap / (m * n), alternative === 'two-sided'];
  if (m <= MAX_EXACT_SAMPLE) {
    const pValue = yield* call(native.twoSampleSurvival, m, n, gap, isTwoSided);
    return { statistic, pValue, method: 'exact' };
  }
  const effective = (m * n) / (m + n);
  const z = Math.sqrt(effective) * statistic;
  // The one-sided formula is Hodges's (1958).
  const pValue = isTwoSided
    ? yield* call(native.kolmogorovSurvival, roundToEven(effective), statistic, true)
    : Math.exp(-2 * z * (z + (m + 2 * n) / (3 * Math.sqrt(m * n * (m + n)))));
  return { statistic, pValue, method: 'asymptotic' };
}

function applyCdf(cdf: Cdf, sorted: F64): F64 {
  // The function's own rounding errors may make it fall by this much.
  const SLACK = 1e-6;
  let before = 0;
  return sorted.map((x) => {
    const p = checkNumber(cdf(x), "the distribution function's result");
    if (!(p >= before - SLACK && p <= 1 + SLACK))
      fail(
        'ERR_INVALID_VALUE',
        `a distribution function must rise from 0 to 1, but y(${x}) is ${p}${before > 0 ? `, after ${before}` : ''}`,
      );
    before = p;
    return p;
  });
}

function* oneSampleSteps(x: F64, law: Distribution | Cdf, alternative: Alternative): Steps<Found> {
  const sorted = uninitialized('float64', x.length);
  yield* lend([sorted], vectors.sort, x, sorted);
  const cdf =
    typeof law === 'function'
      ? applyCdf(law, sorted)
      : ((yield {
          now: () => law.cdf(sorted),
          later: (signal) => law.cdfAsync(sorted, { signal }),
        }) as F64);
  const statistic = distanceFor(
    alternative,
    ...(yield* lend([cdf], native.kolmogorovDistances, cdf)),
  );
  const pValue = yield* call(
    native.kolmogorovSurvival,
    sorted.length,
    statistic,
    alternative === 'two-sided',
  );
  return { statistic, pValue, method: 'exact' };
}

function checkLaw(y: unknown): Distribution | Cdf {
  if (typeof y === 'function') return y as Cdf;
  if (!(y instanceof Distribution))
    failType(
      'y',
      'a vector, a distribution such as distributions.normal(), or a distribution function',
      y,
    );
  if (!DISCRETE.includes(y.name)) return y;
  fail(
    'ERR_INVALID_VALUE',
    `y must be a continuous distribution, but is ${y.name}; hypothesis.chiSquared tests counts`,
  );
}

export function* kolmogorovSmirnovSteps(
  x: unknown,
  y: unknown,
  options?: TestOptions & AsyncOptions,
): Steps<RankTestResult> {
  const given = checkOptions(options, TEST_KEYS);
  const alternative = checkAlternative(given.alternative);
  const rules = { skipNaN: given.skipNaN, minLength: 1, allowsInfinity: true };
  const sample = asSample(x, 'x', rules);
  const found = yield* isVector(y)
    ? twoSampleSteps(sample, asSample(y, 'y', rules), alternative)
    : oneSampleSteps(sample, checkLaw(y), alternative);
  const test = `${isVector(y) ? 'Two' : 'One'}-sample Kolmogorov-Smirnov test`;
  return resultOf({ symbol: 'D' }, { test, ...found, alternative });
}
