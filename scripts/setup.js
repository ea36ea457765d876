// Installs what is missing. It runs before `npm install` has, so it uses Node's own modules only.
import { existsSync, readFileSync } from 'node:fs';
import { output, root, run, say, stop } from './shell.js';

/** Boost's versions exclude each other, so one that is installed stays. */
function boostPackage() {
  const owner = output('dpkg', ['--search', '/usr/include/boost/version.hpp']);
  const isDebian12 =
    existsSync('/etc/debian_version') &&
    readFileSync('/etc/debian_version', 'utf8').startsWith('12');
  // Debian 12's default is older than the version of the release build.
  return owner?.split(':')[0] ?? (isDebian12 ? 'libboost1.81-dev' : 'libboost-dev');
}

export const BOOST_PACKAGE = boostPackage();

/** The Debian packages that the addon builds against. */
export const LIBRARY_PACKAGES = ['libhwy-dev', 'libeigen3-dev', 'libmetis-dev', BOOST_PACKAGE];
export const BUILD_PACKAGES = [
  'g++',
  'cmake',
  'ninja-build',
  'libopenblas0-pthread',
  ...LIBRARY_PACKAGES,
];

/** What the tests run: a job queue's server, and the C compiler for the example addon. */
export const TEST_PACKAGES = ['redis-server', 'gcc', 'make'];

/** Stops with the command to run unless the compiler and what drives it are there. */
export function requireTools() {
  const tools = {
    'g++': 'g++',
    cmake: 'cmake',
    ninja: 'ninja-build',
    make: 'make',
    python3: 'python3',
  };
  const missing = Object.entries(tools).flatMap(([tool, name]) =>
    output(tool, ['--version']) === undefined ? [name] : [],
  );
  if (missing.length === 0 || process.platform !== 'linux') return;
  stop(
    `building from source needs more tools; run this as root, then try again: apt-get install ${missing.join(' ')}`,
  );
}

/** @param {string[]} packages */
export function missingPackages(packages) {
  return packages.filter((name) => !output('dpkg', ['-s', name])?.includes('install ok installed'));
}

/**
 * Installs Debian packages. Elsewhere it names them, and carries on in case they are there.
 * @param {string[]} packages
 */
export function installSystemPackages(packages) {
  if (output('apt-get', ['--version']) === undefined) {
    say(`this needs your system's equivalents of these Debian packages: ${packages.join(' ')}`);
    return;
  }
  const missing = missingPackages(packages);
  if (missing.length === 0) return;
  const isRoot = process.getuid?.() === 0;
  if (!isRoot && output('sudo', ['--version']) === undefined) {
    stop(`run this as root, then try again: apt-get install ${missing.join(' ')}`);
  }
  say(`installing Debian packages${isRoot ? '' : ' with sudo'}: ${missing.join(' ')}`);
  const aptGet = ['DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', '-y'];
  const launcher = isRoot ? 'env' : 'sudo';
  // One unreachable source fails the update, though the others may have all that is needed.
  if (output(launcher, [...aptGet, 'update']) === undefined)
    say('apt-get update failed; trying to install anyway');
  run(launcher, [...aptGet, 'install', '--no-install-recommends', ...missing], {
    stdio: ['inherit', 'ignore', 'inherit'],
  });
}

/**
 * Runs `npm ci` in a folder unless its direct dependencies are there as locked.
 * @param {string} folder ending in a slash
 */
export function installNpmPackages(folder = root) {
  const read = (/** @type {string} */ path) => JSON.parse(readFileSync(folder + path, 'utf8'));
  const { packages } = read('package-lock.json');
  const names = Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies });
  const isCurrent = (/** @type {string} */ name) => {
    const manifest = `node_modules/${name}/package.json`;
    return (
      existsSync(folder + manifest) &&
      read(manifest).version === packages[`node_modules/${name}`].version
    );
  };
  if (names.every(isCurrent)) return;
  say('installing npm packages');
  run('npm', ['ci', '--ignore-scripts', '--include=dev'], { cwd: folder });
}
