// Puts the licence of everything in a binary beside it.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { SYSROOT } from '../debian.js';
import { fetchHighsBinary } from '../highs.js';
import { output, root, say } from '../shell.js';
import { fetchSource } from './downloads.js';
import { highsLicenses } from './highs.js';
import { fetchOpenBlas, LIBRARIES } from './libraries.js';
import { filesOf } from './targets.js';
import { fetchZig } from './zig.js';

/** @typedef {import('./targets.js').Target} Target */

/**
 * @param {Target} target
 * @param {Record<string, string[]>} notices the files for each title
 */
function write(target, notices) {
  const { licenses, blas } = filesOf(target);
  mkdirSync(licenses, { recursive: true });
  const all = {
    ...notices,
    'node-addon-api': [`${root}node_modules/node-addon-api/LICENSE.md`],
    ...(existsSync(blas) ? { 'OpenBLAS-LAPACK': [fetchOpenBlas(target).license] } : {}),
  };
  for (const [title, files] of Object.entries(all)) {
    const texts = files
      .filter((file) => existsSync(file))
      .map((file) => readFileSync(file, 'utf8'));
    if (texts.length > 0) writeFileSync(`${licenses}/${title}.txt`, texts.join('\n\n'));
    else
      say(`found no licence for ${title}; add it to ${licenses} before you distribute the binary`);
  }
}

/** @param {Target} target */
export function writeReleaseNotices(target) {
  const zig = fetchZig();
  const sources = LIBRARIES.map((library) => [
    library.title,
    library.licenses.map((file) => `${fetchSource(library)}/${file}`),
  ]);
  write(target, {
    ...Object.fromEntries(sources),
    HiGHS: highsLicenses(),
    // METIS's notice refers to this by name.
    'Apache-2.0': ['/usr/share/common-licenses/Apache-2.0'],
    'LLVM-runtime': [`${zig}/lib/libcxx/LICENSE.TXT`],
    'Zig-runtime': [`${zig}/LICENSE`, `${zig}/lib/libc/musl/COPYRIGHT`],
    ...(target.platform === 'win32' ? { 'MinGW-w64': [`${zig}/lib/libc/mingw/COPYING`] } : {}),
  });
}

/**
 * For a binary from the system's compiler and libraries, as the distribution states them.
 * @param {Target} target
 */
export function writeSystemNotices(target) {
  const of = (/** @type {string} */ name) =>
    [SYSROOT, ''].map((base) => `${base}/usr/share/doc/${name}/copyright`);
  // Debian's notices refer to these by name.
  const common = ['Apache-2.0', 'MPL-2.0', 'GPL-3'].map((name) => [
    name,
    [`/usr/share/common-licenses/${name}`],
  ]);
  write(target, {
    ...Object.fromEntries([
      ...LIBRARIES.map(({ title, debian }) => [title, of(debian)]),
      ...common,
    ]),
    ...(existsSync(filesOf(target).highs) ? { HiGHS: [fetchHighsBinary().license] } : {}),
    'GCC-runtime': of(`gcc-${output('g++', ['-dumpversion'])?.trim()}-base`),
  });
}
