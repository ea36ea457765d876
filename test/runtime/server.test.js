// What a server relies on: data that stays put, fair turns, and memory that comes back.
import { runInNewContext } from 'node:vm';
import { io, Matrix, SparseMatrix, SymmetricMatrix, threads, vec } from 'corvec';
import { describe, expect, test } from 'vitest';
import { needs } from '../support/host.js';
import { inProcess, node } from '../support/process.js';
import { PRELUDE } from '../support/threads.js';

const HELPERS = `${PRELUDE}
  const { io, nearestAsync, SparseMatrix, SymmetricMatrix } = corvec;
  const threadsOf = require('worker_threads'), events = require('events');
  const filled = (rows, cols) => new Matrix(rows, cols, new Float64Array(rows * cols).fill(1));
  const turn = () => new Promise((resolve) => setTimeout(resolve, 1));
  const until = async (isSo) => { while (!isSo()) await turn(); };
  // It takes minutes, so it runs until it is aborted.
  const endless = (signal) => corvec.conjugateGradientAsync(chain, vec.sin(vec.ramp(chain.rows)), { signal, tolerance: 0, maxIterations: 1e9 }).catch((error) => error.name);
  const steps = vec.convert(vec.ramp(3e5), 'int32');
  const half = SparseMatrix.fromTriplets(3e5, 3e5, steps.subarray(1), steps.subarray(0, -1), new Float64Array(3e5 - 1).fill(-1));
  const chain = half.add(half.transpose()).add(SparseMatrix.identity(3e5).scale(2));`;
const run = (code, env) => inProcess(HELPERS + code, env);

describe('share', () => {
  test('copies once, keeps the kind and the type, and leaves other shared memory to be copied', async () => {
    const a = new Matrix(1, 2, Float32Array.of(1, 2)).share();
    expect([a.data.buffer instanceof SharedArrayBuffer, a.data]).toEqual([
      true,
      Float32Array.of(1, 2),
    ]);
    expect(new Matrix(1, 2, a.data).share().data.buffer).toBe(a.data.buffer);
    expect(await SymmetricMatrix.identity(2).share().matmulAsync([3, 4])).toEqual(
      Float64Array.of(3, 4),
    );
    const arena = new Float64Array(new SharedArrayBuffer(8e6)).fill(1);
    vec.share(arena.subarray(0, 10));
    const sum = vec.compile('sum(x)').evaluateAsync({ x: arena });
    arena.fill(NaN);
    expect(await sum).toBe(1e6);
  });

  test('lets a queued job read the data as they are when it runs', async () => {
    const results = await run(`threads.init(1);
      const [a, controller] = [filled(2e4, 2e3).share(), new AbortController()];
      const blocker = endless(controller.signal);
      await until(() => threads.stats().running > 0);
      const jobs = [a.matmulAsync(filled(2e3, 30)), vec.quantileAsync(a.data, 0.5)];
      a.data.fill(2);
      controller.abort();
      const [product, median] = await Promise.all(jobs);
      return [product.min(), product.max(), median, await blocker];`);
    expect(results).toEqual([4000, 4000, 2, 'AbortError']);
  });

  test('is safe from writes, aborts, the collector and terminated Workers', async () => {
    const code = `${HELPERS}
      const owner = \`const { Matrix, nearestAsync } = require('corvec');
        const a = new Matrix(2e4, 200, new Float32Array(4e6).fill(1)).share(), lu = Matrix.identity(400).lu();
        for (let k = 0; k < 20; k++) nearestAsync(a, new Matrix(40, 200)), lu.inverseAsync();
        require('worker_threads').parentPort.postMessage(0);\`;
      let wrong = 0;
      for (let round = 0; round < 4; round++) {
        const worker = new threadsOf.Worker(owner, { eval: true });
        await events.once(worker, 'message');
        await worker.terminate();
        const controller = new AbortController();
        const aborted = filled(1500, 1500).share().matmulAsync(filled(1500, 500).share(), { signal: controller.signal }).catch(() => {});
        const dropped = filled(3000, 1000).share().matmulAsync(new Float64Array(1000).fill(1));
        await turn(); controller.abort(); gc(); await aborted;
        wrong += (await dropped).filter((x) => x !== 1000).length;
        const a = new Matrix(200, 200, new Random(round).normal(4e4)).share();
        let isDone = false;
        const raced = Promise.allSettled([a.svdAsync(), vec.argsortAsync(a.data), vec.topKAsync(a.data, 50), nearestAsync(a, Matrix.identity(200), { k: 9 }), corvec.histogramAsync(a.data)]).finally(() => { isDone = true; });
        for (let k = 0; !isDone; k++) { a.data.fill([NaN, 0, Infinity, k][k % 4], k % 977); await turn(); }
        wrong += (await raced)[3].value.indices.filter((i) => i < 0 || i >= 200).length;
      }
      console.log(wrong, work());`;
    expect(
      await node(['--expose-gc', '--eval', `(async () => { ${code} })()`], { NO_COLOR: '1' }),
    ).toBe('0 true\n');
  });

  test('carries sparse matrices and factors from a Worker that has since ended', async () => {
    const solutions = await run(`const worker = new threadsOf.Worker(\`
        const { Matrix, SparseMatrix, SymmetricMatrix } = require('corvec'), rows = [[2, 1], [1, 3]];
        const [p, s] = [SparseMatrix.from([[0, 1], [2, 0]]).transpose(), SymmetricMatrix.from(rows)];
        const all = [p, SparseMatrix.from(rows).cholesky(), Matrix.from(rows).lu(), s.cholesky(), s.cholesky({ pivot: true }), s.ldl(), s.aasen()];
        require('worker_threads').parentPort.postMessage(all.map((each) => each.share()));\`, { eval: true });
      const [[messages]] = await Promise.all([events.once(worker, 'message'), events.once(worker, 'exit')]);
      const [p, ...factors] = messages.map(io.restore);
      return [p.toArray(), ...(await Promise.all(factors.map((factor) => factor.solveAsync([3, 4])))).map((x) => [...x])];`);
    expect(solutions.shift()).toEqual([
      [0, 2],
      [1, 0],
    ]);
    expect(solutions.flat()).toBeNear(new Array(12).fill(1), 1e-15);
  });

  test('gives tickets that hold no data, and are refused elsewhere', () => {
    const shared = SparseMatrix.identity(1e4).share();
    const { snapshot } = structuredClone(shared);
    expect(JSON.stringify(snapshot).length).toBeLessThan(300);
    expect(io.restore(snapshot).trace()).toBe(1e4);
    expect(() => io.restore({ ...snapshot, ticket: '1-1' })).toFailWith(
      'ERR_STATE',
      'another process',
    );
    expect(io.restore(JSON.stringify(shared)).nonzeros).toBe(1e4);
  });
});

