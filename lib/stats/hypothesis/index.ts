import { strict } from '../../runtime/surplus.js';
import * as functions from './functions.js';

/**
 * Hypothesis tests. Each result has a `statistic` and a `pValue`, and prints as a short report.
 *
 * @example
 * hypothesis.tTest([5, 6, 7], [1, 2, 3]).pValue < 0.01; // true
 */
export const hypothesis: typeof functions = strict({ ...functions });

export type {
  AdjustOptions,
  Alternative,
  AlternativeOptions,
  AnovaResult,
  ChiSquaredOptions,
  ChiSquaredResult,
  CorrelationTestOptions,
  CorrelationTestResult,
  DirectedTestResult,
  RankTestResult,
  TestOptions,
  TestResult,
  TTestOptions,
  TTestResult,
} from './types.js';
