// Brings a checkout up to date: dependencies, the addon in build/, and the JavaScript in dist/.
import { dirname } from 'node:path';
import { compile } from './compile.js';
import { addHighsBinary } from './highs.js';
import {
  BUILD_PACKAGES,
  installNpmPackages,
  installSystemPackages,
  TEST_PACKAGES,
} from './setup.js';

const forTests = process.argv.includes('--for-tests');
installSystemPackages([...BUILD_PACKAGES, 'ccache', ...(forTests ? TEST_PACKAGES : [])]);
installNpmPackages();
addHighsBinary(dirname(compile('build')));

const { bundle } = await import('./bundle.js');
await bundle();
