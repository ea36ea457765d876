// The t tests and the analysis of variance.
import { checkBoolean, checkFinite, checkOptions } from '../../runtime/check.js';
import { fail, failType } from '../../runtime/errors.js';
import { type AsyncOptions, call, type Steps, together } from '../../runtime/steps.js';
import { isRecord } from '../../runtime/vectors.js';
import * as vec from '../../vector/functions.js';
import { native } from '../../vector/native.js';
import type { SkipOptions } from '../../vector/reduce.js';
import { f, studentT } from '../distributions/functions.js';
import { checkLevel } from '../level.js';
import { asPairs, asSample } from '../samples.js';
import { checkAlternative, resultOf, symmetricInterval, symmetricPValue } from './result.js';
import type { AnovaResult, TTestOptions, TTestResult } from './types.js';

interface Moments {
  count: number;
  mean: number;
  /** The root of the sum of squares about the mean. The sum itself would overflow sooner. */
  spread: number;
}

function* momentSteps(x: Float64Array): Steps<Moments> {
  const count = x.length;
  const [mean, std] = yield* together([call(native.mean, x), call(native.spread, x, 0, true)]);
  return { count, mean, spread: std * Math.sqrt(count) };
}

/** The standard deviation within the groups. Refuses one that could come from rounding values of this size. */
function pooledStd(groups: Moments[], constant: string, size = 0): number {
  const freedom = groups.reduce((sum, { count }) => sum + count - 1, 0);
  if (freedom === 0) fail('ERR_EMPTY', 'some group must have 2 values or more, to give a variance');
  const std = vec.norm(groups.map(({ spread }) => spread)) / Math.sqrt(freedom);
  const largest = groups.reduce((most, { mean }) => Math.max(most, Math.abs(mean)), size);
  if (!Number.isFinite(std)) fail('ERR_OVERFLOW', 'the variance overflows; use other units');
  if (std > Number.EPSILON * largest) return std;
  fail('ERR_INVALID_VALUE', `${constant}, so there is no variance to test against`);
}

interface Estimate {
  test: string;
  label: string;
  estimate: number;
  standardError: number;
  degreesOfFreedom: number;
}

function* oneSampleSteps(x: Float64Array, constant: string, size?: number) {
  const moments = yield* momentSteps(x);
  return {
    estimate: moments.mean,
    standardError: pooledStd([moments], constant, size) / Math.sqrt(moments.count),
    degreesOfFreedom: moments.count - 1,
  };
}

function* pairedSteps([x, y]: Float64Array[]): Steps<Estimate> {
  const size = (vec.norm(x) + vec.norm(y)) / Math.sqrt(x.length);
  const found = yield* oneSampleSteps(vec.sub(x, y), 'the differences x − y are constant', size);
  return { test: 'Paired t test', label: 'Mean difference', ...found };
}

function* twoSampleSteps(samples: Float64Array[], isPooled: boolean): Steps<Estimate> {
  const [x, y] = yield* together(samples.map(momentSteps));
  const std = pooledStd([x, y], 'x and y are both constant');
  const shared = { label: 'Difference of the means', estimate: x.mean - y.mean };
  if (isPooled)
    return {
      test: "Student's t test",
      ...shared,
      standardError: std * Math.sqrt(1 / x.count + 1 / y.count),
      degreesOfFreedom: x.count + y.count - 2,
    };
  const [a, b] = [x, y].map(({ count, spread }) => spread / Math.sqrt(count * (count - 1)));
  const standardError = Math.hypot(a, b);
  // The Welch-Satterthwaite equation.
  const degreesOfFreedom =
    1 / ((a / standardError) ** 4 / (x.count - 1) + (b / standardError) ** 4 / (y.count - 1));
  return { test: "Welch's t test", ...shared, standardError, degreesOfFreedom };
}

function* estimateSteps(x: unknown, y: unknown, options: TTestOptions): Steps<Estimate> {
  const isPaired = checkBoolean(options.paired ?? false, 'paired');
  const isPooled = checkBoolean(options.equalVariance ?? false, 'equalVariance');
  const rules = { skipNaN: options.skipNaN, minLength: isPooled ? 1 : 2 };
  if (isPaired && isPooled)
    fail('ERR_INVALID_VALUE', 'a paired test has one variance, so it takes no equalVariance');
  if (typeof y === 'number') {
    if (isPaired || isPooled)
      fail(
        'ERR_INVALID_VALUE',
        `${isPaired ? 'paired' : 'equalVariance'} needs two samples, but y is a number`,
      );
    const found = yield* oneSampleSteps(asSample(x, 'x', rules), 'x is constant');
    return { test: `One-sample t test against ${y}`, label: 'Mean', ...found };
  }
  if (isPaired) return yield* pairedSteps(asPairs(x, y, rules));
  return yield* twoSampleSteps([asSample(x, 'x', rules), asSample(y, 'y', rules)], isPooled);
}

export function* tTestSteps(
  x: unknown,
  y: unknown,
  options?: TTestOptions & AsyncOptions,
): Steps<TTestResult> {
  const given = checkOptions(options, [
    'paired',
    'equalVariance',
    'alternative',
    'level',
    'skipNaN',
    'signal',
  ]);
  const [alternative, level] = [checkAlternative(given.alternative), checkLevel(given.level)];
  const expected = typeof y === 'number' ? checkFinite(y, 'y') : 0;
  const { test, label, ...found } = yield* estimateSteps(x, y, given);
  const { estimate, standardError } = found;
  const [statistic, t] = [(estimate - expected) / standardError, studentT(found.degreesOfFreedom)];
  return resultOf(
    { symbol: 't', estimate: label, level },
    {
      test,
      statistic,
      pValue: symmetricPValue(t, statistic, alternative),
      alternative,
      ...found,
      confidenceInterval: symmetricInterval(t, estimate, standardError, level, alternative),
    },
  );
}

function namedGroups(groups: unknown): [name: string, values: unknown][] {
  if (Array.isArray(groups)) return Array.from(groups, (group, k) => [`groups[${k}]`, group]);
  if (!isRecord(groups)) failType('groups', 'a list of vectors, or vectors by name', groups);
  return Object.entries(groups).map(([name, group]) => [`groups.${name}`, group]);
}

export function* anovaSteps(
  groups: unknown,
  options?: SkipOptions & AsyncOptions,
): Steps<AnovaResult> {
  const { skipNaN } = checkOptions(options, ['skipNaN', 'signal']);
  const samples = namedGroups(groups).map(([name, group]) =>
    asSample(group, name, { skipNaN, minLength: 1 }),
  );
  if (samples.length < 2)
    fail('ERR_EMPTY', `there must be at least 2 groups, but there are ${samples.length}`);
  const moments = yield* together(samples.map(momentSteps));
  const within = pooledStd(moments, 'every group is constant');
  const weights = moments.map(({ count }) => count);
  const [total, groupCount] = [vec.sum(weights), weights.length];
  const means = moments.map(({ mean }) => mean);
  const between = vec.std(means, { weights, ddof: 0 }) * Math.sqrt(total / (groupCount - 1));
  const degreesOfFreedom: [number, number] = [groupCount - 1, total - groupCount];
  const statistic = (between / within) ** 2;
  return resultOf(
    { symbol: 'F' },
    {
      test: 'One-way analysis of variance',
      statistic,
      pValue: f(...degreesOfFreedom).survival(statistic),
      degreesOfFreedom,
    },
  );
}
