import { createHash } from 'node:crypto';
import { histogram, Random, vec } from 'corvec';
import { expect, test } from 'vitest';
import { sameOnAnyThreads } from '../support/threads.js';

function philox(counter, key) {
  let [a, b, c, d] = counter.map(BigInt);
  const word = (value) => BigInt.asUintN(32, value);
  for (let round = 0n; round < 10n; round++) {
    const [left, right] = [a * 0xd2511f53n, c * 0xcd9e8d57n];
    const [k0, k1] = [
      word(BigInt(key[0]) + round * 0x9e3779b9n),
      word(BigInt(key[1]) + round * 0xbb67ae85n),
    ];
    [a, b, c, d] = [(right >> 32n) ^ b ^ k0, word(right), (left >> 32n) ^ d ^ k1, word(left)];
  }
  return [a, b, c, d].map(Number);
}

const fraction = (high, low) => (high * 2 ** 20 + (low >>> 12)) / 2 ** 52;

test("the reference generator gives Random123's published vectors", () => {
  const ones = 0xffffffff;
  expect(philox([0, 0, 0, 0], [0, 0])).toEqual([0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8]);
  expect(philox([ones, ones, ones, ones], [ones, ones])).toEqual([
    0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd,
  ]);
  expect(
    philox([0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344], [0xa4093822, 0x299f31d0]),
  ).toEqual([0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1]);
  expect(new Random(0).uniform()).toBe(fraction(0x6627e8d5, 0xe169c58d));
});

test('the streams follow the reference, across a carry in the counter', () => {
  const first = 2 ** 32 - 100;
  const make = () => new Random(0x299f31d0a4093822n, { stream: 9, position: 2 * first });
  const [uniform, normal] = [make().uniform(600), make().normal(600)];
  for (let k = 0; k < 300; k++) {
    const block = (kind) =>
      philox(
        [(first + k) % 2 ** 32, Math.floor((first + k) / 2 ** 32), kind, 9],
        [0xa4093822, 0x299f31d0],
      );
    const [u, n] = [block(0), block(1)];
    expect(uniform.subarray(2 * k, 2 * k + 2)).toBeNear(
      [fraction(u[0], u[1]), fraction(u[2], u[3])],
      0,
    );
    const radius = Math.sqrt(-2 * Math.log(1 - fraction(n[0], n[1])));
    const angle = ((fraction(n[2], n[3]) - 0.5) * Math.PI) / 2;
    const pair = [radius * Math.cos(angle) * (n[3] & 1 ? -1 : 1), radius * Math.sin(angle)];
    expect(normal.subarray(2 * k, 2 * k + 2)).toBeNear(n[3] & 2 ? pair.reverse() : pair, 4e-15);
  }
});

test('one seed gives one stream, for any threads, SIMD level and split', async () => {
  const whole = sameOnAnyThreads(() => new Random(42).normal(100_001));
  // A change of this digest would change every user's seeded results.
  expect(createHash('sha256').update(whole).digest('hex').slice(0, 16)).toBe('7a8b126911ed74b7');
  const random = new Random(42);
  const parts = [
    [random.normal()],
    random.normalAsync(130),
    random.normal(7),
    random.normal(100_001 - 138),
  ];
  expect((await Promise.all(parts)).flatMap((part) => [...part])).toBeNear(whole, 0);
});

test('normal numbers fit their distribution out to five deviations', () => {
  const n = 2e7;
  const x = new Random(1).normal(n);
  const edges = [-Infinity, ...vec.linspace(-5, 5, 41), Infinity];
  const below = vec.erf(vec.div(edges, Math.SQRT2)).map((value) => (1 + value) / 2);
  const chiSquare = histogram(x, { edges }).counts.reduce((sum, count, k) => {
    const expected = n * (below[k + 1] - below[k]);
    return sum + (count - expected) ** 2 / expected;
  }, 0);
  // The 0.1% and 99.9% points for 41 degrees of freedom are 18.6 and 74.7.
  expect(chiSquare).toBeGreaterThan(18.6);
  expect(chiSquare).toBeLessThan(74.7);
  const squares = vec.compile('x*x - 1')({ x });
  for (const series of [x, squares])
    expect(vec.dot(series.subarray(1), series.subarray(0, -1)) / vec.normSquared(series)).toBeNear(
      0,
      4 / Math.sqrt(n),
    );
});

test('uniform numbers stay below their open end, and bad arguments are refused', () => {
  const x = new Random(1).uniform(new Float32Array(1000), { low: 1, high: 1 + 2 ** -22 });
  expect([vec.min(x), vec.max(x)]).toEqual([1, 1 + 2 ** -23]);
  expect(() => new Random(0.5)).toFailWith('ERR_INVALID_VALUE', 'seed');
  expect(() => new Random(1).uniform(3, { low: 2 })).toFailWith('ERR_INVALID_VALUE');
  expect(() => new Random(1).normal(3, { std: -1 })).toFailWith('ERR_INVALID_VALUE', 'std');
});
