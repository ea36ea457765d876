import fc from 'fast-check';
import { expect } from 'vitest';

process.execPath = process.env.CORVEC_TEST_NODE ?? process.execPath;
fc.configureGlobal({ seed: 20260101 });

const flat = (value) =>
  typeof value === 'number' ? [value] : Array.isArray(value) ? value.flat() : (value.data ?? value);

expect.extend({
  /** For a function that throws, or the error of a rejected promise. */
  toFailWith(subject, code, text = '') {
    let error = subject;
    try {
      if (typeof subject === 'function') error = `no error, and the result ${subject()}`;
    } catch (thrown) {
      error = thrown;
    }
    const isMatch =
      text instanceof RegExp ? text.test(error?.message) : error?.message?.includes(text);
    return {
      pass: error?.code === code && isMatch,
      message: () =>
        `expected ${code} mentioning ${text}, but got ${error?.code}: ${error?.stack ?? error}`,
    };
  },

  /** Compares numbers, vectors or matrices entry by entry, within an absolute tolerance. */
  toBeNear(subject, expected, tolerance) {
    const [got, wanted] = [flat(subject), flat(expected)];
    if (got.length !== wanted.length) {
      return {
        pass: false,
        message: () => `expected ${wanted.length} entries, but got ${got.length}`,
      };
    }
    const i = got.findIndex(
      (value, i) => !Object.is(value, wanted[i]) && !(Math.abs(value - wanted[i]) <= tolerance),
    );
    return {
      pass: i < 0,
      message: () => `entry ${i} is ${got[i]}, not within ${tolerance} of ${wanted[i]}`,
    };
  },
});
