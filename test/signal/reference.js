// Definitions as plain loops, which owe nothing to corvec.
import { uniform } from '../support/data.js';

export const noise = (n, seed = 1) => uniform(n, seed, -1, 1);

export const listOf = (length, entry) => Float64Array.from({ length }, (_, i) => entry(i));

/** A sum without rounding errors to speak of. */
export function exactSum(count, term) {
  let [high, low] = [0, 0];
  for (let i = 0; i < count; i++) {
    const value = term(i);
    const sum = high + value;
    low += high - (sum - (sum - high)) + (value - (sum - high));
    high = sum;
  }
  return high + low;
}

/** The transform of an interleaved complex vector at these frequencies, or at all. */
export function dft(z, frequencies = listOf(z.length / 2, (k) => k), sign = -1) {
  const n = z.length / 2;
  const angles = listOf(n, (j) => (sign * 2 * Math.PI * (2 * j > n ? j - n : j)) / n);
  const [cos, sin] = [angles.map(Math.cos), angles.map(Math.sin)];
  return Float64Array.from(
    [...frequencies].flatMap((k) => [
      exactSum(n, (j) => z[2 * j] * cos[(j * k) % n] - z[2 * j + 1] * sin[(j * k) % n]),
      exactSum(n, (j) => z[2 * j] * sin[(j * k) % n] + z[2 * j + 1] * cos[(j * k) % n]),
    ]),
  );
}

export function withImaginary(x, length = x.length) {
  const z = new Float64Array(2 * length);
  for (let i = 0; i < Math.min(length, x.length); i++) z[2 * i] = x[i];
  return z;
}

/** The norm of the difference over that of the right answer. */
export function relativeError(got, wanted) {
  if (got.length !== wanted.length) return Infinity;
  let [error, size] = [0, 0];
  for (let i = 0; i < got.length; i++) {
    error += (got[i] - wanted[i]) ** 2;
    size += wanted[i] ** 2;
  }
  return Math.sqrt(error / size);
}

export function convolution(x, h) {
  const y = new Float64Array(x.length + h.length - 1);
  for (let i = 0; i < x.length; i++) for (let k = 0; k < h.length; k++) y[i + k] += x[i] * h[k];
  return y;
}
