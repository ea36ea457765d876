// npm run test:platforms -- [--smoke] [--only pattern] [platform …]
// Inspects the released binaries, and runs the unit tests on each that this machine can run.
// First come short checks, also on other runtimes and other Arm CPUs. --smoke stops after those.
import { parseArgs } from 'node:util';
import { checkArmCpus, linuxRunner } from './platforms/linux.js';
import { checkRuntimes } from './platforms/runtimes.js';
import { addTestAddons, saveAccuracyCases, stage } from './platforms/stage.js';
import { wineRunner } from './platforms/wine.js';
import { prebuildRelease, targetsNamed } from './release/prebuilds.js';
import { installSystemPackages } from './setup.js';
import { root, runTool } from './shell.js';

const { values, positionals } = parseArgs({
  options: { smoke: { type: 'boolean' }, only: { type: 'string', multiple: true } },
  allowPositionals: true,
});
const targets = targetsNamed(positionals.length > 0 ? positionals : ['all']);

installSystemPackages(['llvm', 'make']);
prebuildRelease(targets);
const CORVEC_TEST_TARGETS = targets.map(({ name }) => name).join();
runTool('vitest', ['run', '--project', 'platforms'], {
  env: { ...process.env, CORVEC_TEST_TARGETS },
});

if (!values.smoke) {
  process.env.CORVEC_TEST_FILES = `${root}build/accuracy`;
  saveAccuracyCases(process.env.CORVEC_TEST_FILES);
}

for (const target of targets.filter(({ platform }) => platform !== 'darwin')) {
  console.log(`\n== ${target.name} ==`);
  const folder = stage(target);
  const runner = (target.platform === 'win32' ? wineRunner : linuxRunner)(target, folder);
  runner.node(['dist/cli.js', 'check']);
  runner.node(['test/platforms/cores.cjs']);
  if (target.name === 'linux-x64') checkRuntimes(folder);
  if (target.name === 'linux-arm64') checkArmCpus(folder);
  if (values.smoke) continue;
  addTestAddons(target, folder);
  const reporters = ['--reporter=dot', '--reporter=./test/support/skips.js'];
  runner.vitest(['run', '--project', 'unit*', ...reporters, ...(values.only ?? [])]);
}
