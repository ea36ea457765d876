import { copyFileSync, existsSync, mkdirSync } from 'node:fs';
import { output, root, say } from './shell.js';
import { sysrootOf } from './sysroot.js';

/**
 * Puts the licence of everything in the binary beside it, as the distribution states it.
 * @param {string} folder
 * @param {string} arch
 */
export function writeNotices(folder, arch) {
  const gcc = `gcc-${output('g++', ['-dumpversion'])?.trim()}-base`;
  const packages = {
    OpenBLAS: 'libopenblas-openmp-dev',
    LAPACK: 'liblapacke-dev',
    Highway: 'libhwy-dev',
    SLEEF: 'libsleef-dev',
    Eigen: 'libeigen3-dev',
    'GCC-runtime': gcc,
  };
  const save = (/** @type {string} */ name, /** @type {string[]} */ places) => {
    const source = places.find((place) => existsSync(place));
    if (source === undefined)
      return say(
        `found no licence for ${name}; add it to ${folder}/licenses before you distribute the binary`,
      );
    copyFileSync(source, `${folder}/licenses/${name}.txt`);
  };
  mkdirSync(`${folder}/licenses`, { recursive: true });
  save('node-addon-api', [`${root}node_modules/node-addon-api/LICENSE.md`]);
  for (const [name, source] of Object.entries(packages))
    save(
      name,
      [sysrootOf(arch), ''].map((base) => `${base}/usr/share/doc/${source}/copyright`),
    );
  // Debian's notices refer to these by name.
  for (const name of ['Apache-2.0', 'MPL-2.0', 'GPL-3'])
    save(name, [`/usr/share/common-licenses/${name}`]);
}
