// node scripts/gyp.js FOLDER
// The action of binding.gyp: puts the addon and the libraries that it needs into FOLDER.
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { compile } from './compile.js';
import { unpackPackages } from './debian.js';
import { output, root, run } from './shell.js';

const [target] = process.argv.slice(2);

/** Debian has these only as shared libraries. New names keep them from clashing. */
function addSharedLibraries() {
  const isInstalled = output('patchelf', ['--version']) !== undefined;
  const patchelf = isInstalled
    ? 'patchelf'
    : `${unpackPackages(`${root}build/patchelf`, ['patchelf'])}/usr/bin/patchelf`;
  const addon = `${target}/corvec.node`;
  const cache = readFileSync(`${root}build/CMakeCache.txt`, 'utf8');
  const folderOf = (/** @type {string} */ name) =>
    new RegExp(`_LIBRARY:\\w+=(.*)/${name.split('.')[0]}\\.so`).exec(cache)?.[1];
  const names = output(patchelf, ['--print-needed', addon])?.match(/^lib(hwy|metis).*/gm) ?? [];
  const renamed = (/** @type {string} */ name) => name.replace('lib', 'libcorvec-');
  run('strip', ['--strip-unneeded', addon]);
  for (const name of names) {
    copyFileSync(`${folderOf(name)}/${name}`, `${target}/${renamed(name)}`);
    run(patchelf, ['--set-soname', renamed(name), `${target}/${renamed(name)}`]);
  }
  for (const file of [addon, ...names.map((name) => `${target}/${renamed(name)}`)]) {
    run(patchelf, [...names.flatMap((name) => ['--replace-needed', name, renamed(name)]), file]);
    // RPATH, unlike RUNPATH, goes before LD_LIBRARY_PATH.
    run(patchelf, ['--force-rpath', '--set-rpath', '$ORIGIN', file]);
  }
}

compile('build');
for (const name of readdirSync(`${root}build/Release`).filter((name) => name.includes('corvec')))
  copyFileSync(`${root}build/Release/${name}`, `${target}/${name}`);
if (process.platform === 'linux') addSharedLibraries();
