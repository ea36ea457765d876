// A transfer function b(z)/a(z), held as b and then a, padded to one length and with a[0] = 1.
import { fail } from '../../runtime/errors.js';
import { copyOf } from '../../runtime/vectors.js';
import { checkAllFinite } from '../../vector/finite.js';
import { asSignal } from '../operands.js';

/** The test of stability is quadratic in this, and runs on the calling thread. */
const MAX_DENOMINATOR = 2 ** 14;

/** Copies of b and a, divided by a[0]. */
export function checkRatio(numerator: unknown, denominator: unknown): Float64Array[] {
  const [b, a] = [copyOf(asSignal(numerator, 'b'), 'b'), copyOf(asSignal(denominator, 'a'), 'a')];
  if (a.length > MAX_DENOMINATOR)
    fail('ERR_TOO_LARGE', `a has ${a.length} coefficients; the limit is ${MAX_DENOMINATOR}`);
  const scaled = [checkAllFinite(b, 'b'), checkAllFinite(a, 'a')].map((part) =>
    part.map((value) => value / a[0]),
  );
  if (scaled.every((part) => part.every(Number.isFinite))) return scaled;
  fail('ERR_INVALID_VALUE', 'a[0] must not be 0');
}

export function joinRatio(b: Float64Array, a: Float64Array): Float64Array {
  const size = Math.max(b.length, a.length);
  const values = new Float64Array(2 * size);
  values.set(b);
  values.set(a, size);
  return values;
}

/** The Schur-Cohn test: each reflection coefficient must be below 1 in magnitude. */
export function isStableRatio(values: Float64Array): boolean {
  const a = values.slice(values.length / 2);
  for (let order = a.length - 1; order > 0; order--) {
    const reflection = a[order];
    if (!(Math.abs(reflection) < 1)) return false;
    const rest = (1 - reflection) * (1 + reflection);
    for (let i = 1, j = order - 1; i <= j && reflection !== 0; i++, j--)
      [a[i], a[j]] = [(a[i] - reflection * a[j]) / rest, (a[j] - reflection * a[i]) / rest];
  }
  return true;
}

/** The delays of a stable filter after an input of `level` for ever. */
export function settledRatio(values: Float64Array, level: number): Float64Array {
  const size = values.length / 2;
  const [b, a] = [values.subarray(0, size), values.subarray(size)];
  const total = (part: Float64Array) => part.reduce((sum, value) => sum + value);
  const output = (level * total(b)) / total(a);
  const state = new Float64Array(size - 1);
  for (let k = size - 1, sum = 0; k > 0; k--) state[k - 1] = sum += b[k] * level - a[k] * output;
  return state;
}
