// The correlation of two vectors.
import { checkChoice } from '../runtime/check.js';
import { fail } from '../runtime/errors.js';
import { type Steps, together } from '../runtime/steps.js';
import * as vec from '../vector/functions.js';
import { rankSteps } from '../vector/order.js';
import { asPairs } from './samples.js';

/** Less its mean, and of length 1. */
function direction(x: Float64Array, name: string): Float64Array {
  if (vec.min(x) === vec.max(x))
    fail('ERR_INVALID_VALUE', `${name} is constant, so it has no correlation`);
  const centered = vec.sub(x, vec.mean(x));
  // The mean is rounded, which matters where it dwarfs the spread.
  vec.sub(centered, vec.mean(centered), centered);
  const length = vec.norm(centered);
  if (!(length < Infinity)) fail('ERR_OVERFLOW', `the spread of ${name} overflows`);
  return vec.div(centered, length, centered);
}

/** `unexplained` is 1 − r², without the cancellation of that near ±1. */
export function* pairCorrelationSteps(
  x: unknown,
  y: unknown,
  { method = 'pearson', skipNaN }: { method?: unknown; skipNaN?: unknown },
  minLength: number,
): Steps<{ correlation: number; unexplained: number; count: number; isRanked: boolean }> {
  const isRanked = checkChoice(method, 'method', ['pearson', 'spearman']) === 'spearman';
  const pair = asPairs(x, y, { skipNaN, minLength, allowsInfinity: isRanked });
  const [first, second] = isRanked ? yield* together(pair.map(rankSteps)) : pair;
  const [u, v] = [direction(first, 'x'), direction(second, 'y')];
  const product = vec.dot(u, v);
  // For unit vectors, |u ∓ v|² = 2·(1 − |r|).
  const gap = vec.normSquared(vec.axpy(product < 0 ? 1 : -1, u, v)) / 2;
  const correlation = gap < 0.25 ? Math.sign(product) * (1 - gap) : product;
  return { correlation, unexplained: gap * (2 - gap), count: u.length, isRanked };
}