describe('turns', () => {
  test('a small job passes long ones, and close does not wait for them', async () => {
    const results = await run(`threads.init(2);
      const controller = new AbortController(), long = [1, 2, 3].map(() => endless(controller.signal));
      await until(() => threads.stats().running === 2);
      threads.close();
      const x = await Matrix.diagonal([2, 4]).solveAsync([1, 1]);
      const { running, queued } = threads.stats();
      controller.abort();
      return [[...x], running, queued, await Promise.all(long)];`);
    expect(results).toEqual([[0.5, 0.25], 2, 1, ['AbortError', 'AbortError', 'AbortError']]);
  });

  test('a flood of small jobs does not starve a long one', async () => {
    const sum = await run(`threads.init(1);
      let isDone = false;
      const flood = Array.from({ length: 16 }, async () => { while (!isDone) await vec.sortAsync([2, 1]); });
      const a = filled(1100, 1100), product = await a.matmulAsync(a);
      isDone = true; await Promise.all(flood);
      return product.sum();`);
    expect(sum).toBe(1100 ** 3);
  });

  test('a full queue refuses at once, and recovers', async () => {
    const results = await run(`threads.init(1); threads.limitQueue(1);
      const controller = new AbortController(), long = [1, 2].map(() => endless(controller.signal));
      const code = await vec.sortAsync([2, 1]).catch((error) => error.code);
      controller.abort(); await Promise.all(long);
      return [code, [...(await vec.sortAsync([2, 1]))]];`);
    expect(results).toEqual(['ERR_QUEUE_FULL', [1, 2]]);
    expect(() => threads.limitQueue(-1)).toFailWith('ERR_INVALID_VALUE');
  });
});

describe('memory', () => {
  test.for([
    [
      'dropped sparse matrices beside many live ones',
      'globalThis.alive = Array.from({ length: 1e4 }, () => SparseMatrix.identity(2))',
      'chain.scale(2)',
    ],
    ['dropped shared matrices', 'const a = filled(1000, 1500)', 'a.share()'],
    [
      'queued solves on one factor',
      'const f = Matrix.identity(1200).lu(), b = vec.ramp(1200)',
      'f.solveAsync(b)',
    ],
    [
      'queued solves on an SVD',
      'const f = filled(4e4, 40).svd(), b = vec.ramp(4e4).fill(1)',
      'f.solveAsync(b)',
    ],
    [
      'queued solves on a QR',
      'const f = new Matrix(4e4, 40, new Random(1).normal(16e5)).qr(), b = vec.ramp(4e4)',
      'f.solveAsync(b)',
    ],
    [
      'queued points on one spline',
      'const x = vec.ramp(3e5), s = new corvec.CubicSpline(x, x)',
      's.evaluateAsync([1])',
    ],
  ])('stays bounded under %s', async ([, setup, step], context) => {
    needs(context, 'plainMemory');
    // Unbounded, each loop would add over a gigabyte.
    const growth = await run(`${setup}; const before = process.memoryUsage.rss(), jobs = [];
      for (let k = 0; k < 100; k++) { const job = ${step}; if (job instanceof Promise) jobs.push(job); }
      const after = process.memoryUsage.rss(); await Promise.all(jobs);
      return after - before;`);
    expect(growth).toBeLessThan(4e8);
  });

  test('a context that has loaded corvec can be collected', async () => {
    expect(await node(['--expose-gc', 'test/runtime/contexts.cjs', '6'])).toBe('0 of 6 alive\n');
  });

  test('bytes from another realm are bytes', () => {
    expect(io.parseVector(runInNewContext('Uint8Array.of(49, 32, 50).buffer'))).toEqual(
      Float64Array.of(1, 2),
    );
  });
});
