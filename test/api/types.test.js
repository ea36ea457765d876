import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import * as corvec from 'corvec';
import { expect, test } from 'vitest';
import { root } from '../../scripts/shell.js';
import { needs } from '../support/host.js';
import { node } from '../support/process.js';

/** What the compiler prints, which is nothing if all is well. */
async function compile(compiler, files, ...more) {
  const options = [
    '--noEmit',
    '--strict',
    '--module',
    'node16',
    '--target',
    'es2022',
    '--types',
    'node',
    '--skipLibCheck',
  ];
  const ignoring = compiler === 'typescript' ? ['--ignoreConfig'] : [];
  return node([
    `node_modules/${compiler}/bin/tsc`,
    ...options,
    ...ignoring,
    ...more,
    ...files,
  ]).catch((error) => error.stdout || error.message);
}

test.for(['typescript-5.0', 'typescript-5.9', 'typescript'])(
  'the types say what is true, to %s',
  async (compiler, context) => {
    needs(context, 'compilers');
    expect(await compile(compiler, ['test/api/promises.mts'])).toBe('');
  },
);

test('the samples in the docs type-check', async (context) => {
  needs(context, 'compilers');
  const folder = `${root}build/samples`;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const pages = [
    'README.md',
    ...readdirSync(`${root}docs`, { recursive: true }).map((name) => `docs/${name}`),
  ];
  const files = pages
    .filter((name) => name.endsWith('.md'))
    .map((page) => {
      const samples = Array.from(
        readFileSync(root + page, 'utf8').matchAll(/^```js\n(.*?)^```/gms),
        ([, code]) =>
          `async () => {\n${code.replace(/^import (\{.*\}) from ('.*');$/gm, 'const $1 = await import($2);')}};`,
      );
      const file = `${folder}/${page.replace(/\W/g, '-')}.mts`;
      writeFileSync(
        file,
        `import { ${Object.keys(corvec).join(', ')} } from 'corvec';\n${samples.join('\n')}`,
      );
      return file;
    });
  expect(await compile('typescript', files)).toBe('');
});
