// Lints everything. With --fix it formats instead; with paths it checks only the files below them.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { parseArgs, promisify } from 'node:util';
import { installNpmPackages, installSystemPackages } from './setup.js';
import { output, root, run, runTool } from './shell.js';

const C_FLAGS = [
  '--',
  '-std=gnu11',
  '-Inative/include',
  '-isystem',
  'node_modules/node-api-headers/include',
];

const { values, positionals: paths } = parseArgs({
  options: { fix: { type: 'boolean' } },
  allowPositionals: true,
});

installSystemPackages(['git', 'clang-format', 'clang-tidy', 'libomp-dev']);
installNpmPackages();

const listed =
  output('git', ['ls-files', '--cached', '--others', '--exclude-standard', ...paths]) ?? '';
const cppFiles = listed
  .split('\n')
  .filter((file) => /\.(h|c|cpp)$/.test(file) && existsSync(root + file));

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
  if (!existsSync(`${root}build/compile_commands.json`)) run('node', ['scripts/build.js']);
  const queue = cppFiles.filter((file) => !file.endsWith('.h'));
  await Promise.all(Array.from({ length: availableParallelism() }, () => tidy(queue)));
}

/**
 * C++ files that CMake does not build borrow the flags of the nearest one it does.
 * @param {string[]} queue
 */
async function tidy(queue) {
  for (let file = queue.pop(); file !== undefined; file = queue.pop()) {
    const flags = file.endsWith('.c') ? C_FLAGS : ['-p', 'build'];
    await promisify(execFile)('clang-tidy', ['--quiet', file, ...flags], { cwd: root }).catch(
      (error) => {
        console.error(error.stdout || error.message);
        process.exitCode = 1;
      },
    );
  }
}
