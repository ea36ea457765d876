// biome-ignore-all lint/complexity/noArguments: a rest parameter would hide the count that strict() reads
import type { MatrixLike } from '../../matrix/operands.js';
import type { AnyVector } from '../../runtime/arrays.js';
import { type AsyncOptions, run, runAsync } from '../../runtime/steps.js';
import type { SkipOptions } from '../../vector/reduce.js';
import type { Distribution } from '../distributions/distribution.js';
import { adjustSteps } from './adjust.js';
import { correlationTestSteps } from './correlation.js';
import { chiSquaredTest, fisherExactSteps } from './counts.js';
import { kolmogorovSmirnovSteps } from './kolmogorov-smirnov.js';
import { anovaSteps, tTestSteps } from './means.js';
import { mannWhitneySteps, wilcoxonSteps } from './ranks.js';
import type {
  AdjustOptions,
  AlternativeOptions,
  AnovaResult,
  ChiSquaredOptions,
  ChiSquaredResult,
  CorrelationTestOptions,
  CorrelationTestResult,
  DirectedTestResult,
  RankTestResult,
  TestOptions,
  TTestOptions,
  TTestResult,
} from './types.js';

type Samples = readonly AnyVector[] | Readonly<Record<string, AnyVector>>;
type Reference = AnyVector | Distribution | ((x: number) => number);

/** Only a y that is left out means 0. One that is undefined is more likely a misspelt column. */
const orZero = (y: unknown, argumentCount: number) => (argumentCount < 2 ? 0 : y);

/**
 * Tests whether two means differ, by Welch's t test, which allows unequal variances. If y is a number,
 * or 0 if left out, it tests the mean of x against that.
 *
 * @example
 * const { estimate, degreesOfFreedom } = hypothesis.tTest([5, 6, 7], [1, 2, 3]);
 * [estimate, degreesOfFreedom]; // [4, 4]
 * hypothesis.tTest([2, 4], 2).pValue; // 0.5
 * hypothesis.tTest([3, 7], [2, 4], { paired: true }).statistic; // 2
 */
export function tTest(x: AnyVector, y?: AnyVector | number, options?: TTestOptions): TTestResult {
  return run(tTestSteps(x, orZero(y, arguments.length), options));
}

/**
 * `tTest` off the event loop.
 *
 * @example
 * (await hypothesis.tTestAsync([2, 4], 2)).statistic; // 1
 */
export function tTestAsync(
  x: AnyVector,
  y?: AnyVector | number,
  options?: TTestOptions & AsyncOptions,
): Promise<TTestResult> {
  return runAsync(tTestSteps(x, orZero(y, arguments.length), options), options);
}

/**
 * Tests whether the values of one sample tend to be above those of another. The statistic counts the
 * pairs in which x is above y. The p value is exact if a sample has up to 8 values and nothing is tied.
 *
 * @example
 * const { statistic, pValue } = hypothesis.mannWhitney([4, 5, 6], [1, 2, 3]);
 * [statistic, pValue]; // [9, 0.1]
 */
export function mannWhitney(x: AnyVector, y: AnyVector, options?: TestOptions): RankTestResult {
  return run(mannWhitneySteps(x, y, options));
}

/**
 * `mannWhitney` off the event loop.
 *
 * @example
 * (await hypothesis.mannWhitneyAsync([1, 2], [3, 4, 5], { alternative: 'less' })).pValue; // 0.1
 */
export function mannWhitneyAsync(
  x: AnyVector,
  y: AnyVector,
  options?: TestOptions & AsyncOptions,
): Promise<RankTestResult> {
  return runAsync(mannWhitneySteps(x, y, options), options);
}

/**
 * The signed-rank test of whether the paired differences x − y are symmetric about zero. y may be a
 * number, and is 0 if left out. The p value is exact for up to 50 pairs, or 13 if there are ties or zeros.
 *
 * @example
 * hypothesis.wilcoxon([2, 4, 6, 8], [1, 2, 3, 4]).pValue; // 0.125
 */
export function wilcoxon(
  x: AnyVector,
  y?: AnyVector | number,
  options?: TestOptions,
): RankTestResult {
  return run(wilcoxonSteps(x, orZero(y, arguments.length), options));
}

/**
 * `wilcoxon` off the event loop.
 *
 * @example
 * (await hypothesis.wilcoxonAsync([1, 2, 3], 0, { alternative: 'greater' })).pValue; // 0.125
 */
export function wilcoxonAsync(
  x: AnyVector,
  y?: AnyVector | number,
  options?: TestOptions & AsyncOptions,
): Promise<RankTestResult> {
  return runAsync(wilcoxonSteps(x, orZero(y, arguments.length), options), options);
}

/**
 * The one-way analysis of variance, which tests whether groups of equal variance have the same mean.
 * It takes a list of vectors, or vectors by name.
 *
 * @example
 * const { statistic, degreesOfFreedom } = hypothesis.anova([[1, 2, 3], [2, 3, 4], [3, 4, 5]]);
 * statistic; // 3
 * degreesOfFreedom; // [2, 6]
 */
export function anova(groups: Samples, options?: SkipOptions): AnovaResult {
  return run(anovaSteps(groups, options));
}

