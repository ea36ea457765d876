import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { node, temporaryFolder } from '../support/process.js';

const numbersIn = (text) => text.match(/-?\d+(\.\d+)?/g).map(Number);

function fileWith(text) {
  const path = join(temporaryFolder(), 'input.txt');
  writeFileSync(path, text);
  return path;
}

test('the timings compare equal results, and say what did the work', async () => {
  expect(await node(['examples/timings.js'])).toMatch(
    /(\d×\n.*){4}SIMD level \w+, \d+ threads, OpenBLAS/s,
  );
});

test('the portfolio trades risk for return', async () => {
  const rows = (await node(['examples/portfolio.js'])).trim().split('\n').slice(1).map(numbersIn);
  for (const [k, [gain, risk, ...shares]] of rows.entries()) {
    expect(shares.reduce((sum, share) => sum + share)).toBeNear(100, 0.3);
    expect([gain >= (rows[k - 1]?.[0] ?? 0), risk >= (rows[k - 1]?.[1] ?? 0)]).toEqual([
      true,
      true,
    ]);
  }
  expect(rows.at(-1)[1]).toBeGreaterThan(3 * rows[0][1]);
});

test('the nearest correlation matrix is the one that Higham published', async () => {
  expect(await node(['examples/nearest-correlation.js'])).toContain('1.0000  0.7607  0.1573');
});

test('set covering finds the half-integral cover of a triangle, and plots', async () => {
  const plot = join(temporaryFolder(), 'plot.svg');
  expect(
    await node([
      'examples/set-cover.js',
      fileWith('3 3\n2 2 2\n2 1 2\n2 2 3\n2 1 3\n'),
      '--plot',
      plot,
    ]),
  ).toMatch(/less than 3\.0000\n.*costs 3\.0000/);
  const text = await node(['examples/set-cover.js', '--plot', plot]);
  const [, bound, cost, coverage] = /call 20: .*less than (\S+)\n.*costs (\S+),.*least (\S+)/s
    .exec(text)
    .map(Number);
  expect([cost / bound, coverage]).toBeNear([1, 1], 1e-3);
  expect(readFileSync(plot, 'utf8')).toMatch(/<polyline[^>]*points="[\d., ]+"/);
});

test('max-cut bounds and cuts a pentagon', async () => {
  const text = await node([
    'examples/max-cut.js',
    fileWith('6 5\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n5 1 1\n'),
  ]);
  expect(text).toMatch(/bound 4\.523.*\ncut +4\ngap +11\.5/);
});
