import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { root, run, runTool, say } from './shell.js';

/**
 * Builds the addon with CMake, and returns its path.
 * @param {string} folder
 * @param {Record<string, string>} [settings] CMake variables
 */
export function compile(folder, settings = {}) {
  const given = Object.entries(settings);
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
