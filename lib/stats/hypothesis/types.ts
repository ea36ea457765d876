import type { Matrix } from '../../matrix/matrix.js';
import type { AnyVector } from '../../runtime/arrays.js';
import type { CorrelationOptions } from '../covariance.js';

/** What a test looks for. `'less'` is that x is below y, or that a correlation is negative. */
export type Alternative = 'two-sided' | 'less' | 'greater';

/** Options of the tests that have a direction. */
export interface AlternativeOptions {
  /** `'two-sided'` by default. */
  alternative?: Alternative;
}

/** Options of the tests on samples. */
export interface TestOptions extends AlternativeOptions {
  /** Leaves out NaN, which is otherwise an error. Of paired values, both go. */
  skipNaN?: boolean;
}

/** Options of `hypothesis.tTest`. */
export interface TTestOptions extends TestOptions {
  /** Tests the differences x[i] − y[i]. */
  paired?: boolean;
  /** Pools the variances, as Student's test does. The default is Welch's test, which does not. */
  equalVariance?: boolean;
  /** Of the confidence interval; 0.95 by default. */
  level?: number;
}

/** Options of `hypothesis.correlation`. */
export interface CorrelationTestOptions extends TestOptions, CorrelationOptions {
  /** Of the confidence interval; 0.95 by default. */
  level?: number;
}

/** Options of `hypothesis.chiSquared`. */
export interface ChiSquaredOptions {
  /** For a 2×2 table, Yates's continuity correction; true by default. */
  correction?: boolean;
  /** For a vector, the expected counts or probabilities; all equal by default. */
  expected?: AnyVector;
}

/** Options of `hypothesis.adjust`. */
export interface AdjustOptions {
  /** `'holm'` by default. */
  method?: 'holm' | 'benjamini-hochberg' | 'bonferroni';
}

/** What every test returns. It prints as a short report. */
export interface TestResult {
  /** The name of the test. */
  readonly test: string;
  readonly statistic: number;
  readonly pValue: number;
}

/** What the tests that have a direction return. */
export interface DirectedTestResult extends TestResult {
  readonly alternative: Alternative;
}

/** What the rank tests and the Kolmogorov-Smirnov test return. */
export interface RankTestResult extends DirectedTestResult {
  /** How the p value was found. */
  readonly method: 'exact' | 'asymptotic';
}

/** What `hypothesis.tTest` returns. */
export interface TTestResult extends DirectedTestResult {
  readonly degreesOfFreedom: number;
  /** The mean of x less that of y. With one sample, it is the mean of x. */
  readonly estimate: number;
  readonly standardError: number;
  /** For the estimate. One end is infinite in a one-sided test. */
  readonly confidenceInterval: { lower: number; upper: number };
}

/** What `hypothesis.correlation` returns. The statistic is the correlation. */
export interface CorrelationTestResult extends DirectedTestResult {
  readonly degreesOfFreedom: number;
  readonly confidenceInterval: { lower: number; upper: number };
}

/** What `hypothesis.anova` returns. */
export interface AnovaResult extends TestResult {
  readonly degreesOfFreedom: [between: number, within: number];
}

/** What `hypothesis.chiSquared` returns. */
export interface ChiSquaredResult<Counts = Matrix> extends TestResult {
  readonly degreesOfFreedom: number;
  /** The counts that the null hypothesis expects. */
  readonly expected: Counts;
}
