// Gets Debian's packages into a folder of ours, which needs no root and changes no system file.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { output, root, run, say, stop } from './shell.js';

/** Where a source build unpacks the libraries that the system lacks. */
export const SYSROOT = `${root}build/sysroot`;

/**
 * Returns the options that give apt fresh lists of its own in `work`.
 * @param {string} work
 * @param {{ type: 'deb' | 'deb-src', suite: string }} [other] a release other than the system's
 */
export function privateApt(work, other) {
  mkdirSync(`${work}/lists/partial`, { recursive: true });
  writeFileSync(`${work}/status`, '');
  const settings = [
    `Dir::State::Lists=${work}/lists`,
    `Dir::State::status=${work}/status`,
    `Dir::Cache=${work}`,
    'Debug::NoLocking=1',
  ];
  if (other) {
    const mirrors = output('apt-get', [
      'indextargets',
      '--no-release-info',
      '--format',
      '$(REPO_URI)',
    ]);
    const mirror =
      mirrors?.match(/^\S+\/debian\/$/m)?.[0] ?? stop('this needs apt, with a Debian mirror');
    const key = '[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]';
    writeFileSync(`${work}/sources.list`, `${other.type} ${key} ${mirror} ${other.suite} main\n`);
    settings.push(`Dir::Etc::SourceList=${work}/sources.list`, 'Dir::Etc::SourceParts=-');
  }
  const options = settings.flatMap((setting) => ['-o', setting]);
  output('apt-get', [...options, 'update']);
  return options;
}

/**
 * Fills `folder`, unless it has these packages, and returns it.
 * @param {string} folder
 * @param {string[]} packages
 * @param {string} [suite]
 */
export function unpackPackages(folder, packages, suite) {
  const list = `${folder}/packages.txt`;
  if (existsSync(list) && readFileSync(list, 'utf8') === packages.join('\n')) return folder;
  const work = `${folder}-download`;
  rmSync(work, { recursive: true, force: true });
  say(`unpacking Debian packages into ${folder}: ${packages.join(' ')}`);
  const options = privateApt(work, suite ? { type: 'deb', suite } : undefined);
  // The run-time packages have the ABI version in their names, which differs between releases.
  const needed = output('apt-cache', [...options, 'depends', ...packages]) ?? '';
  const runtime = needed.match(/(?<=Depends: )lib(hwy|metis|boost)\S+/g) ?? [];
  if (output('apt-get', [...options, 'download', ...packages, ...runtime], work) === undefined) {
    stop(
      `the packages could not be downloaded; run this as root, then try again: apt-get install ${packages.join(' ')}`,
    );
  }
  for (const file of readdirSync(work).filter((file) => file.endsWith('.deb')))
    run('dpkg-deb', ['--extract', `${work}/${file}`, `${work}/files`]);
  writeFileSync(`${work}/files/packages.txt`, packages.join('\n'));
  rmSync(folder, { recursive: true, force: true });
  renameSync(`${work}/files`, folder);
  rmSync(work, { recursive: true });
  return folder;
}
