// Writes docs/reference/ from the doc comments. With --check it fails if that would change it.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { publicApi } from './declarations.js';
import { root, stop } from './shell.js';

/** @typedef {import('./declarations.js').Item} Item */

const FOLDER = `${root}docs/reference`;
const NOTE = 'Generated from the doc comments by `npm run docs`.';

/**
 * @param {Item} item
 * @param {string} heading
 */
function entry({ signature, text, example }, heading) {
  return [
    heading,
    `\`${signature.replace(/,\s*\.\.\.surplus: \[\]/, '')}\``,
    text,
    example && `\`\`\`js\n${example}\n\`\`\``,
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** @param {Item} item */
function typeEntry(item) {
  const fields = item.members.map(
    ({ signature, text }) =>
      `- \`${signature.replace(/,\s*\.\.\.surplus: \[\]/, '')}\`${text && `: ${text}`}`,
  );
  return [entry(item, `## ${item.name}`), fields.join('\n')].filter(Boolean).join('\n\n');
}

/** @type {Map<string, string[]>} */
const pages = new Map();
const index = [
  `# API reference\n\n${NOTE}\n\n| Area | Classes and namespaces | Functions and types |\n| --- | --- | --- |`,
];
for (const [area, items] of publicApi()) {
  const owners = items.filter((item) => item.kind !== 'interface' && item.members.length > 0);
  for (const item of owners) {
    pages.set(item.name, [
      entry(item, `# ${item.name}`),
      ...item.members.map((member) => entry(member, `## ${member.name}`)),
    ]);
  }
  const rest = items.filter((item) => !owners.includes(item));
  pages.set(`${area}-types`, [`# Functions and types: ${area}`, ...rest.map(typeEntry)]);
  const functions = new Set(rest.filter(({ kind }) => kind === 'function').map(({ name }) => name));
  index.push(
    `| ${area} | ${owners.map(({ name }) => `[${name}](${name}.md)`).join(', ')} | [${[...functions, 'types'].join(', ')}](${area}-types.md) |`,
  );
}
pages.set('README', [index.join('\n')]);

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
