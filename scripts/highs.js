// The HiGHS of a source build: a pinned binary, since compiling it would take minutes.
import { copyFileSync, existsSync, readFileSync, renameSync } from 'node:fs';
import { fetchWheel } from './release/downloads.js';
import { say } from './shell.js';

export const HIGHS_VERSION = '1.15.1';

/** The tag and the hash of each platform's wheel of highsbox, and the library in it. */
const WHEELS = /** @type {Record<string, string[] | undefined>} */ ({
  'linux-x64': [
    'manylinux2014_x86_64',
    '17f30d23ef37488467732b45f141146f7c287826a576b4514ae39a8cc4068b28',
    'lib/libhighs.so',
  ],
  'linux-arm64': [
    'manylinux2014_aarch64',
    'd1a3c1742d6fae36a3a18e0c7500530e46de5faa1a42dee65677bf0ae80acda3',
    'lib/libhighs.so',
  ],
  'win32-x64': [
    'win_amd64',
    '03f230716dca09dc1cb36454887f6f24df3d4459f9a5668ca71bcb1d603106e7',
    'bin/highs.dll',
  ],
  'darwin-arm64': [
    'macosx_11_0_arm64',
    '69dde421f36098b9aac4d2dc315350e4c21afb689ee16b51542b933eb099b318',
    'lib/libhighs.dylib',
  ],
  'darwin-x64': [
    'macosx_10_13_x86_64',
    'bfc6176c73b7653e2aa7d6890d50d862819ef55db801cc0296c12320fcf82500',
    'lib/libhighs.dylib',
  ],
});

/** This machine's library, and its licence. */
export function fetchHighsBinary() {
  const platform = `${process.platform}-${process.arch}`;
  const isMusl =
    process.platform === 'linux' && readFileSync('/proc/self/maps', 'latin1').includes('/ld-musl');
  const wheel = isMusl ? undefined : WHEELS[platform];
  if (wheel === undefined) throw new Error('PyPI has no binary of HiGHS for this platform');
  const [tag, sha256, library] = wheel;
  const folder = fetchWheel({ name: 'highsbox', version: HIGHS_VERSION, tag, sha256 }, `-${tag}`);
  const files = `${folder}/highsbox-${HIGHS_VERSION}.data/purelib/highsbox/highs_dist`;
  return { library: `${files}/${library}`, license: `${files}/share/doc/HIGHS/LICENSE.txt` };
}

/**
 * Puts HiGHS beside the addon. Without it the rest of corvec works, so a failure is only reported.
 * @param {string} folder
 */
export function addHighsBinary(folder) {
  try {
    const { library } = fetchHighsBinary();
    const path = `${folder}/libcorvec-highs${library.slice(library.lastIndexOf('.'))}`;
    if (existsSync(path) && readFileSync(path).equals(readFileSync(library))) return;
    // A running process may have the old file mapped, so it is replaced and not overwritten.
    copyFileSync(library, `${path}.new`);
    renameSync(`${path}.new`, path);
  } catch (error) {
    say(
      `${/** @type {Error} */ (error).message}, so integer variables and vertices will not work. Build again with python3 and access to PyPI, or name a HiGHS library in CORVEC_HIGHS`,
    );
  }
}
