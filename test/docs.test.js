import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { publicItems } from '../scripts/declarations.js';
import { root } from '../scripts/shell.js';
import { node, temporaryFolder } from './support/process.js';
import { runSample } from './support/samples.js';

const pages = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  ...readdirSync(`${root}docs`, { recursive: true }).map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));
const textOf = (page) => readFileSync(root + page, 'utf8');

const DATA = `${root}node_modules/vega-datasets/data/`;

/** A new working directory, with the data sets that a page names. */
function enterFolderFor(page) {
  process.chdir(temporaryFolder());
  for (const [, name] of textOf(page).matchAll(/'([\w-]+\.csv)'/g))
    if (existsSync(DATA + name)) copyFileSync(DATA + name, name);
}

test('the recipe for a Worker runs as a program', async () => {
  const [, code] = /^```mjs\n(.*?)^```/ms.exec(textOf('docs/recipes.md'));
  mkdirSync(`${root}build`, { recursive: true });
  writeFileSync(
    `${root}build/worker-recipe.mjs`,
    code.replace(/'([\w-]+\.csv)'/, (_, name) => JSON.stringify(DATA + name)),
  );
  expect((await node([`${root}build/worker-recipe.mjs`])).trim()).toBe(
    /console.log.*\/\/ (.*)/.exec(code)[1],
  );
});

test.each(pages)('the samples in %s run, and give what they say', async (page) => {
  enterFolderFor(page);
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

test('the reference shows members that share a name, whole signatures, and every type that it uses', () => {
  expect(textOf('docs/reference/Matrix.md')).toMatch(/^## Matrix\.diagonal$.*^## diagonal$/ms);
  expect(textOf('docs/reference/Eigenpairs.md')).toMatch(/`constructor\(.*vectors.*\)`/);
  expect(/^## add\n.*?^## /ms.exec(textOf('docs/reference/vec.md'))[0]).toContain('out');
  const all = pages
    .filter((page) => /reference[/\\]/.test(page))
    .map(textOf)
    .join('\n');
  const signatures = all
    .match(/^(- |where )?`[^`]+/gm)
    .join('\n')
    .replace(/'[^']*'|"[^"]*"/g, '');
  const isKnown = (name) =>
    name in globalThis ||
    /^(Record|NonNullable|Partial|Omit|Pick|Exclude|Extract|Required|Readonly\w*|PromiseLike|ArrayLike|ArrayBuffer\w+|(Async)?(Iter|Gener)\w+|ErrorOptions|Parameters|ReturnType)$/.test(
      name,
    ) ||
    new RegExp(
      `^#+ ${name}$|[<,] ?(const )?${name}( extends| =|[,>])|(infer |\\[)${name}\\b|\\b${name}\\??:`,
      'm',
    ).test(all);
  expect(
    [...new Set(signatures.match(/\b[A-Z][a-z]\w*/g))].filter((name) => !isKnown(name)),
  ).toEqual([]);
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
