// The pinned libraries of a prebuilt binary.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { BOOST_PACKAGE } from '../setup.js';
import { fetchSource, fetchWheel } from './downloads.js';
import { filesOf } from './targets.js';

const OPENBLAS_VERSION = '0.3.34.481.3';

/**
 * Each is handed to CMake in `variable`, and has its licences in these files. `debian` is the
 * package that a source build uses in its place. With `parts`, only those paths are unpacked.
 */
export const LIBRARIES = [
  {
    title: 'Highway',
    name: 'highway',
    version: '1.0.3',
    sha256: '566fc77315878473d9a6bd815f7de78c73734acdcb745c3dde8579560ac5440e',
    variable: 'HWY_SOURCE',
    licenses: ['LICENSE'],
    debian: 'libhwy-dev',
  },
  {
    title: 'Eigen',
    name: 'eigen3',
    version: '3.4.0',
    sha256: 'b4c198460eba6f28d34894e3a5710998818515104d6e74e5cc331ce31e46e626',
    variable: 'EIGEN_INCLUDE',
    licenses: ['COPYING.MPL2', 'COPYING.BSD', 'COPYING.APACHE'],
    debian: 'libeigen3-dev',
  },
  {
    title: 'METIS',
    name: 'metis',
    version: '5.1.0',
    sha256: 'c50a88b92b01fa3972c5c92cf50117f126c62589b8f793657c7d865c59c23615',
    variable: 'METIS_SOURCE',
    licenses: ['LICENSE.txt'],
    debian: 'libmetis-dev',
  },
  {
    title: 'Boost.Math',
    name: 'boost1.81',
    version: '1.81.0',
    sha256: '449afecf5ef98edc0a46826cde6af98d1fb95c2e92962fa8c9e3eb1e8a2928ec',
    parts: ['boost/libs/math/include', 'boost/LICENSE_1_0.txt'],
    variable: 'BOOST_SOURCE',
    licenses: ['LICENSE_1_0.txt'],
    debian: BOOST_PACKAGE,
  },
];

/** CMake's options that name the libraries' sources. */
export const librarySettings = () =>
  LIBRARIES.map((library) => `-D${library.variable}=${fetchSource(library)}`);

/**
 * The OpenBLAS that SciPy ships, and the file with its licence and those of what it contains.
 * @param {import('./targets.js').Target} target
 */
export function fetchOpenBlas({ wheel: tag, sha256 }) {
  const folder = fetchWheel(
    { name: 'scipy-openblas32', version: OPENBLAS_VERSION, tag, sha256 },
    `-${tag}`,
  );
  const lib = `${folder}/scipy_openblas32/lib`;
  return {
    library: `${lib}/${readdirSync(lib).find((name) => /\.(so|dylib|dll)$/.test(name))}`,
    license: `${folder}/scipy_openblas32-${OPENBLAS_VERSION}.dist-info/licenses/LICENSE.txt`,
  };
}

/**
 * Puts OpenBLAS beside the addon.
 * @param {import('./targets.js').Target} target
 */
export function addOpenBlas(target, path = filesOf(target).blas) {
  const bytes = readFileSync(fetchOpenBlas(target).library);
  /** @param {string} name @param {string} shorter */
  const rename = (name, shorter) => {
    const at = bytes.indexOf(`\0${name}\0`);
    if (at < 0) throw new Error(`OpenBLAS has no name ${name}`);
    bytes.write(shorter.padEnd(name.length, '\0'), at + 1);
  };
  if (target.platform === 'linux') {
    // Linux would hand this single-threaded copy to anyone who asks for its original soname.
    rename('libscipy_openblas.so', 'libcorvec-blas.so');
    // Its one use of `syscall` is an mbind that asks for the default memory policy, and whose result
    // it ignores. systemd's SystemCallFilter=~@resources kills for that, so it calls getpid instead.
    rename('syscall', 'getpid');
  }
  writeFileSync(path, bytes, { mode: 0o755 });
}
