// Checks of the samples that tests and correlations take.
import { checkBoolean } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { asFloat64 } from '../runtime/vectors.js';
import * as vec from '../vector/functions.js';
import { native } from '../vector/native.js';

type F64 = Float64Array;

export interface SampleRules {
  skipNaN: unknown;
  minLength: number;
  /** Infinities have ranks, but no mean. */
  allowsInfinity?: boolean;
}

/** Columns of one length, by name. A row in which any has NaN is an error, or is skipped. */
export function asSamples(given: [name: string, value: unknown][], rules: SampleRules): F64[] {
  const skipsNaN = checkBoolean(rules.skipNaN ?? false, 'skipNaN');
  let columns: F64[] = [];
  for (const [name, value] of given) columns.push(asFloat64(value, name, columns[0]?.length));
  let isMissing: Uint8Array | undefined;
  for (const [k, column] of columns.entries()) {
    if (native.findNonFinite(column) === column.length) continue;
    const name = given[k][0];
    const nan = column.findIndex(Number.isNaN);
    if (nan >= 0 && !skipsNaN)
      fail('ERR_NOT_FINITE', `${name}[${nan}] is NaN; the option skipNaN leaves such values out`);
    const infinite = rules.allowsInfinity ? -1 : column.findIndex((x) => Math.abs(x) === Infinity);
    if (infinite >= 0)
      fail('ERR_NOT_FINITE', `${name}[${infinite}] must be finite, but is ${column[infinite]}`);
    isMissing = isMissing ? vec.logicalOr(vec.isNaN(column), isMissing) : vec.isNaN(column);
  }
  if (isMissing) {
    const kept = vec.nonzero(vec.logicalNot(isMissing));
    columns = columns.map((column) => vec.take(column, kept));
  }
  const [{ length }, { minLength }] = [columns[0], rules];
  if (length >= minLength) return columns;
  const names = given.map(([name]) => name).join(' and ');
  fail(
    'ERR_EMPTY',
    `${names} must have at least ${minLength} value${minLength > 1 ? 's' : ''}, but ${given.length > 1 ? 'have' : 'has'} ${length}${isMissing ? ' without NaN' : ''}`,
  );
}

export function asSample(value: unknown, name: string, rules: SampleRules): F64 {
  return asSamples([[name, value]], rules)[0];
}

export function asPairs(x: unknown, y: unknown, rules: SampleRules): F64[] {
  return asSamples(Object.entries({ x, y }), rules);
}
