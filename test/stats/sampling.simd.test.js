import { Random } from 'corvec';
import { expect, test } from 'vitest';
import { sameOnAnyThreads } from '../support/threads.js';

/** Each outcome's count is within five standard deviations of its share. */
function expectShares(outcomes, shares) {
  const counts = {};
  for (const outcome of outcomes) counts[outcome] = (counts[outcome] ?? 0) + 1;
  expect(Object.keys(counts).sort()).toEqual(Object.keys(shares).sort());
  for (const [outcome, share] of Object.entries(shares))
    expect(counts[outcome]).toBeNear(
      share * outcomes.length,
      5 * Math.sqrt(share * outcomes.length),
    );
}

const repeated = (draw) => Array.from({ length: 12_000 }, () => draw().join(''));

test('integers follow the uniform stream, however they are split', async () => {
  const all = sameOnAnyThreads(() => new Random(3).integers(50_000, { low: -2, high: 2 }));
  expect(all).toEqual(Int32Array.from(new Random(3).uniform(50_000), (u) => Math.floor(4 * u) - 2));
  const random = new Random(3);
  expect([
    ...random.integers(3, { low: -2, high: 2 }),
    ...(await random.integersAsync(4, { low: -2, high: 2 })),
  ]).toEqual([...all.subarray(0, 7)]);
  expectShares(random.integers(9000, { low: -(2 ** 31), high: 2 ** 31 }).map(Math.sign), {
    '-1': 0.5,
    1: 0.5,
  });
});

test('every order is equally likely', () => {
  const random = new Random(4);
  expectShares(
    repeated(() => random.permutation([1, 2, 3])),
    Object.fromEntries([123, 132, 213, 231, 312, 321].map((order) => [order, 1 / 6])),
  );
  expect(new Set(random.permutation(100_000)).size).toBe(100_000);
});

test('a few picks among many are the start of the permutation', () => {
  expect(new Random(5).choice(20_000, 300, { replace: false })).toEqual(
    new Random(5).permutation(20_000).slice(0, 300),
  );
  expect(new Set(new Random(5).choice(2 ** 31 - 1, 50, { replace: false })).size).toBe(50);
});

test('weights set the chances, with replacement and without', () => {
  const [random, weights] = [new Random(6), [0, 1, 0, 3, 4, 0]];
  expectShares(random.choice(6, 40_000, { weights }), { 1: 1 / 8, 3: 3 / 8, 4: 4 / 8 });
  const pairs = { 13: 3 / 56, 14: 4 / 56, 31: 3 / 40, 34: 12 / 40, 41: 1 / 8, 43: 3 / 8 };
  expectShares(
    repeated(() => random.choice(6, 2, { weights, replace: false })),
    pairs,
  );
});

test('impossible requests are refused', () => {
  const random = new Random(1);
  expect(() => random.integers(1, { low: 2, high: 2 })).toFailWith('ERR_INVALID_VALUE', 'high');
  expect(() => random.choice(2, 3, { replace: false })).toFailWith('ERR_INVALID_VALUE', 'only 2');
  expect(() => random.choice([], 1)).toFailWith('ERR_INVALID_VALUE', 'only 0');
  expect(() => random.choice(2, 2, { replace: false, weights: [0, 1] })).toFailWith(
    'ERR_INVALID_VALUE',
    'weights',
  );
});
