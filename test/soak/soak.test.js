import { expect, test } from 'vitest';
import { node } from '../support/process.js';

const seconds = process.env.CORVEC_SOAK_SECONDS ?? '300';

test(`${seconds} s of mixed load leave results right, and memory and threads flat`, async () => {
  const samples = JSON.parse(
    await node(['--expose-gc', 'test/soak/load.js', seconds], {}, 2000 * seconds),
  );
  console.log(
    samples
      .map(({ megabytes, threads }) => `${Math.round(megabytes)} MB, ${threads} threads`)
      .join('; '),
  );
  const [early, late] = [samples.slice(1, 5), samples.slice(-4)];
  const most = (part, key) => Math.max(...part.map((sample) => sample[key]));
  expect(most(late, 'threads')).toBeLessThanOrEqual(most(early, 'threads'));
  expect(most(late, 'megabytes')).toBeLessThan(1.2 * most(early, 'megabytes'));
  expect(samples.at(-1).aborted).toBeGreaterThan(10);
});

test('a hundred contexts that load corvec, as under Jest, are all collected', async () => {
  expect(await node(['--expose-gc', 'test/runtime/contexts.cjs', '100'])).toBe('0 of 100 alive\n');
});
