// The χ² tests and Fisher's exact test.
import { reduceLines } from '../../matrix/lines.js';
import { type Matrix, toMatrix } from '../../matrix/matrix.js';
import { asDense64, emptyDense, isMatrixLike } from '../../matrix/operands.js';
import { checkBoolean, checkOptions } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, call, type Steps } from '../../runtime/steps.js';
import { asFloat64 } from '../../runtime/vectors.js';
import { checkAllFinite } from '../../vector/finite.js';
import * as vec from '../../vector/functions.js';
import { chiSquared } from '../distributions/functions.js';
import { native } from './native.js';
import { checkAlternative, resultOf } from './result.js';
import type {
  AlternativeOptions,
  ChiSquaredOptions,
  ChiSquaredResult,
  DirectedTestResult,
} from './types.js';

type F64 = Float64Array;

/** Beyond this, rounding errors could hide which of two tables is the likelier. */
const MAX_FISHER_TOTAL = 1e10;
/** How closely the expected counts must add up to the total, or probabilities to 1. */
const SUM_TOLERANCE = 1e-8;

function checkCounts(counts: F64, name: string, place = (k: number) => `[${k}]`): F64 {
  const k = checkAllFinite(counts, name, place).findIndex((count) => count < 0);
  if (k >= 0)
    fail('ERR_INVALID_VALUE', `${name}${place(k)} must be 0 or more, but is ${counts[k]}`);
  if (vec.sum(counts) === Infinity) fail('ERR_OVERFLOW', `the sum of ${name} overflows`);
  return counts;
}

/** A table of counts with its margins, none of which is zero. */
function checkTable(value: unknown) {
  const table = asDense64(value, 'table');
  const { rows, cols, data } = table;
  if (rows < 2 || cols < 2)
    fail(
      'ERR_DIMENSION',
      `table must have at least 2 rows and 2 columns, but is ${rows}×${cols}; hypothesis.chiSquared takes one row of counts as a vector`,
    );
  checkCounts(data, 'table', (k) => `(${Math.floor(k / cols)}, ${k % cols})`);
  const [rowSums, columnSums] = [true, false].map((byRow) => {
    const sums = reduceLines(table, 'sum', { byRow });
    if (sums.includes(0))
      fail(
        'ERR_EMPTY',
        `${byRow ? 'row' : 'column'} ${sums.indexOf(0)} of table is empty: its counts are all zero`,
      );
    return sums;
  });
  return { rows, cols, data, rowSums, columnSums, total: vec.sum(rowSums) };
}

function pearsonResult<Counts>(
  test: string,
  counts: F64,
  means: F64,
  shrinkage: number,
  degreesOfFreedom: number,
  expected: Counts,
) {
  const distances = vec.maximum(vec.sub(vec.abs(vec.sub(counts, means)), shrinkage), 0);
  const statistic = vec.dot(distances, vec.div(distances, means));
  const pValue = chiSquared(degreesOfFreedom).survival(statistic);
  return resultOf({ symbol: 'χ²' }, { test, statistic, pValue, degreesOfFreedom, expected });
}

function independence(table: unknown, isCorrected: boolean): ChiSquaredResult {
  const { rows, cols, data, rowSums, columnSums, total } = checkTable(table);
  const expected = toMatrix(emptyDense(rows, cols));
  for (let i = 0; i < rows; i++)
    expected.data.set(vec.mul(columnSums, rowSums[i] / total), i * cols);
  const freedom = (rows - 1) * (cols - 1);
  const isYates = isCorrected && freedom === 1;
  const test = `χ² test of independence${isYates ? " with Yates's correction" : ''}`;
  return pearsonResult(test, data, expected.data, isYates ? 0.5 : 0, freedom, expected);
}

function goodnessOfFit(values: unknown, given: unknown): ChiSquaredResult<F64> {
  const counts = checkCounts(asFloat64(values, 'counts'), 'counts');
  const [n, total] = [counts.length, vec.sum(counts)];
  if (n < 2) fail('ERR_EMPTY', `counts must have at least 2 values, but has ${n}`);
  if (total === 0) fail('ERR_EMPTY', 'counts are all zero');
  const parts =
    given === undefined
      ? counts.map(() => 1 / n)
      : checkCounts(asFloat64(given, 'expected', n), 'expected');
  const sum = vec.sum(parts);
  if (parts.includes(0)) fail('ERR_INVALID_VALUE', `expected[${parts.indexOf(0)}] must be above 0`);
  if (![1, total].some((whole) => Math.abs(sum / whole - 1) <= SUM_TOLERANCE))
    fail(
      'ERR_INVALID_VALUE',
      `expected must add up to 1, or to the total of ${total}, but adds up to ${sum}`,
    );
  const expected = vec.mul(parts, total / sum);
  return pearsonResult('χ² test of goodness of fit', counts, expected, 0, n - 1, expected);
}

export function chiSquaredTest(
  table: unknown,
  options?: ChiSquaredOptions,
): ChiSquaredResult<Matrix | F64> {
  if (!isMatrixLike(table))
    return goodnessOfFit(table, checkOptions(options, ['expected']).expected);
  const { correction = true } = checkOptions(options, ['correction']);
  return independence(table, checkBoolean(correction, 'correction'));
}

export function* fisherExactSteps(
  table: unknown,
  options?: AlternativeOptions & AsyncOptions,
): Steps<DirectedTestResult> {
  const alternative = checkAlternative(
    checkOptions(options, ['alternative', 'signal']).alternative,
  );
  const { rows, cols, data, total } = checkTable(table);
  if (data.length > 4)
    fail(
      'ERR_DIMENSION',
      `table must be 2×2, but is ${rows}×${cols}; hypothesis.chiSquared takes larger ones`,
    );
  if (!data.every(Number.isInteger))
    fail('ERR_INVALID_VALUE', `table must hold whole counts, but holds ${data.join(', ')}`);
  if (total > MAX_FISHER_TOTAL)
    fail(
      'ERR_TOO_LARGE',
      `the counts add up to ${total}; the limit is ${MAX_FISHER_TOTAL}. Use hypothesis.chiSquared`,
    );
  const [a, b, c, d] = data;
  const [less, greater, both] = yield* call(native.fisherTails, a, b, c, d);
  return resultOf(
    { symbol: 'Odds ratio' },
    {
      test: "Fisher's exact test",
      statistic: (a * d) / (b * c),
      pValue: { less, greater, 'two-sided': both }[alternative],
      alternative,
    },
  );
}
