// The adjustments of p values by Holm (1979), by Benjamini and Hochberg (1995), and by Bonferroni.
import { uninitialized } from '../../runtime/arrays.js';
import { checkChoice, checkOptions } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, lend, type Steps } from '../../runtime/steps.js';
import { copyOf } from '../../runtime/vectors.js';
import { checkAllFinite } from '../../vector/finite.js';
import { native } from '../../vector/native.js';
import type { AdjustOptions } from './types.js';

export function* adjustSteps(
  pValues: unknown,
  options?: AdjustOptions & AsyncOptions,
): Steps<Float64Array> {
  const { method = 'holm' } = checkOptions(options, ['method', 'signal']);
  checkChoice(method, 'method', ['holm', 'benjamini-hochberg', 'bonferroni']);
  const p = checkAllFinite(copyOf(pValues, 'pValues'), 'pValues');
  const [n, bad] = [p.length, p.findIndex((value) => value < 0 || value > 1)];
  if (bad >= 0) fail('ERR_OUT_OF_DOMAIN', `pValues[${bad}] must be from 0 to 1, but is ${p[bad]}`);
  if (method === 'bonferroni') return p.map((value) => Math.min(1, n * value));
  const order = uninitialized('int32', n);
  yield* lend([p, order], native.argsort, p, order);
  if (method === 'holm') {
    for (let k = 0, floor = 0; k < n; k++) {
      floor = Math.min(1, Math.max(floor, (n - k) * p[order[k]]));
      p[order[k]] = floor;
    }
  } else {
    for (let k = n - 1, ceiling = 1; k >= 0; k--) {
      ceiling = Math.min(ceiling, (n / (k + 1)) * p[order[k]]);
      p[order[k]] = ceiling;
    }
  }
  return p;
}
