import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { root, run, runTool, say } from './shell.js';

/**
 * Builds the addon with CMake, and returns its path.
 * @param {string} folder
 * @param {() => Record<string, string>} [settings] CMake variables, asked for on the first build
 */
export function compile(folder, settings = () => ({})) {
  if (!existsSync(`${root}${folder}/build.ninja`)) {
    const variables = Object.entries({ CMAKE_MESSAGE_LOG_LEVEL: 'WARNING', ...settings() });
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
  }
  run('cmake', ['--build', folder, '--parallel', String(availableParallelism())], {
    stdio: ['ignore', 2, 2],
  });
  return `${root}${folder}/Release/corvec.node`;
}
