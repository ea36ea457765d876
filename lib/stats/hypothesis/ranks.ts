// The Mann-Whitney and Wilcoxon tests. The switches from exact to asymptotic are SciPy's.
import { checkFinite, checkOptions } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, call, lend, type Steps } from '../../runtime/steps.js';
import * as vec from '../../vector/functions.js';
import { normal } from '../distributions/functions.js';
import { asPairs, asSample } from '../samples.js';
import { native } from './native.js';
import { checkAlternative, resultOf, symmetricPValue } from './result.js';
import type { Alternative, RankTestResult, TestOptions } from './types.js';

export const TEST_KEYS = ['alternative', 'skipNaN', 'signal'] as const;

/** Of the smaller sample. */
const MAX_EXACT_SAMPLE = 8;
/** Of the pairs, those without a difference included. */
const MAX_EXACT_PAIRS = 50;
const MAX_EXACT_TIED_PAIRS = 13;

/**
 * For a statistic that is symmetric from 0 to `max`: the value at which its distribution function
 * gives the tail that is tested, and how many such tails count.
 */
function lowerTail(
  statistic: number,
  max: number,
  alternative: Alternative,
): [end: number, tails: number] {
  if (alternative === 'two-sided') return [Math.min(statistic, max - statistic), 2];
  return [alternative === 'less' ? statistic : max - statistic, 1];
}

/** The recurrence loses digits past the middle, so the upper half comes from the symmetry. */
function* mannWhitneyCdfSteps(m: number, n: number, u: number): Steps<number> {
  const cdf = (end: number) => call(native.mannWhitneyCdf, Math.min(m, n), Math.max(m, n), end);
  if (2 * u <= m * n) return yield* cdf(u);
  return u === m * n ? 1 : 1 - (yield* cdf(m * n - u - 1));
}

export function* mannWhitneySteps(
  x: unknown,
  y: unknown,
  options?: TestOptions & AsyncOptions,
): Steps<RankTestResult> {
  const given = checkOptions(options, TEST_KEYS);
  const alternative = checkAlternative(given.alternative);
  const rules = { skipNaN: given.skipNaN, minLength: 1, allowsInfinity: true };
  const [first, second] = [asSample(x, 'x', rules), asSample(y, 'y', rules)];
  const [m, n, total] = [first.length, second.length, first.length + second.length];
  const equalsFirst = (value: number) => value === first[0];
  if (first.every(equalsFirst) && second.every(equalsFirst))
    fail('ERR_INVALID_VALUE', `x and y are constant and equal, so their ranks are all tied`);
  const [statistic, ties] = yield* call(native.compareSamples, first, second);
  const [end, tails] = lowerTail(statistic, m * n, alternative);
  const isExact = ties === 0 && Math.min(m, n) <= MAX_EXACT_SAMPLE;
  const variance = ((m * n) / 12) * (total + 1 - ties / (total * (total - 1)));
  const tail = isExact
    ? yield* mannWhitneyCdfSteps(m, n, end)
    : normal().cdf((end + 0.5 - (m * n) / 2) / Math.sqrt(variance));
  return resultOf(
    { symbol: 'U' },
    {
      test: 'Mann-Whitney test',
      statistic,
      pValue: tails * tail,
      alternative,
      method: isExact ? 'exact' : 'asymptotic',
    },
  );
}

/** The fraction of all choices of signs whose positive ranks add up to no more than `end`. */
function signedRankCdf(ranks: Float64Array, end: number): number {
  // Ranks are multiples of a half.
  const counts = new Float64Array(2 * end + 1);
  counts[0] = 1;
  for (const rank of ranks) {
    for (let sum = 2 * end; sum >= 2 * rank; sum--) counts[sum] += counts[sum - 2 * rank];
  }
  return vec.sum(counts) / 2 ** ranks.length;
}

export function* wilcoxonSteps(
  x: unknown,
  y: unknown,
  options?: TestOptions & AsyncOptions,
): Steps<RankTestResult> {
  const given = checkOptions(options, TEST_KEYS);
  const alternative = checkAlternative(given.alternative);
  const rules = { skipNaN: given.skipNaN, minLength: 1 };
  const [first, second] =
    typeof y === 'number' ? [asSample(x, 'x', rules), checkFinite(y, 'y')] : asPairs(x, y, rules);
  const differences = vec.sub(first, second);
  const [positive, ties, n] = yield* lend([differences], native.signedRanks, differences);
  if (n === 0) fail('ERR_INVALID_VALUE', 'the differences x − y are all zero, so none has a sign');
  const max = (n * (n + 1)) / 2;
  const [end, tails] = lowerTail(positive, max, alternative);
  const isPlain = ties === 0 && n === differences.length;
  const isExact = differences.length <= (isPlain ? MAX_EXACT_PAIRS : MAX_EXACT_TIED_PAIRS);
  const variance = (max * (2 * n + 1)) / 12 - ties / 48;
  return resultOf(
    { symbol: 'W' },
    {
      test: 'Wilcoxon signed-rank test',
      statistic: alternative === 'two-sided' ? end : positive,
      pValue: isExact
        ? tails * signedRankCdf(vec.rank(vec.abs(vec.filter(differences, differences))), end)
        : symmetricPValue(normal(), (positive - max / 2) / Math.sqrt(variance), alternative),
      alternative,
      method: isExact ? 'exact' : 'asymptotic',
    },
  );
}