/**
 * `anova` off the event loop.
 *
 * @example
 * (await hypothesis.anovaAsync({ a: [1, 3], b: [5, 7] })).statistic; // 8
 */
export function anovaAsync(
  groups: Samples,
  options?: SkipOptions & AsyncOptions,
): Promise<AnovaResult> {
  return runAsync(anovaSteps(groups, options), options);
}

/**
 * Pearson's χ² test of whether the rows and the columns of a table of counts are independent. A 2×2
 * table gets Yates's correction. A vector of counts is tested against `expected`.
 *
 * @example
 * hypothesis.chiSquared([[15, 5], [5, 15]]).statistic; // 8.1
 * hypothesis.chiSquared([30, 10], { expected: [0.5, 0.5] }).statistic; // 10
 */
export function chiSquared(
  table: MatrixLike,
  options?: Pick<ChiSquaredOptions, 'correction'>,
): ChiSquaredResult;
export function chiSquared(
  counts: AnyVector,
  options?: Pick<ChiSquaredOptions, 'expected'>,
): ChiSquaredResult<Float64Array>;
export function chiSquared(table: unknown, options?: ChiSquaredOptions): ChiSquaredResult<unknown> {
  return chiSquaredTest(table, options);
}

/**
 * Fisher's exact test of a 2×2 table of counts. The statistic is the table's odds ratio.
 *
 * @example
 * const { statistic, pValue } = hypothesis.fisherExact([[3, 1], [1, 3]]);
 * [statistic, pValue]; // [9, 34 / 70]
 */
export function fisherExact(table: MatrixLike, options?: AlternativeOptions): DirectedTestResult {
  return run(fisherExactSteps(table, options));
}

/**
 * `fisherExact` off the event loop.
 *
 * @example
 * (await hypothesis.fisherExactAsync([[3, 0], [0, 3]], { alternative: 'greater' })).pValue; // 0.05
 */
export function fisherExactAsync(
  table: MatrixLike,
  options?: AlternativeOptions & AsyncOptions,
): Promise<DirectedTestResult> {
  return runAsync(fisherExactSteps(table, options), options);
}

/**
 * Tests whether x comes from the same distribution as the sample y, or from a continuous distribution,
 * which may be given as its cumulative function. As in SciPy, `alternative` is about those functions:
 * `'greater'` is that x's lies above y's, so that the values of x tend to be the smaller.
 *
 * @example
 * hypothesis.kolmogorovSmirnov([1, 2, 3], [4, 5, 6]).pValue; // 0.1
 * hypothesis.kolmogorovSmirnov([0.1, 0.2], distributions.uniform()).statistic; // 0.8
 */
export function kolmogorovSmirnov(
  x: AnyVector,
  y: Reference,
  options?: TestOptions,
): RankTestResult {
  return run(kolmogorovSmirnovSteps(x, y, options));
}

/**
 * `kolmogorovSmirnov` off the event loop.
 *
 * @example
 * (await hypothesis.kolmogorovSmirnovAsync([0.25], (x) => x)).pValue; // 0.5
 */
export function kolmogorovSmirnovAsync(
  x: AnyVector,
  y: Reference,
  options?: TestOptions & AsyncOptions,
): Promise<RankTestResult> {
  return runAsync(kolmogorovSmirnovSteps(x, y, options), options);
}

/**
 * Tests whether two variables are correlated. The statistic is Pearson's correlation, or Spearman's.
 *
 * @example
 * const { statistic, pValue } = hypothesis.correlation([1, 2, 3, 4], [1, 3, 2, 4]);
 * [statistic, pValue]; // [0.8, 0.2]
 */
export function correlation(
  x: AnyVector,
  y: AnyVector,
  options?: CorrelationTestOptions,
): CorrelationTestResult {
  return run(correlationTestSteps(x, y, options));
}

/**
 * `correlation` off the event loop.
 *
 * @example
 * (await hypothesis.correlationAsync([1, 2, 3], [1, 900, 8], { method: 'spearman' })).statistic; // 0.5
 */
export function correlationAsync(
  x: AnyVector,
  y: AnyVector,
  options?: CorrelationTestOptions & AsyncOptions,
): Promise<CorrelationTestResult> {
  return runAsync(correlationTestSteps(x, y, options), options);
}

/**
 * Adjusts the p values of several tests, and keeps their order. Holm's method, the default, limits the
 * probability of any false rejection, and Benjamini and Hochberg's the expected fraction of them.
 *
 * @example
 * hypothesis.adjust([0.01, 0.04, 0.03]); // Float64Array [0.03, 0.06, 0.06]
 * hypothesis.adjust([0.01, 0.04, 0.03], { method: 'benjamini-hochberg' }); // Float64Array [0.03, 0.04, 0.04]
 */
export function adjust(pValues: AnyVector, options?: AdjustOptions): Float64Array {
  return run(adjustSteps(pValues, options));
}

/**
 * `adjust` off the event loop.
 *
 * @example
 * await hypothesis.adjustAsync([0.01, 0.6], { method: 'bonferroni' }); // Float64Array [0.02, 1]
 */
export function adjustAsync(
  pValues: AnyVector,
  options?: AdjustOptions & AsyncOptions,
): Promise<Float64Array> {
  return runAsync(adjustSteps(pValues, options), options);
}
