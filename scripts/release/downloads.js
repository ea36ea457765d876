// Fetches pinned archives with the registries' own clients, checks their hashes, and caches them.
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { privateApt, unpackPackages } from '../debian.js';
import { output, run, say } from '../shell.js';

export const CACHE =
  process.env.CORVEC_CACHE ??
  join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'corvec');

/**
 * Returns the cache's folder `name`, which `fill` makes on first use. A failure leaves none.
 * @param {string} name
 * @param {(folder: string) => void} fill
 */
export function cached(name, fill, activity = 'fetching') {
  const folder = join(CACHE, name);
  if (existsSync(folder)) return folder;
  say(`${activity} ${name}`);
  const draft = `${folder}.${process.pid}`;
  mkdirSync(draft, { recursive: true });
  try {
    fill(draft);
    renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

/**
 * @param {string} name
 * @param {string} sha256
 * @param {RegExp} pattern finds the archive among what was downloaded
 * @param {(folder: string) => void} download
 * @param {string[]} [parts] the paths to unpack, if not all
 */
function cachedArchive(name, sha256, pattern, download, parts = []) {
  return cached(name, (folder) => {
    const work = join(folder, '.download');
    mkdirSync(work);
    download(work);
    const file = readdirSync(work).find((file) => pattern.test(file));
    if (file === undefined) throw new Error(`${name} could not be downloaded`);
    const found = createHash('sha256')
      .update(readFileSync(join(work, file)))
      .digest('hex');
    if (found !== sha256)
      throw new Error(`${file} has the hash ${found}, but should have ${sha256}`);
    run('cmake', ['-E', 'tar', 'xf', join(work, file), ...parts], { cwd: folder });
    rmSync(work, { recursive: true });
  });
}

/** Python's arguments that start pip. Debian's Python comes without it. */
function pip() {
  if (output('python3', ['-m', 'pip', '--version']) !== undefined) return ['-m', 'pip'];
  if (output('apt-get', ['--version']) === undefined) throw new Error('python3 has no pip');
  const wheels = `${unpackPackages(join(CACHE, 'pip'), ['python3-pip-whl'])}/usr/share/python-wheels`;
  return [`${wheels}/${readdirSync(wheels)[0]}/pip`];
}

/**
 * Returns the folder of an unpacked wheel from PyPI.
 * @param {{ name: string, version: string, tag: string, sha256: string }} wheel
 * @param {string} [variant] tells it from other wheels of its version in the cache
 */
export function fetchWheel({ name, version, tag, sha256 }, variant = '') {
  return cachedArchive(`${name}-${version}${variant}`, sha256, /\.whl$/, (work) => {
    const options = ['--no-deps', '--only-binary', ':all:', '--platform', tag, '--dest', work];
    output('python3', [...pip(), 'download', ...options, `${name}==${version}`]);
  });
}

/**
 * Returns the folder of an unpacked source distribution from PyPI. pip runs a distribution's build
 * backend to read its metadata, so it checks the hash too, before that.
 * @param {{ name: string, version: string, sha256: string }} source
 */
export function fetchSdist({ name, version, sha256 }) {
  const folder = cachedArchive(`${name}-${version}-source`, sha256, /\.tar\.gz$/, (work) => {
    const list = join(work, 'requirements.txt');
    writeFileSync(list, `${name}==${version} --hash=sha256:${sha256}`);
    const options = ['--no-deps', '--no-binary', name, '--dest', work, '--requirement', list];
    output('python3', [...pip(), 'download', ...options]);
  });
  return join(folder, readdirSync(folder)[0]);
}

/**
 * Returns the folder of a library's own sources, as Debian 12 has them.
 * @param {{ name: string, version: string, sha256: string, parts?: string[] }} source
 */
export function fetchSource({ name, version, sha256, parts }) {
  const folder = cachedArchive(
    `${name}-${version}`,
    sha256,
    /\.orig\.tar\.\w+$/,
    (work) => {
      const options = privateApt(work, { type: 'deb-src', suite: 'bookworm' });
      output('apt-get', [...options, 'source', '--download-only', name], work);
    },
    parts,
  );
  return join(folder, readdirSync(folder)[0]);
}

/**
 * Returns the folder of a package from npm, which checks its hash itself.
 * @param {string} name
 * @param {string} version
 * @param {string[]} [options]
 */
export function fetchNpm(name, version, options = ['--force', '--ignore-scripts']) {
  const folder = cached(`${name}-${version}`, (draft) => {
    if (
      output('npm', ['install', '--prefix', draft, ...options, `${name}@${version}`], draft) ===
      undefined
    )
      throw new Error(`npm could not install ${name}@${version}`);
  });
  return join(folder, 'node_modules', name);
}
