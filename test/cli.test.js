import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { root } from '../scripts/shell.js';
import { node, temporaryFolder } from './support/process.js';

const corvec = (...args) => node(['dist/cli.js', ...args]);

function describeText(text) {
  const path = `${temporaryFolder()}/input.txt`;
  writeFileSync(path, text);
  return corvec('describe', path);
}

test('describe reports columns of numbers and of text', async () => {
  const path = `${root}node_modules/vega-datasets/data/seattle-weather.csv`;
  const rainy = readFileSync(path, 'utf8').match(/,rain$/gm).length;
  const text = await corvec('describe', path);
  expect(text).toMatch(/1461 rows.*temp_max +1461 +16\.44.*Histogram.*PC1.*Mahalanobis/s);
  expect(text).toMatch(new RegExp(`\ndate +1461 +1461 .*\nweather +1461 +5 +rain +${rainy}\n`));
});

test('describe takes a file with gaps, constants and an outlier', async () => {
  const rows = Array.from({ length: 40 }, (_, i) => `${i};${i === 6 ? 0 : 40 - i + (i % 3)},5;7`);
  expect(await describeText(`a;b;c\n${rows.join('\n')}\n;1,5;7\n`)).toMatch(
    /\na +40 +19\.5 .*\nrow .*?\n7 /s,
  );
});

test('describe takes one cell, an empty column, and text alone', async () => {
  expect(await describeText('x\n5\n')).toMatch(/x +1 +5/);
  expect(await describeText('a,b,c\n1,,2\n2,,4\n3,,6\n')).toMatch(/\nb +0\n.*variance +100\.0%/s);
  expect(await describeText('city,land\nOslo,NO\nBergen,NO\n')).toMatch(/\nland +2 +1 +NO +2\n/);
});

test('describe tells apart the edges of a narrow histogram', async () => {
  expect(await describeText('time\n1700000000\n1700000050\n')).toMatch(
    /1 +from +1700000000 +to +1700000005\n/,
  );
});

test('describe keeps a file’s control characters from the terminal', async () => {
  const text = await describeText('x,\x1b[2Jnote\n1,"\x1b[31mred\nline"\n2,"\x1b[31mred\nline"\n');
  expect(text).toMatch(/\n.\[2Jnote +2 +1 +.\[31mred line +2\n/);
  expect(text).not.toContain('\x1b');
});

test('describe names a missing file in one line', async () => {
  await expect(corvec('describe', 'missing.csv')).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^[^\n]*missing\.csv[^\n]*\n$/),
  });
});

test('the command has a version and a usage', async () => {
  const { version } = JSON.parse(readFileSync(`${root}package.json`, 'utf8'));
  expect(await corvec('--version')).toBe(`${version}\n`);
  expect(await corvec('--help')).toContain('describe FILE');
  for (const args of [[], ['describe'], ['describe', 'a', 'b'], ['other']])
    await expect(corvec(...args)).rejects.toMatchObject({
      code: 2,
      stdout: expect.stringContaining('Usage'),
    });
});
