// Loops for vectors so short that the native call would cost more than the work.

/** Measured: up to this length, these loops win. */
export const SHORT = 128;

export type ShortLoop = (x: Float64Array, y: Float64Array, out: Float64Array) => void;

/**
 * Whether `out` can be written while `x` is read. Views of one buffer that start at the same byte
 * are the same elements, so only their offsets are compared: reading `buffer` is slow.
 */
export function isSafe(out: Float64Array, x: Float64Array): boolean {
  return out === x || out.byteOffset === x.byteOffset;
}

export const add: ShortLoop = (x, y, out) => {
  const n = x.length;
  let i = 0;
  for (; i < n - 3; i += 4) {
    out[i] = x[i] + y[i];
    out[i + 1] = x[i + 1] + y[i + 1];
    out[i + 2] = x[i + 2] + y[i + 2];
    out[i + 3] = x[i + 3] + y[i + 3];
  }
  for (; i < n; i++) out[i] = x[i] + y[i];
};

export const sub: ShortLoop = (x, y, out) => {
  const n = x.length;
  let i = 0;
  for (; i < n - 3; i += 4) {
    out[i] = x[i] - y[i];
    out[i + 1] = x[i + 1] - y[i + 1];
    out[i + 2] = x[i + 2] - y[i + 2];
    out[i + 3] = x[i + 3] - y[i + 3];
  }
  for (; i < n; i++) out[i] = x[i] - y[i];
};

export const mul: ShortLoop = (x, y, out) => {
  const n = x.length;
  let i = 0;
  for (; i < n - 3; i += 4) {
    out[i] = x[i] * y[i];
    out[i + 1] = x[i + 1] * y[i + 1];
    out[i + 2] = x[i + 2] * y[i + 2];
    out[i + 3] = x[i + 3] * y[i + 3];
  }
  for (; i < n; i++) out[i] = x[i] * y[i];
};

export const div: ShortLoop = (x, y, out) => {
  const n = x.length;
  let i = 0;
  for (; i < n - 3; i += 4) {
    out[i] = x[i] / y[i];
    out[i + 1] = x[i + 1] / y[i + 1];
    out[i + 2] = x[i + 2] / y[i + 2];
    out[i + 3] = x[i + 3] / y[i + 3];
  }
  for (; i < n; i++) out[i] = x[i] / y[i];
};

export function sum(x: Float64Array): number {
  const n = x.length;
  let total = 0;
  let i = 0;
  for (; i < n - 3; i += 4) total += x[i] + x[i + 1] + (x[i + 2] + x[i + 3]);
  for (; i < n; i++) total += x[i];
  return total;
}

export function dot(x: Float64Array, y: Float64Array): number {
  const n = x.length;
  let total = 0;
  let i = 0;
  for (; i < n - 3; i += 4)
    total += x[i] * y[i] + x[i + 1] * y[i + 1] + (x[i + 2] * y[i + 2] + x[i + 3] * y[i + 3]);
  for (; i < n; i++) total += x[i] * y[i];
  return total;
}
