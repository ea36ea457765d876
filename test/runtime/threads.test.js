import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { Matrix, threads, vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import { rawBindings } from '../support/bindings.js';
import { isReleased, needs } from '../support/host.js';
import { inProcess, temporaryFolder } from '../support/process.js';
import { PRELUDE } from '../support/threads.js';

const isOpenMP = process.env.CORVEC_THREADS === 'openmp';
const UNSET = { CORVEC_NUM_THREADS: '', OMP_NUM_THREADS: '' };
const run = (code, env) => inProcess(PRELUDE + code, { ...UNSET, ...env });

describe('control', () => {
  test('threads start on first use, and close releases them', async () => {
    const counts = await run(`const seen = [ours()];
      threads.init(5); threads.init(5); seen.push(ours());
      work(); seen.push(ours());
      threads.close(); threads.close(); seen.push(await settled());
      work(); return [...seen, ours()];`);
    expect(counts).toEqual(isOpenMP ? [0, 0, 0, 0, 0] : [0, 0, 4, 0, 4]);
  });

  test('OpenMP’s team starts on first use, is shared by all loops, and close releases it', async (context) => {
    needs(context, 'openmp');
    const result = await run(`threads.init(5); threads.setHandler(threads.openmp());
      const before = tasks().length, added = () => tasks().length - before;
      const seen = [corvec.info().handler, threads.stats().shared, added(), work(), work(), added(), ours()];
      threads.close();
      for (let k = 0; k < 2000 && added() > 0; k++) await new Promise((resolve) => setTimeout(resolve, 10));
      seen.push(added()); threads.setHandler(null);
      return [...seen, work(), corvec.info().handler, ours()];`);
    expect(result).toEqual(['openmp', false, 0, true, true, 4, 0, 0, true, 'pool', 4]);
  });

  test('CORVEC_THREADS chooses the handler, or says why it cannot', async () => {
    const kind = (CORVEC_THREADS) =>
      inProcess(
        "try { return require('corvec').info().handler } catch (error) { return error.code }",
        { CORVEC_THREADS },
      );
    expect(await Promise.all(['pool', 'openmp', 'tbb'].map(kind))).toEqual([
      'pool',
      isReleased ? 'ERR_UNSUPPORTED' : 'openmp',
      'ERR_INVALID_VALUE',
    ]);
    if (isReleased) expect(() => threads.openmp()).toFailWith('ERR_UNSUPPORTED', 'no OpenMP');
  });

  test.each([
    [{ CORVEC_NUM_THREADS: '3', OMP_NUM_THREADS: '5' }, 3],
    [{ OMP_NUM_THREADS: '5,2' }, 5],
    [{ CORVEC_NUM_THREADS: 'many', OMP_NUM_THREADS: '6' }, 6],
  ])('the environment %o gives %i', async (env, count) => {
    expect(await run('return threads.count', env)).toBe(count);
  });

  test('the default is no more than the cores allowed', async () => {
    expect(await run('return threads.count')).toBeLessThanOrEqual(availableParallelism());
  });

  test.each([
    ['0::/a/b', { 'a/cpu.max': '250000 100000', 'a/b/cpu.max': 'max 100000' }, 3],
    ['0::/', { 'cpu.max': '50000 100000' }, 1],
    ['0::/', { 'cpu.max': 'max 100000' }, 0],
    [
      '5:memory:/x\n4:cpu,cpuacct:/x',
      { 'cpu/cpu.cfs_quota_us': '400000', 'cpu/cpu.cfs_period_us': '100000' },
      4,
    ],
  ])('the cgroup %j with %j allows %i', (groups, files, count) => {
    const root = temporaryFolder();
    for (const [name, text] of [
      ['proc/self/cgroup', groups],
      ...Object.entries(files).map(([name, text]) => [`sys/fs/cgroup/${name}`, text]),
    ]) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), `${text}\n`);
    }
    expect(rawBindings().threadsQuota(root)).toBe(count);
  });

  test('128 threads work, and bad counts are refused', async () => {
    expect(await run('threads.init(128); return work()')).toBe(true);
    for (const count of [0, 1.5, NaN, 1e6])
      expect(() => threads.init(count)).toFailWith('ERR_INVALID_VALUE', 'count');
    expect(() => threads.limitPerCall('2')).toFailWith('ERR_INVALID_TYPE', 'count');
  });

  test('limitPerCall caps BLAS too, and stats show it', async () => {
    const stats = await run(
      'threads.init(8); threads.limitPerCall(2); work(); await vec.sortAsync([2, 1]); return threads.stats()',
    );
    expect(stats).toMatchObject({ asyncJobs: 1, jobs: stats.parallelLoops + 1, shared: false });
    expect(stats.parallelLoops).toBeGreaterThan(1);
    expect(stats.peakConcurrency).toBeLessThanOrEqual(2);
  });

  test('subnormal numbers survive loading and calls', () => {
    Matrix.identity(300).matmul(Matrix.identity(300));
    expect(vec.min(vec.mul(new Float64Array(1e6).fill(Number.MIN_VALUE), 2))).toBe(1e-323);
    expect(Number.MIN_VALUE * 2).toBeGreaterThan(0);
  });
});

