import { checkNumber } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';

/** The coverage of a confidence interval. */
export function checkLevel(level: unknown = 0.95): number {
  const coverage = checkNumber(level, 'level');
  if (coverage > 0 && coverage < 1) return coverage;
  fail('ERR_INVALID_VALUE', `level must be between 0 and 1, such as 0.95, but is ${coverage}`);
}
