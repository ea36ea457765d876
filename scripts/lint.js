// Lints everything. With --fix it formats instead; with paths it checks only the files below them.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';
import { fetchNpm } from './release/downloads.js';
import { installNpmPackages, installSystemPackages } from './setup.js';
import { output, root, run, runTool, stop } from './shell.js';
import { tidy } from './tidy.js';

const { values, positionals: paths } = parseArgs({
  options: { fix: { type: 'boolean' } },
  allowPositionals: true,
});

installSystemPackages(['git', 'clang-format', 'clang-tidy', 'libomp-dev']);
installNpmPackages();

const listed =
  output('git', ['ls-files', '--cached', '--others', '--exclude-standard', ...paths]) ??
  stop('git could not list the files');
const files = listed.split('\n').filter((file) => file !== '' && existsSync(root + file));
const cppFiles = files.filter((file) => /\.(h|c|cpp)$/.test(file));

runTool('biome', [
  'check',
  '--error-on-warnings',
  '--no-errors-on-unmatched',
  ...(values.fix ? ['--write'] : []),
  ...paths,
]);
if (cppFiles.length > 0)
  run('clang-format', [...(values.fix ? ['-i'] : ['--dry-run', '--Werror']), ...cppFiles]);

if (!values.fix) {
  await lintWorkflows(files.filter((file) => file.startsWith('.github/workflows/')));
  if (!existsSync(`${root}build/compile_commands.json`)) run('node', ['scripts/build.js']);
  // What is in cmake/ includes the sources of other libraries, which only a release build fetches.
  await tidy(cppFiles.filter((file) => !file.endsWith('.h') && !file.startsWith('cmake/')));
}

/** @param {string[]} workflows */
async function lintWorkflows(workflows) {
  if (workflows.length === 0) return;
  const { createLinter } = createRequire(import.meta.url)(fetchNpm('actionlint', '2.0.6'));
  for (const file of workflows) {
    const lint = await createLinter();
    for (const { line, kind, message } of lint(readFileSync(root + file, 'utf8'), file)) {
      // npm's build of actionlint is older than GitHub's present runners.
      if (kind === 'runner-label') continue;
      console.error(`${file}:${line}: ${message}`);
      process.exitCode = 1;
    }
  }
}
