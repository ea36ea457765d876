import { vec } from 'corvec';
import { releasedPackage } from '../../scripts/release/released.js';
import { run } from '../../scripts/shell.js';
import { short } from '../harness/results.js';
import type { Suite } from '../harness/suite.js';
import { raceBuilds } from '../harness/twins.js';

export const title = 'The shipped binary against other builds';
export const notes = `
The rows of the other areas, on the binary of \`npm run release\`, on the source build with the same
OpenBLAS, and, where it can run them, on release 0.1.0. Each runs in a process of its own, and they take turns. The table has
each area's geometric mean.

The shipped binary is compiled by clang and the others by GCC.
`;

const TARGET = 0.95;

export default async function benchmark(suite: Suite): Promise<void> {
  run(process.execPath, ['scripts/prebuild.js', process.arch]);
  const shipped = { env: { PREBUILDS_ONLY: '1', CORVEC_BLAS: undefined } };
  const source = { 'source build': { env: {} } };
  const both = { ...source, '0.1.0': { env: {}, path: releasedPackage('0.1.0') } };
  const areas = {
    vector: source,
    stats: source,
    dense: both,
    sparse: both,
    qp: both,
    'builds/sdp': both,
  };
  for (const [path, others] of Object.entries(areas)) {
    const area = path.replace('builds/', '');
    const wants = (name: string) => suite.wants(`${area}: ${name}`);
    const rows: { name: string; times: number[] }[] = [];
    for await (const row of raceBuilds(path, [shipped, ...Object.values(others)], wants))
      rows.push(row);
    for (const [k, peer] of Object.keys(others).entries()) {
      const shared = rows.filter(({ times }) => times[k + 1] > 0);
      if (shared.length === 0) continue;
      const [seconds, peerSeconds] = [0, k + 1].map((build) =>
        Math.exp(vec.mean(shared.map(({ times }) => Math.log(times[build])))),
      );
      const name = `${area}: geometric mean of ${shared.length} rows`;
      suite.add({ name, peer, seconds, peerSeconds, target: TARGET });
      for (const { name, times } of shared.filter(({ times }) => times[k + 1] < TARGET * times[0]))
        console.log(`  ${name}: ${short(times[k + 1] / times[0])}× ${peer}`);
    }
  }
}
