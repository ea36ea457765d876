// npm run stage -- platform …
// Writes release/tests/<platform>: the tests with that platform's released binary, to be run on a
// real machine of that kind. There, run `npm ci --ignore-scripts` and then Vitest's projects unit*,
// with CORVEC_TEST_FILES naming release/tests/accuracy.
import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { addTestAddons, saveAccuracyCases, stage } from './platforms/stage.js';
import { targetsNamed } from './release/prebuilds.js';
import { root, run } from './shell.js';

const names = process.argv.slice(2);
run(process.execPath, ['scripts/prebuild.js', ...names]);
mkdirSync(`${root}release/tests`, { recursive: true });
for (const target of targetsNamed(names)) {
  const [staged, folder] = [stage(target), `${root}release/tests/${target.name}`];
  addTestAddons(target, staged);
  rmSync(folder, { recursive: true, force: true });
  renameSync(staged, folder);
}
saveAccuracyCases(`${root}release/tests/accuracy`);
