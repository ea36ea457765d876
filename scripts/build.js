// Brings a checkout up to date: dependencies, the addon in build/, and the JavaScript in dist/.
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import {
  BUILD_PACKAGES,
  installNpmPackages,
  installSystemPackages,
  TEST_PACKAGES,
} from './setup.js';
import { root, run, runTool, say } from './shell.js';

const forTests = process.argv.includes('--for-tests');
installSystemPackages([...BUILD_PACKAGES, 'ccache', ...(forTests ? TEST_PACKAGES : [])]);
installNpmPackages();

if (!existsSync(`${root}build/build.ninja`)) {
  say('building the addon; the first time takes a few minutes');
  runTool('cmake-js', [
    'configure',
    '--generator',
    'Ninja',
    '--log-level',
    'warn',
    '--CDCMAKE_MESSAGE_LOG_LEVEL=WARNING',
  ]);
}
run('cmake', ['--build', 'build', '--parallel', String(availableParallelism())]);

const { bundle } = await import('./bundle.js');
await bundle();
