import { existsSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, join } from 'node:path';
import { SYSROOT, unpackPackages } from './debian.js';
import { hostTarget, tryAddOpenBlas } from './release/prebuilds.js';
import { filesOf } from './release/targets.js';
import { BLAS_PACKAGE, hasApt, LIBRARY_PACKAGES, missingPackages } from './setup.js';
import { root, run, runTool, say } from './shell.js';

/** Where `npm start` builds its cut-down addon. */
export const DEMO_FOLDER = 'build/demo';

/** Unpacks the libraries privately if the system lacks any, and returns what tells CMake so. */
function librarySettings() {
  if (!hasApt() || missingPackages(LIBRARY_PACKAGES).length === 0) return {};
  return { CMAKE_PREFIX_PATH: `${unpackPackages(SYSROOT, LIBRARY_PACKAGES)}/usr` };
}

/**
 * Builds the addon with CMake, and returns its path.
 * @param {string} folder
 * @param {Record<string, string>} [settings] CMake variables
 */
export function compile(folder, settings = {}) {
  const given = Object.entries({ ...librarySettings(), ...settings });
  if (!existsSync(`${root}${folder}/build.ninja`)) {
    const variables = [['CMAKE_MESSAGE_LOG_LEVEL', 'WARNING'], ...given];
    say('building the addon; the first time takes a few minutes');
    runTool('cmake-js', [
      'configure',
      '--generator',
      'Ninja',
      '--log-level',
      'warn',
      '--out',
      folder,
      ...variables.map(([name, value]) => `--CD${name}=${value}`),
    ]);
  } else if (given.length > 0) {
    run('cmake', ['-B', folder, ...given.map(([name, value]) => `-D${name}=${value}`)], {
      stdio: ['ignore', 2, 2],
    });
  }
  run('cmake', ['--build', folder, '--parallel', String(availableParallelism())], {
    stdio: ['ignore', 2, 2],
  });
  return `${root}${folder}/Release/corvec.node`;
}

/**
 * Puts the released packages' OpenBLAS beside the addon, unless Debian's is installed.
 * @param {string} folder
 */
export function addMissingBlas(folder) {
  const target = hostTarget();
  const path = join(folder, basename(filesOf(target).blas));
  rmSync(path, { force: true });
  if (missingPackages([BLAS_PACKAGE]).length > 0) tryAddOpenBlas(target, path);
}
