import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { chunks } from './chunks.js';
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
 * Fills dist/. The code is CommonJS, which loads quickly, and the ES module re-exports it,
 * so that `import` and `require` give the same classes.
 */
export async function bundle() {
  const { version } = JSON.parse(readFileSync(`${root}package.json`, 'utf8'));
  /** @type {import('esbuild').BuildOptions} */
  const options = {
    absWorkingDir: root,
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20',
    define: { CORVEC_VERSION: JSON.stringify(version) },
    logLevel: 'warning',
  };
  const { files, names } = await chunks(options);
  rmSync(`${root}dist`, { recursive: true, force: true });
  mkdirSync(`${root}dist`);
  for (const [name, text] of files) writeFileSync(`${root}dist/${name}`, text);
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
