// Runs clang-tidy, which takes seconds for each file, and remembers the inputs on which it passed.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { CACHE } from './release/downloads.js';
import { output, root } from './shell.js';

const PASSED = join(CACHE, 'tidy');

const C_FLAGS = [
  '--',
  '-std=gnu11',
  '-Inative/include',
  '-isystem',
  'node_modules/node-api-headers/include',
];

/**
 * C++ files that CMake does not build borrow the flags of the nearest one it does. A template is
 * parsed when it is first used, which skips most of the standard library's.
 */
const CPP_FLAGS = ['-p', 'build', '--extra-arg=-fdelayed-template-parsing'];

/** What bears on every file's result. */
const SETTINGS = ['.clang-tidy', 'CMakeLists.txt', 'cmake/libraries.cmake', 'scripts/tidy.js'];

const read = (/** @type {string} */ file) => readFileSync(root + file, 'utf8');

/**
 * A file and those of the project that it includes, directly or not.
 * @param {string} file
 */
function withHeaders(file) {
  const files = new Set([file]);
  for (const includer of files) {
    for (const [, name] of read(includer).matchAll(/^\s*#\s*include\s*["<](.+?)[">]/gm)) {
      const places = [dirname(includer), 'native', 'native/include'];
      const header = places
        .map((place) => join(place, name))
        .find((path) => statSync(root + path, { throwIfNoEntry: false })?.isFile());
      if (header) files.add(header);
    }
  }
  return files;
}

/**
 * Prints the findings, and sets the exit code if there are any.
 * @param {string[]} files
 */
export async function tidy(files) {
  mkdirSync(PASSED, { recursive: true });
  const versions = ['clang-tidy', 'g++'].map((tool) => output(tool, ['--version'])).join();

  /** @param {string} file */
  async function check(file) {
    const hash = createHash('sha256').update(versions);
    for (const input of [...SETTINGS, ...withHeaders(file)]) hash.update(input).update(read(input));
    const stamp = join(PASSED, hash.digest('hex'));
    if (existsSync(stamp)) return;
    const flags = file.endsWith('.c') ? C_FLAGS : CPP_FLAGS;
    await promisify(execFile)('clang-tidy', ['--quiet', file, ...flags], { cwd: root });
    writeFileSync(stamp, '');
  }

  const queue = [...files];
  async function work() {
    for (let file = queue.pop(); file !== undefined; file = queue.pop()) {
      await check(file).catch((error) => {
        console.error(error.stdout || error.message);
        process.exitCode = 1;
      });
    }
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work));
}
