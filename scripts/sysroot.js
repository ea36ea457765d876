// Unpacks Debian packages into a folder of the build, which needs no root and changes no system file.
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { output, root, run, say, stop } from './shell.js';

/** Debian's name for each of Node's architectures, and its GNU triplet. */
export const DEBIAN = /** @type {Record<string, { name: string, triplet: string }>} */ ({
  x64: { name: 'amd64', triplet: 'x86_64-linux-gnu' },
  arm64: { name: 'arm64', triplet: 'aarch64-linux-gnu' },
});

/** @param {string} arch */
export const sysrootOf = (arch) => `${root}build/sysroot-${arch}`;

/**
 * @param {string} arch
 * @param {string[]} packages
 */
export function unpackPackages(arch, packages) {
  const sysroot = sysrootOf(arch);
  if (existsSync(sysroot)) return sysroot;
  const [work, { name }] = [`${sysroot}-download`, DEBIAN[arch]];
  rmSync(work, { recursive: true, force: true });
  mkdirSync(`${work}/lists/partial`, { recursive: true });
  writeFileSync(`${work}/status`, '');
  const settings = [
    `APT::Architecture=${name}`,
    `APT::Architectures=${name}`,
    `Dir::State::Lists=${work}/lists`,
    `Dir::State::status=${work}/status`,
    `Dir::Cache=${work}`,
    'Debug::NoLocking=1',
  ].flatMap((setting) => ['-o', setting]);

  say(`unpacking Debian packages into ${sysroot}: ${packages.join(' ')}`);
  output('apt-get', [...settings, 'update']);
  // The run-time packages have the ABI version in their names, which differs between releases.
  const needed = output('apt-cache', [...settings, 'depends', ...packages]) ?? '';
  const runtime = needed.match(/(?<=Depends: )lib(hwy|sleef)\S+/g) ?? [];
  if (output('apt-get', [...settings, 'download', ...packages, ...runtime], work) === undefined) {
    stop(
      `the packages could not be downloaded; run this as root, then try again: apt-get install ${packages.join(' ')}`,
    );
  }
  for (const file of readdirSync(work).filter((file) => file.endsWith('.deb')))
    run('dpkg-deb', ['--extract', `${work}/${file}`, `${work}/files`]);
  renameSync(`${work}/files`, sysroot);
  rmSync(work, { recursive: true });
  return sysroot;
}
