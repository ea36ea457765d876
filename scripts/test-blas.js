// npm run test:blas -- [library …]
// Runs the tests of dense algebra and threads under the shipped OpenBLAS, or under the given files.
import { fetchOpenBlas } from './release/libraries.js';
import { targetsNamed } from './release/prebuilds.js';
import { runTool } from './shell.js';

const named = process.argv.slice(2);
const libraries =
  named.length > 0 ? named : [fetchOpenBlas(targetsNamed([process.arch])[0]).library];
const tests = [
  'test/matrix',
  'test/runtime/blas',
  'test/runtime/threads',
  'test/optimize/qp',
  'test/units',
];
for (const CORVEC_BLAS of libraries)
  runTool('vitest', ['run', '--project', 'unit', ...tests], {
    env: { ...process.env, CORVEC_BLAS },
  });
