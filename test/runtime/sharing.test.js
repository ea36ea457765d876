import { execFileSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { threads } from 'corvec';
import { beforeAll, expect, test } from 'vitest';
import { root } from '../../scripts/shell.js';
import { addonPath } from '../support/bindings.js';
import { isReleased, needs } from '../support/host.js';
import { inProcess, node } from '../support/process.js';
import { PRELUDE } from '../support/threads.js';

const folder = `${root}build/test-addons`;
const EXAMPLE = `const addon = require('${root}examples/addon/build/example.node');`;
const PROBE = `${root}examples/addon/build/probe.node`;
const COPY = `process.env.CORVEC_PREBUILD = '${folder}/copy'; const copy = require('${folder}/copy/dist/index.js');`;
const run = (code) => inProcess(PRELUDE + code, { CORVEC_NUM_THREADS: '4' });
const probe = () => createRequire(import.meta.url)(PROBE);

beforeAll(() => {
  rmSync(folder, { recursive: true, force: true });
  if (!isReleased) {
    for (const settings of [[], ['NAME=probe', 'SOURCES=../../test/runtime/probe.c']])
      execFileSync('make', ['--always-make', '-C', 'examples/addon', ...settings]);
  }
  for (const name of ['dist', 'package.json'])
    cpSync(root + name, `${folder}/copy/${name}`, { recursive: true });
  const place = /(build.Release|prebuilds.[\w-]+)$/.exec(dirname(addonPath()))[0];
  cpSync(dirname(addonPath()), `${folder}/copy/${place}`, { recursive: true });
});

test.each([
  ['', 6, 1],
  ['addon.setHandler(threads.handler());', 3, 0],
  ['threads.setHandler(addon.handler());', 3, 2],
])('with %j, two modules start %i threads', async (setup, count, leastLoops) => {
  const [primes, isRight, added, loops] = await run(`${EXAMPLE} ${setup}
    const count = () => process.platform === 'linux' ? tasks().length : ours() + (addon.loops() > 0 ? 3 : 0);
    const before = count();
    return [addon.countPrimes(1e5), work(), count() - before, addon.loops()];`);
  expect([primes, isRight, added, Math.min(loops, 2)]).toEqual([9592, true, count, leastLoops]);
});

test('the example runs', async () => {
  expect(await node(['examples/addon/share.js'])).toMatch(
    /78498 primes.*corvec's threads: 1; on the addon's: 0/s,
  );
});

test('a second copy of corvec shares, BLAS included, and a cycle is refused', async () => {
  const result = await run(`${COPY} work(); work(copy);
    const both = () => ours() + (process.platform === 'linux' ? 0 : copy.threads.stats().threads), apart = both();
    copy.threads.setHandler(threads.handler());
    const isRight = work(copy), shared = (await settled(3), both());
    const codes = [copy, corvec].map((other) => { try { threads.setHandler(other.threads.handler()); } catch (error) { return error.code; } });
    copy.threads.setHandler(null); work(copy);
    return [apart, isRight, shared, codes, both()];`);
  expect(result).toEqual([6, true, 3, ['ERR_HANDLER_CYCLE', 'ERR_HANDLER_CYCLE'], 6]);
});

test('the handler may be swapped or closed during work', async () => {
  const result = await run(`${EXAMPLE} ${COPY}
    const handlers = [addon.handler(), null, copy.threads.handler()];
    let swaps = 0;
    const timer = setInterval(() => { threads.setHandler(handlers[swaps++ % 3]); copy.threads.close(); }, 1);
    const results = await Promise.all([0, 1].map(() => inWorker('return Array.from({ length: 30 }, () => work()).every(Boolean)')));
    clearInterval(timer);
    return [...results, swaps > 3];`);
  expect(result).toEqual([true, true, true]);
});

test('a handler outlives the Worker that set it', async () => {
  const setup = `${EXAMPLE} threads.setHandler(addon.handler())`;
  expect(
    await run(
      `await inWorker(${JSON.stringify(setup)}); return [threads.stats().shared, work(), ours()]`,
    ),
  ).toEqual([true, true, 0]);
});

test('wrong handlers are refused, and a closed one is worked around', async () => {
  for (const wrong of [{}, 5, 'handler', new Float64Array(8), probe().untagged])
    expect(() => threads.setHandler(wrong)).toFailWith('ERR_INVALID_TYPE', 'handler');
  expect(() => threads.setHandler(probe().future)).toFailWith('ERR_HANDLER_VERSION', 'version 2');
  expect(await run(`threads.setHandler(require('${PROBE}').closed); return work()`)).toBe(true);
});

test('OpenMP’s loops nest too, with the caller’s floating-point settings', async (context) => {
  needs(context, 'openmp');
  expect(await run(`return require('${PROBE}').nest(threads.openmp())`)).toBe(100);
});

test('loops nest, with the caller’s floating-point settings', async () => {
  expect(await run(`work(); return require('${PROBE}').nest(threads.handler())`)).toBe(100);
});