describe('Workers', () => {
  test('share one set of threads, and LU has stack enough everywhere', async () => {
    const lu = `const a = new Matrix(900, 900, new Random(1).normal(810000)); const b = a.matmul(vec.ramp(900));
      const errors = [a.solve(b), await a.solveAsync(b)].map((x) => vec.norm(vec.sub(x, vec.ramp(900))));
      return work() && Math.max(...errors) < 1e-5`;
    const [results, pool] = await run(`threads.init(3);
      const results = await Promise.all([0, 1, 2, 3].map(() => inWorker(${JSON.stringify(lu)})));
      return [results, ours('corvec-pool')];`);
    expect(results).toEqual([true, true, true, true]);
    if (process.platform === 'linux') expect(pool).toBe(isOpenMP ? 0 : 2);
    else expect(pool).toBeLessThanOrEqual(2 + 3); // with the threads of async jobs
  });

  test('may be the only ones to load corvec, and may be terminated in mid-job', async () => {
    const busy = `${PRELUDE} const a = Matrix.identity(700); for (let k = 0; k < 9; k++) a.matmulAsync(a);
      require('worker_threads').parentPort.postMessage(0); for (;;) work();`;
    const code = `const { Worker } = require('worker_threads'); const { once } = require('events');
      for (let round = 0; round < 6; round++) {
        const worker = new Worker(${JSON.stringify(busy)}, { eval: true });
        await once(worker, 'message');
        await new Promise((resolve) => setTimeout(resolve, 7 * round));
        await worker.terminate();
      }
      { ${PRELUDE} return work(); }`;
    expect(await inProcess(code)).toBe(true);
  });
});

describe('async calls', () => {
  test('use their inputs as they were at the call', async () => {
    const [x, y] = [vec.ramp(1e6), vec.ramp(1e6)];
    const sum = vec.compile('sum(x + y)').evaluateAsync({ x, y });
    x.fill(NaN);
    structuredClone(y.buffer, { transfer: [y.buffer] });
    expect(await sum).toBe(1e6 * (1e6 - 1));
  });

  test('reject if out has been transferred in the meantime', async () => {
    const out = new Float64Array(1e5);
    const sorted = vec.sortAsync(vec.ramp(1e5), out);
    structuredClone(out.buffer, { transfer: [out.buffer] });
    expect(await sorted.catch((error) => error)).toFailWith('ERR_DETACHED');
  });

  test('leave the queue when aborted, and out stays untouched', async () => {
    const [name, out, jobs] = await run(`threads.init(1);
      const [a, controller, out] = [Matrix.identity(1200).share(), new AbortController(), new Matrix(1200, 1200)];
      const first = a.matmulAsync(a);
      const second = a.matmulAsync(a, { out, signal: controller.signal }).catch((error) => error.name);
      controller.abort();
      await first; await vec.sortAsync([2, 1]);
      return [await second, [out.min(), out.max()], threads.stats().asyncJobs];`);
    expect([name, out, jobs]).toEqual(['AbortError', [0, 0], 2]);
  });

  test('leave the file pool free, and survive a fork and an exit', async () => {
    const result = await run(
      `const a = new Matrix(500, 500, new corvec.Random(1).normal(25e4)); let done = 0;
      for (let k = 0; k < 12; k++) a.svdAsync().then(() => done++);
      await fs.promises.stat('.');
      const isFree = done < 12 && threads.stats().queued > 0;
      const echoed = require('child_process').execFileSync(process.execPath, ['--print', '"forked"'], { encoding: 'utf8' });
      fs.writeSync(1, JSON.stringify([isFree, echoed]));
      process.exit(0);`,
      { UV_THREADPOOL_SIZE: '1', CORVEC_NUM_THREADS: '2' },
    );
    expect(result).toEqual([true, 'forked\n']);
  });
});
