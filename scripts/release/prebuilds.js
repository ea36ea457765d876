// Keeps prebuilds/ up to date: each binary has a stamp that names its sources and its compiler.
import { createHash } from 'node:crypto';
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { addHighsBinary } from '../highs.js';
import { root, runTool, say, stop } from '../shell.js';
import { buildHighs } from './highs.js';
import { addOpenBlas } from './libraries.js';
import { writeReleaseNotices, writeSystemNotices } from './notices.js';
import { filesOf, TARGETS } from './targets.js';
import { crossCompile } from './zig.js';

/** @typedef {import('./targets.js').Target} Target */

function fingerprint() {
  const hash = createHash('sha256');
  const below = (/** @type {string} */ folder) =>
    readdirSync(root + folder, { recursive: true }).map((file) => `${folder}/${file}`);
  const scripts = [
    'gyp',
    'highs',
    'release/highs',
    'release/libraries',
    'release/targets',
    'release/zig',
  ].map((name) => `scripts/${name}.js`);
  const files = ['CMakeLists.txt', ...scripts, ...below('cmake'), ...below('native')];
  for (const file of files.filter((name) => /\.\w+$/.test(name)).sort())
    hash.update(file).update(readFileSync(root + file));
  return hash.digest('hex');
}

const SOURCES = fingerprint();

/** @param {Target} target */
function stampOf(target) {
  const { stamp } = filesOf(target);
  return existsSync(stamp) ? readFileSync(stamp, 'utf8') : '';
}

/**
 * The paths of what a target has in prebuilds/.
 * @param {Target} target
 */
export function pathsOf(target) {
  const folder = root + filesOf(target).folder;
  return (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => name.includes('.musl') === (target.libc === 'musl'))
    .map((name) => `${folder}/${name}`);
}

/** @param {Target} target */
function remove(target) {
  for (const path of pathsOf(target)) rmSync(path, { recursive: true });
  const folder = root + filesOf(target).folder;
  if (existsSync(folder) && readdirSync(folder).length === 0) rmSync(folder, { recursive: true });
}

/** This machine, which may be one that has no release build. */
export function hostTarget() {
  const { platform, arch } = process;
  const { header } = /** @type {{ header: { glibcVersionRuntime?: string } }} */ (
    process.report.getReport()
  );
  const libc = platform !== 'linux' ? undefined : header.glibcVersionRuntime ? 'glibc' : 'musl';
  const known = TARGETS.find((t) => t.platform === platform && t.arch === arch && t.libc === libc);
  return known ?? /** @type {Target} */ ({ name: `${platform}-${arch}`, platform, arch, libc });
}

function removeStale() {
  for (const target of new Set([...TARGETS, hostTarget()])) {
    if (pathsOf(target).length === 0 || stampOf(target).startsWith(SOURCES)) continue;
    say(`removing the binary for ${target.name}, which was built from other sources`);
    remove(target);
  }
}

/**
 * The targets that a command line names. A bare architecture stands for Linux.
 * @param {string[]} names
 */
export function targetsNamed(names) {
  return names.flatMap((name) => {
    const found = TARGETS.filter(
      (target) => name === 'all' || [name, `linux-${name}`].includes(target.name),
    );
    if (found.length > 0) return found;
    return stop(`cannot build for '${name}'; choose all, ${TARGETS.map((t) => t.name).join(', ')}`);
  });
}

/**
 * Builds these with the pinned toolchain, unless they are current.
 * @param {Target[]} targets
 */
export function prebuildRelease(targets) {
  removeStale();
  for (const target of targets.filter((t) => stampOf(t) !== `${SOURCES} zig\n`)) {
    say(`building for ${target.name}`);
    const [built, highs, files] = [crossCompile(target), buildHighs(target), filesOf(target)];
    remove(target);
    mkdirSync(root + files.folder, { recursive: true });
    copyFileSync(built, files.addon);
    copyFileSync(highs, files.highs);
    addOpenBlas(target);
    writeReleaseNotices(target);
    writeFileSync(files.stamp, `${SOURCES} zig\n`);
  }
}

function runPrebuildify() {
  // node-gyp starts by deleting build/, so it gets a folder of its own.
  const stage = `${root}build/gyp`;
  rmSync(stage, { recursive: true, force: true });
  mkdirSync(stage, { recursive: true });
  for (const file of ['binding.gyp', 'package.json']) cpSync(root + file, join(stage, file));
  symlinkSync(`${root}scripts`, `${stage}/scripts`, 'junction');
  // Without this, node-gyp downloads headers that the build does not use.
  const prefix = dirname(dirname(process.execPath));
  const headers = existsSync(`${prefix}/include/node/common.gypi`)
    ? { npm_config_nodedir: prefix }
    : {};
  const env = {
    ...process.env,
    ...headers,
    npm_config_loglevel: 'error',
    PREBUILD_NODE_GYP: `${root}node_modules/.bin/node-gyp`,
  };
  const libc = process.platform === 'linux' ? ['--tag-libc'] : [];
  const options = ['--napi', '--target', process.versions.node, '--cwd', stage, '--out', root];
  runTool('prebuildify', [...options, ...libc], { env, stdio: ['ignore', 2, 2] });
}

/**
 * A source build can do with the system's OpenBLAS, so a failure is only reported.
 * @param {Target} target
 * @param {string} [path]
 */
export function tryAddOpenBlas(target, path) {
  try {
    if (target.wheel === undefined) throw new Error(`there is no OpenBLAS for ${target.name}`);
    addOpenBlas(target, path);
  } catch (error) {
    say(`${/** @type {Error} */ (error).message}, so this binary will use the system's OpenBLAS`);
  }
}

/** Builds for this machine with its own compiler, unless it has a current binary of either kind. */
export function prebuildHost() {
  removeStale();
  const target = hostTarget();
  if (stampOf(target) !== '') return;
  runPrebuildify();
  tryAddOpenBlas(target);
  addHighsBinary(root + filesOf(target).folder);
  writeSystemNotices(target);
  writeFileSync(filesOf(target).stamp, `${SOURCES} system\n`);
}
