// examples/electron, packed in an asar, in the Electron that ELECTRON names.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { createPackageWithOptions } from '@electron/asar';
import { beforeAll, expect, test } from 'vitest';
import { root } from '../../scripts/shell.js';

const folder = `${root}build/electron`;
let report;

beforeAll(async () => {
  const [source, packed] = [`${folder}/source`, `${folder}/packed äpp`];
  rmSync(folder, { recursive: true, force: true });
  const isOwn = (path) => basename(path) !== 'node_modules';
  for (const from of ['examples/electron', 'test/electron'])
    cpSync(root + from, source, { recursive: true, filter: isOwn });
  for (const name of ['package.json', 'dist', `prebuilds/${process.platform}-${process.arch}`])
    cpSync(root + name, `${source}/node_modules/corvec/${name}`, { recursive: true });
  const manifest = JSON.parse(readFileSync(`${source}/package.json`, 'utf8'));
  writeFileSync(`${source}/package.json`, JSON.stringify({ ...manifest, main: 'probe.cjs' }));

  const { ELECTRON: binary } = process.env;
  cpSync(dirname(binary), packed, {
    recursive: true,
    filter: (path) => basename(path) !== 'resources',
  });
  mkdirSync(`${packed}/resources`);
  await createPackageWithOptions(source, `${packed}/resources/app.asar`, {
    unpack: manifest.build.asarUnpack[0],
  });

  // Chromium's sandbox refuses root, and needs a set-uid helper that a copy does not keep.
  const flags = [
    '--no-sandbox',
    '--disable-gpu',
    '--disable-background-networking',
    `--user-data-dir=${folder}/profile`,
  ];
  const table = `${root}node_modules/vega-datasets/data/seattle-weather.csv`;
  const env = { ...process.env, CORVEC_TEST_FILES: folder, ELECTRON_RUN_AS_NODE: undefined };
  execFileSync('xvfb-run', ['--auto-servernum', join(packed, basename(binary)), ...flags, table], {
    env,
    timeout: 12e4,
    stdio: 'pipe',
  });
  report = JSON.parse(readFileSync(`${folder}/report.json`, 'utf8'));
  expect(report.failure).toBeUndefined();
});

test('the app draws a histogram and the principal components', () => {
  expect(report.page).toMatchObject({
    status: 'seattle-weather.csv: 1461 rows',
    columns: ['precipitation', 'temp_max', 'temp_min', 'wind'],
  });
  expect(Math.min(...report.page.painted)).toBeGreaterThan(2000);
  // From NumPy's eigvalsh of corrcoef.
  expect(report.shares).toBeNear([0.4970906, 0.3072736], 1e-6);
});

test('the app names a file that it cannot read', () => {
  expect(report.error).toContain('missing.csv');
});

test.each([
  ['main', 'browser'],
  ['renderer', 'renderer'],
  ['reloaded', 'renderer'],
  ['utility', 'utility'],
])('sync and async calls work in the %s process', (name, type) => {
  expect(report[name]).toEqual({
    type,
    blas: 'shipped',
    sync: [2400],
    async: [2400],
    sparse: [0.5],
    tooLarge: expect.stringMatching(/^ERR_(TOO_LARGE|OUT_OF_MEMORY)$/),
  });
});
