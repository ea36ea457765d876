// Installs what is missing. It runs before `npm install` has, so it uses Node's own modules only.
import { existsSync, readFileSync, readSync } from 'node:fs';
import { isatty } from 'node:tty';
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
export const BLAS_PACKAGE = 'libopenblas0-pthread';

/**
 * What the tests run: a job queue's server, the C compiler for the example addon, and a BLAS that
 * is not corvec's own. ccache lets their several builds share objects.
 */
export const TEST_PACKAGES = ['redis-server', 'gcc', 'make', BLAS_PACKAGE, 'ccache'];

/** The commands that no build can do without, and their packages. Python fetches OpenBLAS and HiGHS. */
const TOOLS = { 'g++': 'g++', cmake: 'cmake', ninja: 'ninja-build', python3: 'python3' };

/** prebuildify runs node-gyp, which runs make. */
export const PREBUILD_TOOLS = { ...TOOLS, make: 'make' };

/** @param {Record<string, string>} tools */
const missingTools = (tools) =>
  Object.keys(tools)
    .filter((tool) => output(tool, ['--version']) === undefined)
    .map((tool) => tools[tool]);

/**
 * Stops with the command to run unless these tools are there.
 * @param {Record<string, string>} tools
 */
export function requireTools(tools) {
  const missing = missingTools(tools);
  if (missing.length === 0 || process.platform !== 'linux') return;
  stop(
    `building from source needs more tools; run this as root, then try again: apt-get install ${missing.join(' ')}`,
  );
}

/** @param {Record<string, string>} [tools] */
export function installTools(tools = TOOLS) {
  const missing = missingTools(tools);
  if (missing.length > 0) installSystemPackages(missing);
}

export const hasApt = () => output('apt-get', ['--version']) !== undefined;

/** Asks whoever is at the terminal. A script that runs unattended has only been told. */
function agreesToSudo() {
  if (!isatty(0)) return true;
  process.stderr.write('corvec: use sudo for that? [Y/n] ');
  const answer = Buffer.alloc(256);
  const length = readSync(0, answer);
  return length > 0 && /^(y|yes|)$/i.test(answer.toString('utf8', 0, length).trim());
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
  if (!hasApt()) {
    say(`this needs your system's equivalents of these Debian packages: ${packages.join(' ')}`);
    return;
  }
  const missing = missingPackages(packages);
  if (missing.length === 0) return;
  const isRoot = process.getuid?.() === 0;
  say(`installing system-wide${isRoot ? '' : ', with sudo'}: ${missing.join(' ')}`);
  if (!isRoot && (output('sudo', ['--version']) === undefined || !agreesToSudo()))
    stop(`run this as root, then try again: apt-get install ${missing.join(' ')}`);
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
