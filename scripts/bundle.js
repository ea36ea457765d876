import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { root } from './shell.js';
import { writeTypes } from './types.js';

/**
 * The command loads the package's one copy of the code.
 * @type {import('esbuild').Plugin}
 */
const USE_PACKAGE = {
  name: 'use-package',
  setup: (builder) =>
    builder.onResolve({ filter: /^\.\.\/index\.js$/ }, () => ({
      path: './index.js',
      external: true,
    })),
};

/**
 * Fills dist/. The code is one CommonJS file, so that it loads quickly, and the ES module
 * re-exports it, so that `import` and `require` give the same classes.
 */
export async function bundle() {
  const { version } = JSON.parse(readFileSync(`${root}package.json`, 'utf8'));
  /** @type {import('esbuild').BuildOptions} */
  const options = {
    absWorkingDir: root,
    entryPoints: ['lib/index.ts'],
    outfile: 'dist/index.js',
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20',
    define: { CORVEC_VERSION: JSON.stringify(version) },
    logLevel: 'warning',
  };
  const { metafile } = await build({ ...options, format: 'esm', metafile: true, write: false });
  const names = metafile.outputs['dist/index.js']?.exports ?? [];

  rmSync(`${root}dist`, { recursive: true, force: true });
  // Bundling renames a class that refers to itself, and messages show the names.
  const footer =
    "for (const [name, value] of Object.entries(module.exports)) if (value.name === '_' + name) Object.defineProperty(value, 'name', { value: name });";
  await build({ ...options, format: 'cjs', footer: { js: footer } });
  await build({
    ...options,
    entryPoints: ['lib/cli/main.ts'],
    outfile: 'dist/cli.js',
    format: 'cjs',
    plugins: [USE_PACKAGE],
  });
  writeTypes();
  writeFileSync(`${root}dist/package.json`, '{ "type": "commonjs" }\n');
  const exported = `export const { ${names.join(', ')} } = corvec;\n`;
  // Node scans a CommonJS file that is imported, which takes longer than running it.
  const required =
    "import { createRequire } from 'node:module';\nconst corvec = createRequire(import.meta.url)('./index.js');";
  writeFileSync(`${root}dist/index.mjs`, `${required}\n${exported}`);
  writeFileSync(`${root}dist/bundler.mjs`, `import corvec from './index.js';\n${exported}`);
}
