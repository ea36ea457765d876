import { readdirSync, readFileSync } from 'node:fs';
import { vec } from 'corvec';
import { expect, test } from 'vitest';
import { dataPath } from '../support/data.js';

/** The mean and standard deviation of the doubles themselves, in integer arithmetic. */
function exactStatistics(x) {
  const scaled = x.map((value) => BigInt(value * 2 ** 80));
  const n = BigInt(x.length);
  const sum = scaled.reduce((total, value) => total + value);
  const squares = scaled.reduce((total, value) => total + value * value, 0n);
  return {
    mean: Number(sum / n) / 2 ** 80,
    std: Math.sqrt(Number((n * squares - sum * sum) / (n * (n - 1n)))) / 2 ** 80,
  };
}

test.each(readdirSync(dataPath('nist-univariate')))(
  '%s matches as closely as doubles allow',
  (file) => {
    const text = readFileSync(dataPath(`nist-univariate/${file}`), 'latin1');
    const certified = {
      mean: Number(/ybar:\s*(\S+)/.exec(text)[1]),
      std: Number(/\ss:\s*(\S+)/.exec(text)[1]),
    };
    const x = text
      .split(/Data:\s+Y\s*\n.*\n/)
      .at(-1)
      .trim()
      .split(/\s+/)
      .map(Number);
    const exact = exactStatistics(x);

    expect(vec.mean(x)).toBe(exact.mean);
    expect(vec.std(x)).toBeNear(exact.std, 2 * Number.EPSILON * exact.std);
    // The certified values have 15 digits, and rounding the input to double moves them further.
    expect(vec.mean(x)).toBeNear(certified.mean, 5e-15 * Math.abs(certified.mean));
    const inputRounding = Number.EPSILON * Math.abs(certified.mean);
    expect(vec.std(x)).toBeNear(certified.std, 5e-15 * certified.std + inputRounding / 2);
  },
);
