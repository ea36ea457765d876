// The tests of Pearson's and Spearman's correlation.
import { checkOptions } from '../../runtime/check.js';
import type { AsyncOptions, Steps } from '../../runtime/steps.js';
import { normal, studentT } from '../distributions/functions.js';
import { checkLevel } from '../level.js';
import { pairCorrelationSteps } from '../pair-correlation.js';
import { checkAlternative, resultOf, symmetricInterval, symmetricPValue } from './result.js';
import type { CorrelationTestOptions, CorrelationTestResult } from './types.js';

export function* correlationTestSteps(
  x: unknown,
  y: unknown,
  options?: CorrelationTestOptions & AsyncOptions,
): Steps<CorrelationTestResult> {
  const given = checkOptions(options, ['method', 'alternative', 'level', 'skipNaN', 'signal']);
  const [alternative, level] = [checkAlternative(given.alternative), checkLevel(given.level)];
  const {
    correlation: r,
    unexplained,
    count,
    isRanked,
  } = yield* pairCorrelationSteps(x, y, given, 3);
  const degreesOfFreedom = count - 2;
  const t = r * Math.sqrt(degreesOfFreedom / unexplained);
  // Fisher's transformation. For ranks, its variance is that of Bonett and Wright (2000).
  const error = Math.sqrt((isRanked ? 1 + r ** 2 / 2 : 1) / (count - 3));
  const { lower, upper } =
    count > 3
      ? symmetricInterval(normal(), Math.atanh(r), error, level, alternative)
      : { lower: -Infinity, upper: Infinity };
  return resultOf(
    { symbol: isRanked ? 'ρ' : 'r', level },
    {
      test: `${isRanked ? "Spearman's" : "Pearson's"} correlation`,
      statistic: r,
      pValue: symmetricPValue(studentT(degreesOfFreedom), t, alternative),
      alternative,
      degreesOfFreedom,
      confidenceInterval: { lower: Math.tanh(lower), upper: Math.tanh(upper) },
    },
  );
}
