// Splits the library into a few CommonJS files, so that `require` loads only what every program needs.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { root } from './shell.js';

/**
 * Each part names the one it builds on, which keeps the number of files down. Any other area of
 * lib/index.ts belongs to the last.
 * @type {{ name: string, base?: string, areas: string[] }[]}
 */
const PARTS = [
  { name: 'core', areas: ['runtime', 'vec'] },
  { name: 'signal', base: 'matrix', areas: ['signal'] },
  { name: 'matrix', base: 'core', areas: ['matrix'] },
  { name: 'data', base: 'matrix', areas: ['sparse', 'stats', 'interpolate'] },
  { name: 'rest', base: 'data', areas: [] },
];

/** @param {string} name */
function entryOf(name) {
  const part = PARTS.find((part) => part.name === name) ?? PARTS[0];
  const index = readFileSync(`${root}lib/index.ts`, 'utf8');
  const others = Array.from(index.matchAll(/\.\/(\w+)\/index/g), ([, area]) => area).filter(
    (area) => !PARTS.some(({ areas }) => areas.includes(area)),
  );
  const own = part === PARTS.at(-1) ? others : part.areas;
  const lines = own.map((area) => `export * from './${area}/index.js';`);
  return [...(part.base ? [`import 'part:${part.base}';`] : []), ...lines].join('\n');
}

/** @type {import('esbuild').Plugin} */
const ENTRIES = {
  name: 'parts',
  setup(builder) {
    builder.onResolve({ filter: /^part:/ }, ({ path }) => ({
      path: path.slice(5),
      namespace: 'part',
    }));
    builder.onLoad({ filter: /./, namespace: 'part' }, ({ path }) => ({
      contents: entryOf(path),
      resolveDir: `${root}lib`,
    }));
  },
};

/**
 * esbuild splits only ES modules. Its own conversion would put two getters into every call between
 * files, so the imports become constants here.
 * @param {string} code
 */
function asCommonJs(code) {
  const body = code
    .replace(
      /^import (\{[^}]*\}|\w+) from (".*");$/gm,
      (_, names, path) => `const ${names.replaceAll(' as ', ': ')} = require(${path});`,
    )
    .replace(/^import (".*");$/gm, 'require($1);')
    .replace(
      /^export (\{[^}]*\});$/m,
      (_, names) => `module.exports = ${names.replace(/([\w$]+) as ([\w$]+)/g, '$2: $1')};`,
    )
    .replaceAll('__require("', 'require("');
  if (/^(import|export)\b/m.test(body))
    throw new Error('the bundle has an import or export of an unknown form');
  return `"use strict";\n${body}`;
}

/**
 * Returns the text of each file for dist/, and the public names.
 * @param {import('esbuild').BuildOptions} options
 */
export async function chunks(options) {
  const { outputFiles, metafile } = await build({
    ...options,
    entryPoints: PARTS.map(({ name }) => ({ in: `part:${name}`, out: name })),
    outdir: 'dist',
    format: 'esm',
    splitting: true,
    plugins: [ENTRIES],
    metafile: true,
    write: false,
  });
  const files = new Map(outputFiles.map(({ path, text }) => [basename(path), asCommonJs(text)]));
  const namesOf = (/** @type {string} */ part) => metafile.outputs[`dist/${part}.js`].exports;
  const offers = PARTS.map(
    ({ name }) => `offer(() => require('./${name}.js'), ${JSON.stringify(namesOf(name))});`,
  );
  files.set(
    'index.js',
    `'use strict';
function offer(load, names) {
  let part;
  const open = () => {
    const loaded = load();
    // Bundling renames a class that refers to itself, and messages show the names.
    for (const name of names) {
      if (loaded[name].name?.startsWith('_' + name)) Object.defineProperty(loaded[name], 'name', { value: name });
    }
    return loaded;
  };
  for (const name of names) Object.defineProperty(exports, name, { enumerable: true, get: () => (part ??= open())[name] });
}
Object.defineProperty(exports, '__esModule', { value: true });
// A missing binary is reported at once.
require('./core.js');
${offers.join('\n')}
`,
  );
  return { files, names: PARTS.flatMap(({ name }) => namesOf(name)) };
}
