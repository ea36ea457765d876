// What a release offered must keep working. Never change a fixture: add one for each release.
import { readdirSync, readFileSync } from 'node:fs';
import { BundleSolver, io, oracles, QPSolver, Random } from 'corvec';
import { describe, expect, test } from 'vitest';
import { publicItems } from '../../scripts/declarations.js';
import { root } from '../../scripts/shell.js';
import { temporaryFolder } from '../support/process.js';
import { runSample } from '../support/samples.js';
import { STORED, savedOracles } from './stored.js';

const folder = `${root}test/released/fixtures/`;

/**
 * The records list these by mistake, and no release had them. The first three belong to another
 * interface that was named Shape, and the last is a property under a private symbol.
 */
const MISRECORDED = ['AnyMatrix.types', 'AnyMatrix.width', 'AnyMatrix.used', 'ConicOracle.call'];

describe.each(readdirSync(folder))('release %s', (release) => {
  const textOf = (name) => readFileSync(`${folder}${release}/${name}`, 'utf8');
  const api = JSON.parse(textOf('api.json'));

  test('its names are all there', () => {
    const names = new Set([...publicItems().map(({ name }) => name), ...MISRECORDED]);
    expect(Object.keys(api).filter((name) => !names.has(name))).toEqual([]);
  });

  test('its calls still give their results', async () => {
    process.chdir(temporaryFolder());
    const failures = [];
    for (const code of Object.values(api))
      await runSample(code).catch((error) => failures.push(`${error.message} in ${code}`));
    process.chdir(root);
    expect(failures).toEqual([]);
  });

  const stored = Object.entries(STORED).filter(
    ([, { since = '0.1.0' }]) => release.localeCompare(since, 'en', { numeric: true }) >= 0,
  );
  test.each(stored)('%s opens whole', (name, { value, read }) => {
    expect(io.snapshot(read(`${folder}${release}/${name}`))).toEqual(io.snapshot(value));
  });

  test('its random stream goes on as it did', () => {
    expect([...new Random(1).uniform(3)]).toEqual(JSON.parse(textOf('uniform.json')));
  });

  test('its saved solvers go on', () => {
    expect(QPSolver.restore(textOf('qp-solver.json')).solve().x).toBeNear([1, 1], 1e-6);
    const solver = BundleSolver.restore(textOf('bundle-solver.json'), savedOracles(oracles));
    expect(solver.functions.filter((f) => f.primal() !== undefined)).toHaveLength(4);
    expect(solver.solve().value).toBeNear(3 + 1 + 0 + 0, 1e-5);
  });
});
