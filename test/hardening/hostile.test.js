import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/shell.js';
import { inProcess, temporaryFolder } from '../support/process.js';

const {
  CORVEC_FUZZ_SEED: seed = '1',
  CORVEC_FUZZ_ROUNDS: rounds = '60',
  CORVEC_TEST_NODE: isSlow,
} = process.env;

test.each(['public', 'raw'])(
  'each %s function returns or throws a coded error, whatever it is given',
  (layer) => {
    const cwd = temporaryFolder();
    const { status, stdout, stderr, error } = spawnSync(
      process.execPath,
      [`${root}test/hardening/hostile.js`, layer, seed, rounds],
      { cwd, encoding: 'utf8', timeout: isSlow ? 1e6 : 1e5 },
    );
    if (status !== 0)
      expect.fail(
        `${error ?? stderr}\n${readFileSync(join(cwd, 'last-call.txt'), { encoding: 'utf8', flag: 'a+' }).trim()}`,
      );
    const { count, unused, uncoded } = JSON.parse(stdout);
    expect(count).toBeGreaterThan(100);
    expect({ unused, uncoded }).toEqual({ unused: [], uncoded: [] });
  },
);

test('the raw lattice rule ends when it has no points to spend', async () => {
  const { value, error } = await inProcess(`const { dlopen } = process;
    let addon;
    process.dlopen = (module, path) => { dlopen(module, path); addon = module.exports; };
    const { Matrix } = require('corvec');
    const correlation = Matrix.identity(6).add(1).scale(0.5).data;
    const [lower, upper] = [-Infinity, 0].map((limit) => new Float64Array(6).fill(limit));
    const [value, error] = addon.normalBox(lower, upper, correlation, 1e-9, 0, 1, 2, 0, 0);
    return { value, error };`);
  // With correlations of a half, an orthant holds 1/(d + 1).
  expect(value).toBeNear(1 / 7, error);
  expect(error).toBeLessThan(0.02);
});
