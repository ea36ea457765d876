// node scripts/build.js [--for-tests | --demo]
// Brings a checkout up to date: dependencies, the addon in build/, and the JavaScript in dist/.
import { dirname } from 'node:path';
import { addMissingBlas, compile, DEMO_FOLDER } from './compile.js';
import { addHighsBinary } from './highs.js';
import { installNpmPackages, installSystemPackages, installTools, TEST_PACKAGES } from './setup.js';

const isDemo = process.argv.includes('--demo');
installTools();
if (process.argv.includes('--for-tests')) installSystemPackages(TEST_PACKAGES);
installNpmPackages();
const folder = dirname(
  isDemo ? compile(`${DEMO_FOLDER}/build`, { CORVEC_DEMO: 'ON' }) : compile('build'),
);
addMissingBlas(folder);
if (!isDemo) addHighsBinary(folder);

const { bundle } = await import('./bundle.js');
await bundle();
