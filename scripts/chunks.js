// Splits the library into a few CommonJS files, so that `require` loads only what every program
// needs. As one file, the library takes three times as long to load.
import { basename } from 'node:path';
import { build } from 'esbuild';
import { root } from './shell.js';
import { ts } from './types.js';

/** Stands for `require`, which esbuild would wrap in an ES module and so hide from users' bundlers. */
const REQUIRE = 'COMMONJS_REQUIRE';

/**
 * The entry module of each part. A part imports the one that it builds on, which keeps the number
 * of shared files down. A public name is loaded from the first part that exports it.
 * @type {Record<string, { base?: string, modules: string[] }>}
 */
const PARTS = {
  core: { modules: ['runtime/index', 'vec/index'] },
  matrix: { base: 'core', modules: ['matrix/index'] },
  signal: { base: 'matrix', modules: ['signal/index'] },
  data: { base: 'matrix', modules: ['sparse/index', 'stats/index', 'interpolate/index'] },
  rest: { base: 'data', modules: ['index'] },
};

/** @type {import('esbuild').Plugin} */
const ENTRIES = {
  name: 'parts',
  setup(builder) {
    builder.onResolve({ filter: /^part:/ }, ({ path }) => ({
      path: path.slice('part:'.length),
      namespace: 'part',
    }));
    builder.onLoad({ filter: /./, namespace: 'part' }, ({ path }) => {
      const { base, modules } = PARTS[path];
      const exports = modules.map((module) => `export * from './${module}.js';`);
      const contents = [base ? `import 'part:${base}';` : '', ...exports].join('\n');
      return { contents, resolveDir: `${root}lib` };
    });
  },
};

/**
 * esbuild splits only ES modules, so each file is converted in a second pass. TypeScript does that,
 * because esbuild would define two getters for each export, which adds a third to the time to load.
 * @param {string} code
 */
function asCommonJs(code) {
  const compilerOptions = {
    module: ts.ModuleKind.CommonJS,
    target: ts.ScriptTarget.ESNext,
    esModuleInterop: true,
    removeComments: true,
  };
  const { outputText } = ts.transpileModule(code, { compilerOptions, fileName: 'chunk.js' });
  return outputText.replaceAll(REQUIRE, 'require');
}

const INDEX = `'use strict';
function offer(load, names) {
  let part;
  const open = () => {
    const loaded = { ...load() };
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
`;

/**
 * Returns the text of each file for dist/, and the public names.
 * @param {import('esbuild').BuildOptions} options
 */
export async function chunks(options) {
  const { outputFiles, metafile } = await build({
    ...options,
    entryPoints: Object.keys(PARTS).map((part) => ({ in: `part:${part}`, out: part })),
    outdir: 'dist',
    format: 'esm',
    splitting: true,
    define: { ...options.define, require: REQUIRE },
    plugins: [ENTRIES],
    metafile: true,
    write: false,
  });
  const files = new Map(outputFiles.map(({ path, text }) => [basename(path), asCommonJs(text)]));
  /** @type {string[]} */
  const names = [];
  let index = INDEX;
  for (const part of Object.keys(PARTS)) {
    const own = metafile.outputs[`dist/${part}.js`].exports.filter((name) => !names.includes(name));
    names.push(...own);
    index += `offer(() => require('./${part}.js'), ${JSON.stringify(own)});\n`;
  }
  return { files: files.set('index.js', index), names };
}
