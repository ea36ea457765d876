// Writes docs/reference/ from the doc comments. With --check it fails if that would change it.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isStatic, publicApi, typesIn } from './declarations.js';
import { root, stop } from './shell.js';

/** @typedef {import('./declarations.js').Item} Item */

const FOLDER = `${root}docs/reference`;
const NOTE = 'Generated from the doc comments by `npm run docs`.';

const API = publicApi();
const PUBLIC = new Set([...API.values()].flat().map(({ name }) => name));

/**
 * The types that signatures show, but that the package does not export.
 * @type {Map<string, Item>}
 */
const supporting = new Map();

/** @param {Item} item */
function code(item) {
  for (const type of typesIn(item))
    if (!PUBLIC.has(type.name)) supporting.set(`${type.name} ${type.file}`, type);
  return `\`${item.signature}\``;
}

/**
 * A function that is declared by the name of its type shows that type's calls.
 * @param {Item} item
 */
function calls(item) {
  const [, name] = /^const \w+: (\w+)/.exec(item.signature) ?? [];
  const type = typesIn(item).find((type) => type.name === name);
  if (type?.kind === 'type') return `where ${code(type)}`;
  return type?.members.map((member) => `- ${code(member)}`).join('\n');
}

/**
 * @param {Item} item
 * @param {string} heading
 */
function entry(item, heading) {
  const { text, example } = item;
  return [heading, code(item), calls(item), text, example && `\`\`\`js\n${example}\n\`\`\``]
    .filter(Boolean)
    .join('\n\n');
}

/**
 * The entries of a class's or a namespace's members. Overloads stand under one heading.
 * @param {Item} owner
 */
function memberEntries(owner) {
  const headings = owner.members.map(
    (member) => `## ${isStatic(member) ? `${owner.name}.` : ''}${member.name}`,
  );
  return owner.members.map((member, k) =>
    entry(member, headings[k] === headings[k - 1] ? '' : headings[k]),
  );
}

/** @param {Item} item */
function typeEntry(item) {
  const fields = item.members.map(
    (member) => `- ${code(member)}${member.text && `: ${member.text}`}`,
  );
  return [entry(item, `## ${item.name}`), fields.join('\n')].filter(Boolean).join('\n\n');
}

/** @type {Map<string, string[]>} */
const pages = new Map();
const index = [
  `# API reference\n\n${NOTE}\n\n| Area | Classes and namespaces | Functions and types |\n| --- | --- | --- |`,
];
for (const [area, items] of API) {
  const owners = items.filter((item) => item.kind !== 'interface' && item.members.length > 0);
  for (const item of owners) {
    pages.set(item.name, [entry(item, `# ${item.name}`), ...memberEntries(item)]);
  }
  const rest = items.filter((item) => !owners.includes(item));
  pages.set(`${area}-types`, [`# Functions and types: ${area}`, ...rest.map(typeEntry)]);
  const functions = new Set(rest.filter(({ kind }) => kind === 'function').map(({ name }) => name));
  index.push(
    `| ${area} | ${owners.map(({ name }) => `[${name}](${name}.md)`).join(', ')} | [${[...functions, 'types'].join(', ')}](${area}-types.md) |`,
  );
}
// A type that is listed may add further ones, which this loop then reaches.
const listed = [];
for (const type of supporting.values()) {
  const area = /([\w-]+)[\\/]([\w-]+)\.d\.ts$/.exec(type.file)?.slice(1).join('/');
  listed.push(typeEntry({ ...type, text: `${type.text} From ${area}.`.trim(), example: '' }));
}
pages.set('supporting-types', [
  '# Supporting types',
  'Signatures show these types, which the package does not export.',
  ...listed.sort(),
]);
pages.set('README', [
  index.join('\n'),
  'Other names in signatures are [supporting types](supporting-types.md).',
]);

const texts = new Map(
  Array.from(pages, ([name, parts]) => [`${FOLDER}/${name}.md`, `${parts.join('\n\n')}\n`]),
);
if (process.argv.includes('--check')) {
  const isCurrent = [...texts].every(
    ([path, text]) => existsSync(path) && readFileSync(path, 'utf8') === text,
  );
  if (!isCurrent || readdirSync(FOLDER).length !== texts.size)
    stop('docs/reference is out of date; run "npm run docs"');
} else {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER);
  for (const [path, text] of texts) writeFileSync(path, text);
}
