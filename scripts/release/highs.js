// The HiGHS of a prebuilt binary. It is compiled once for each target, and kept in the cache.
import { createHash } from 'node:crypto';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { HIGHS_VERSION } from '../highs.js';
import { root } from '../shell.js';
import { cached, fetchSdist } from './downloads.js';
import { buildWithZig, ZIG_VERSION } from './zig.js';

const RECIPE = `${root}cmake/highs`;

const fetchSource = () =>
  fetchSdist({
    name: 'highspy',
    version: HIGHS_VERSION,
    sha256: '20ed2fbf1cb64bf3044ee6632364b7e2653d93e6901e2b19fd3d5df10702e8c5',
  });

/** Of HiGHS, and of the one outside library that this build compiles into it. */
export const highsLicenses = () =>
  ['LICENSE.txt', 'extern/pdqsort/license.txt'].map((file) => `${fetchSource()}/${file}`);

/**
 * Returns the library's path.
 * @param {import('./targets.js').Target} target
 */
export function buildHighs(target) {
  const hash = createHash('sha256').update(`${ZIG_VERSION} ${target.triple}`);
  for (const file of readdirSync(RECIPE).sort()) hash.update(readFileSync(`${RECIPE}/${file}`));
  const name = `highs-${HIGHS_VERSION}-${target.name}-${hash.digest('hex').slice(0, 8)}`;
  const fill = (/** @type {string} */ draft) => {
    const folder = `build/${target.name}/highs`;
    buildWithZig(target, RECIPE, folder, [`-DHIGHS_SOURCE=${fetchSource()}`]);
    copyFileSync(`${root}${folder}/highs.node`, `${draft}/library`);
  };
  return `${cached(name, fill, 'compiling')}/library`;
}
