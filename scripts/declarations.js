// Reads the public API out of the declaration files in dist/, whose layout tsc keeps regular.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PLAIN_TYPES } from './types.js';

/**
 * @typedef {object} Item
 * @property {string} name
 * @property {string} kind
 * @property {string} file
 * @property {string} signature
 * @property {string} text
 * @property {string} example
 * @property {Item[]} members
 */

const DIST = PLAIN_TYPES;

/**
 * Splits declarations that start at one indentation into their comment and their code.
 * @param {string} source
 */
function entriesOf(source) {
  const pattern = /^(\/\*\*(?:(?!\*\/)[\s\S])*\*\/\n)?([^\s/*}].*(?:\n[ }].*)*)/gm;
  // A parameter's own comment puts it at the start of a line.
  const joined = source.replace(/(?<=[(,]) ?\n *\/\*\*(?:(?!\*\/)[\s\S])*\*\/\n */g, ' ');
  return Array.from(joined.matchAll(pattern), ([, comment = '', code]) => {
    const [text, example = ''] = comment
      .replace(/^\/\*\*|\*\/\n$/g, '')
      .replace(/^ \* ?/gm, '')
      .split('@example');
    return { code, text: text.trim().replace(/\s+/g, ' '), example: example.trim() };
  });
}

const oneLine = (/** @type {string} */ code) =>
  code
    .replace(/\/\*\*[\s\S]*?\*\//g, '')
    .replace(/import\("[^"]+"\)\.|^(export )?(declare )?|;$/g, '')
    .replace(/\s+/g, ' ')
    .replace(/\( /g, '(')
    .replace(/\b[a-z]\w*\.(?=[A-Z])/g, '');

/**
 * @param {string} code
 * @param {string} file
 * @returns {Item[]}
 */
function membersOf(code, file) {
  const body = code
    .split('\n')
    .slice(1, -1)
    .map((line) => line.slice(4));
  return entriesOf(body.join('\n'))
    .filter(({ code }) => !/^(#private|private|protected|\[)/.test(code))
    .map(({ code, ...docs }) => ({
      name: /^(?:(?:static|readonly|get|abstract) )*(\w*)/.exec(code)?.[1] || 'call',
      kind: 'member',
      file,
      signature: oneLine(code),
      members: [],
      ...docs,
    }));
}

/** @param {string} file */
function declarationsIn(file) {
  return entriesOf(readFileSync(file, 'utf8')).flatMap(({ code, ...docs }) => {
    const [, kind, name] =
      /^(?:export )?(?:declare )?(?:abstract )?(class|interface|function|const|type) (\w+)/.exec(
        code,
      ) ?? [];
    const hasBody =
      kind === 'class' || kind === 'interface' || /^export declare const \w+: \{\n/.test(code);
    const signature = oneLine(hasBody ? code.split('\n')[0].replace(/:? \{$/, '') : code);
    return name
      ? [
          {
            name,
            kind,
            file,
            signature,
            members: hasBody ? membersOf(code, file) : [],
            ...docs,
            isExported: code.startsWith('export'),
          },
        ]
      : [];
  });
}

const EVERYTHING = readdirSync(DIST, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.d.ts'))
  .sort()
  .flatMap((file) => declarationsIn(join(DIST, file)));

export const isStatic = (/** @type {Item} */ { signature }) => signature.startsWith('static ');

/**
 * The declarations of the library's own types that a signature names. Where several have a name, the
 * nearest one counts.
 * @param {Item} item
 * @returns {Item[]}
 */
export function typesIn({ signature, file }) {
  const source = readFileSync(file, 'utf8');
  const imported = Array.from(source.matchAll(/["'](\.[^"']*)\.js["']/g), ([, path]) =>
    join(dirname(file), `${path}.d.ts`),
  );
  const names = new Set(signature.replace(/'[^']*'|"[^"]*"/g, '').match(/\b[A-Z]\w*/g));
  return [...names].flatMap((name) => {
    const all = EVERYTHING.filter((item) => item.name === name);
    const isImported = new RegExp(`^import .*\\b${name}\\b|\\.${name}\\b`, 'm').test(source);
    const found =
      all.find((item) => item.file === file) ??
      (isImported ? (all.find((item) => imported.includes(item.file)) ?? all[0]) : undefined);
    return found ? [found] : [];
  });
}

/**
 * Base classes are not public, so what they declare is listed with the classes that extend them.
 * @param {Item} item
 * @returns {Item[]}
 */
function allMembers({ kind, signature, members }) {
  const [, bases = ''] = signature.replace(/<.*?>+/g, '').split(' extends ');
  const inherited = bases
    .split(', ')
    .flatMap((name) =>
      EVERYTHING.filter((item) => item.name === name && item.kind === kind).flatMap(allMembers),
    );
  const isNew = (/** @type {Item} */ other) =>
    !members.some((own) => own.name === other.name && isStatic(own) === isStatic(other));
  return [...members, ...inherited.filter(isNew)];
}

/**
 * @param {string} file
 * @returns {Item[]}
 */
function exportsOf(file) {
  const source = readFileSync(file, 'utf8');
  const beside = (/** @type {string} */ path) =>
    join(dirname(file), path.replace(/\.js$/, '.d.ts'));
  const own = declarationsIn(file)
    .filter((item) => item.isExported)
    .map((item) => ({
      ...item,
      members: item.signature.endsWith('typeof functions')
        ? exportsOf(beside('functions.js'))
        : allMembers(item),
    }));
  const passed = Array.from(
    source.matchAll(/^export (?:type )?(\*|\{.*\}) from '(.*)'/gm),
    ([, names, path]) =>
      exportsOf(beside(path)).filter(
        ({ name }) => names === '*' || names.split(/\W+/).includes(name),
      ),
  );
  return [...own, ...passed.flat()];
}

/** The public declarations of each area. */
export function publicApi() {
  const areas = Array.from(
    readFileSync(`${DIST}/index.d.ts`, 'utf8').matchAll(/^export \* from '\.\/(\w+)/gm),
    ([, area]) => area,
  );
  return new Map(areas.map((area) => [area, exportsOf(`${DIST}/${area}/index.d.ts`)]));
}

/** Each declaration and each member, by its full name. */
export function publicItems() {
  return [...publicApi().values()]
    .flat()
    .flatMap((item) => [
      item,
      ...item.members.map((member) => ({ ...member, name: `${item.name}.${member.name}` })),
    ]);
}
