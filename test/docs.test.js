import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { publicItems } from '../scripts/declarations.js';
import { root } from '../scripts/shell.js';
import { node, temporaryFolder } from './support/process.js';
import { runSample } from './support/samples.js';

const pages = [
  'README.md',
  ...readdirSync(`${root}docs`, { recursive: true }).map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));
const textOf = (page) => readFileSync(root + page, 'utf8');

test.each(pages)('the samples in %s run, and give what they say', async (page) => {
  process.chdir(temporaryFolder());
  const failures = [];
  for (const [, code] of textOf(page).matchAll(/^```js\n(.*?)^```/gms))
    await runSample(code).catch((error) => failures.push(`${error.message} in ${code}`));
  process.chdir(root);
  expect(failures).toEqual([]);
});

test('links lead to files', () => {
  const targets = pages.flatMap((page) =>
    Array.from(
      textOf(page)
        .replace(/`[^`]*`/g, '')
        .matchAll(/\]\(([^):#]+)[)#]/g),
      ([, link]) => join(root, dirname(page), link),
    ),
  );
  expect(targets.filter((path) => !existsSync(path))).toEqual([]);
});

test('the reference is current', async () => {
  expect(await node(['scripts/reference.js', '--check'])).toBe('');
});

test('each public function has an example', () => {
  const isFunction = ({ kind, signature }) =>
    kind === 'function' || /^(const \w+:|(static )?(?!constructor|toJSON)\w+[(<])/.test(signature);
  const items = publicItems();
  const types = new Set(items.filter(({ kind }) => kind === 'interface').map(({ name }) => name));
  const documented = new Set(items.filter(({ example }) => example).map(({ name }) => name));
  expect(
    items
      .filter(
        (item) =>
          isFunction(item) && !types.has(item.name.split('.')[0]) && !documented.has(item.name),
      )
      .map(({ name }) => name),
  ).toEqual([]);
});
