// npm run bench -- [area …] [--only pattern] [--seed n] [--report]
// Runs the areas, stores their results and rewrites the pages on speed. With --only it runs the
// matching rows and stores nothing; with --report it runs nothing and only rewrites the page.
// With --seed the area `shapes` draws other shapes.
import { readdirSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { buildHighs } from '../scripts/release/highs.js';
import { fetchOpenBlas } from '../scripts/release/libraries.js';
import { targetsNamed } from '../scripts/release/prebuilds.js';
import { root, run, stop } from '../scripts/shell.js';
import { installPeers } from './harness/peers.js';
import { writeReport } from './harness/report.js';

const { values, positionals } = parseArgs({
  options: { only: { type: 'string' }, seed: { type: 'string' }, report: { type: 'boolean' } },
  allowPositionals: true,
});
const areas = readdirSync(`${root}bench/areas`)
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.slice(0, -3));
const unknown = positionals.find((area) => !areas.includes(area));
if (unknown) stop(`there is no area '${unknown}'; choose from ${areas.join(', ')}`);
if (!/^\d{1,9}$/.test(values.seed ?? '0')) stop('--seed must be a whole number below 10⁹');

if (!values.report) {
  installPeers();
  const env = {
    CORVEC_BLAS: fetchOpenBlas(targetsNamed([process.arch])[0]).library,
    ...process.env,
    CORVEC_BENCH_SEED: values.seed,
    // These would hold OpenBLAS back on an older kernel, for corvec and its peers alike.
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
  };
  for (const area of positionals.length > 0 ? positionals : areas) {
    const args = ['--expose-gc', '--import', 'tsx', 'bench/harness/area.ts', area];
    // The released HiGHS, which only an x64 machine can compile.
    const highs = area === 'integer' &&
      process.arch === 'x64' && { CORVEC_HIGHS: buildHighs(targetsNamed(['x64'])[0]) };
    run(process.execPath, values.only ? [...args, values.only] : args, {
      env: { ...highs, ...env },
    });
  }
}
if (!values.only) writeReport();
