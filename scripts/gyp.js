// node scripts/gyp.js ARCH FOLDER
// The action of binding.gyp: puts the addon and the libraries that it needs into FOLDER.
import { copyFileSync, readFileSync } from 'node:fs';
import { compile } from './compile.js';
import { LIBRARY_PACKAGES, missingPackages } from './setup.js';
import { output, root, run } from './shell.js';
import { DEBIAN, unpackPackages } from './sysroot.js';

const [arch, target] = process.argv.slice(2);
const isCross = arch !== process.arch;
const folder = isCross ? `build/${arch}` : 'build';
const tool = (/** @type {string} */ name) => (isCross ? `${DEBIAN[arch].triplet}-${name}` : name);

/** @returns {Record<string, string>} */
function settings() {
  if (output('apt-get', ['--version']) === undefined) return {};
  const packages = [
    ...LIBRARY_PACKAGES,
    `libgfortran-${output(tool('g++'), ['-dumpversion'])?.trim()}-dev`,
    'patchelf',
  ];
  if (!isCross)
    return missingPackages(packages).length === 0
      ? {}
      : { CMAKE_PREFIX_PATH: `${unpackPackages(arch, packages)}/usr` };
  return {
    CMAKE_SYSTEM_NAME: 'Linux',
    CMAKE_CXX_COMPILER: tool('g++'),
    CMAKE_PREFIX_PATH: `${unpackPackages(arch, packages)}/usr`,
  };
}

/** Debian has Highway and SLEEF only as shared libraries. New names keep them from clashing. */
function addSharedLibraries() {
  const isInstalled = output('patchelf', ['--version']) !== undefined;
  const patchelf = isInstalled
    ? 'patchelf'
    : `${unpackPackages(process.arch, ['patchelf'])}/usr/bin/patchelf`;
  const addon = `${target}/corvec.node`;
  const cache = readFileSync(`${root}${folder}/CMakeCache.txt`, 'utf8');
  const libraries = /^HWY_LIBRARY:\w+=(.*)\//m.exec(cache)?.[1];
  const names = output(patchelf, ['--print-needed', addon])?.match(/^lib(hwy|sleef).*/gm) ?? [];
  const renamed = (/** @type {string} */ name) => name.replace('lib', 'libcorvec-');
  run(tool('strip'), ['--strip-unneeded', addon]);
  for (const name of names) {
    copyFileSync(`${libraries}/${name}`, `${target}/${renamed(name)}`);
    run(patchelf, ['--set-soname', renamed(name), `${target}/${renamed(name)}`]);
  }
  for (const file of [addon, ...names.map((name) => `${target}/${renamed(name)}`)]) {
    run(patchelf, [...names.flatMap((name) => ['--replace-needed', name, renamed(name)]), file]);
    // RPATH, unlike RUNPATH, goes before LD_LIBRARY_PATH.
    run(patchelf, ['--force-rpath', '--set-rpath', '$ORIGIN', file]);
  }
}

copyFileSync(compile(folder, settings), `${target}/corvec.node`);
if (process.platform === 'linux') addSharedLibraries();
