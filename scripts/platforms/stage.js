// A copy of the project as one platform sees it: the shipped binary, and no build of its own.
import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { basename, relative } from 'node:path';
import { pathsOf } from '../release/prebuilds.js';
import { compilerFor } from '../release/zig.js';
import { root, run, runTool } from '../shell.js';

const COPIED = [
  'package.json',
  'package-lock.json',
  'vitest.config.js',
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  'dist',
  'docs',
  'examples',
  'test',
  'bench',
  'scorecard',
  'scripts',
  'native/include',
];

/**
 * Returns the folder, whose name has a space and letters that are not ASCII.
 * @param {import('../release/targets.js').Target} target
 */
export function stage(target) {
  const folder = `${root}build/${target.name}/stägé 漢`;
  rmSync(folder, { recursive: true, force: true });
  const filter = (/** @type {string} */ path) =>
    !['node_modules', '.venv', 'build'].includes(basename(path));
  for (const path of [...COPIED, ...pathsOf(target).map((path) => relative(root, path))])
    cpSync(root + path, `${folder}/${path}`, { recursive: true, filter });
  return folder;
}

/**
 * Compiles the addons that the tests load beside corvec.
 * @param {import('../release/targets.js').Target} target
 * @param {string} folder the stage
 */
export function addTestAddons(target, folder) {
  const out = `${root}build/${target.name}/addons`;
  const settings = [`CC=${compilerFor(target, 'cc')}`, `OUT=${out}`, `PLATFORM=${target.platform}`];
  mkdirSync(out, { recursive: true });
  run('make', ['--silent', '--always-make', '-C', 'examples/addon', ...settings]);
  run('make', [
    '--silent',
    '--always-make',
    '-C',
    'examples/addon',
    ...settings,
    'NAME=probe',
    `SOURCES=${root}test/runtime/probe.c`,
  ]);
  cpSync(out, `${folder}/examples/addon/build`, { recursive: true });
}

/**
 * Saves the exact values that the tests of accuracy need, for hosts that cannot compute them. The
 * tests read the folder that CORVEC_TEST_FILES names.
 * @param {string} folder
 */
export function saveAccuracyCases(folder) {
  mkdirSync(folder, { recursive: true });
  runTool('tsx', [
    '--eval',
    `import('./bench/areas/vector/accuracy.ts').then((m) => m.saveCases(${JSON.stringify(folder)}, 40_000))`,
  ]);
}
