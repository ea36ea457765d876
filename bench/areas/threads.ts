import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { Matrix, threads, vec } from 'corvec';
import { uniform } from '../harness/data.js';
import type { Figure } from '../harness/results.js';
import type { Suite } from '../harness/suite.js';
import { timeCalls } from '../harness/timing.js';

export const title = 'Threads';
export const notes = `
The event-loop delay is sampled every millisecond, and includes that millisecond. The small parallel
call is \`exp\` of 20,000 numbers. The large ones are \`sin\` of 10⁶ numbers and a 400×400 product.
Everything is measured on both thread handlers.
`;

type Recorder = (figure: Figure) => void;

const WORK = `const { Matrix, vec } = require('corvec');
  const [x, out] = [vec.ramp(1e6), vec.ramp(1e6)];
  const a = new Matrix(400, 400, vec.sin(vec.ramp(16e4)));
  const c = a.copy();
  const calls = { sin: () => vec.sin(x, out), matmul: () => a.matmul(a, { out: c }) };
  const { parentPort } = require('worker_threads');
  parentPort.on('message', (name) => {
    const start = performance.now();
    let count = 0;
    for (; performance.now() - start < 1000; count++) calls[name]();
    parentPort.postMessage(count / (performance.now() - start));
  });`;

async function loopDelay(record: Recorder): Promise<void> {
  const [a, b] = [1, 2].map((seed) => new Matrix(1000, 1000, uniform(1e6, seed)));
  const monitor = monitorEventLoopDelay({ resolution: 1 });
  monitor.enable();
  for (let k = 0; k < 100; k++) await a.matmulAsync(b);
  monitor.disable();
  record({
    name: 'event-loop delay during async 1000×1000 products, p99',
    value: monitor.percentile(99) / 1e6,
    unit: 'ms',
    atMost: 10,
  });
}

async function workers(record: Recorder): Promise<void> {
  const four = [0, 1, 2, 3].map(() => new Worker(WORK, { eval: true, execArgv: [] }));
  const rate = async (some: Worker[], name: string) => {
    for (const worker of some) worker.postMessage(name);
    return vec.sum((await Promise.all(some.map((worker) => once(worker, 'message')))).flat());
  };
  for (const name of ['sin', 'matmul']) {
    let [alone, together] = [0, 0];
    for (let round = 0; round < 3; round++) {
      together = Math.max(together, await rate(four, name));
      alone = Math.max(alone, await rate(four.slice(0, 1), name));
    }
    record({
      name: `throughput of four Workers over one caller, ${name}`,
      value: together / alone,
      unit: '×',
      atLeast: 0.85,
    });
  }
  await Promise.all(four.map((worker) => worker.terminate()));
}

async function coreShare(work: () => Promise<unknown>): Promise<number> {
  const [before, start] = [process.cpuUsage(), performance.now()];
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / (performance.now() - start) / 10;
}

function poolNanoseconds(): number {
  const read = (id: string, file: string) => readFileSync(`/proc/self/task/${id}/${file}`, 'utf8');
  const ours = readdirSync('/proc/self/task').filter((id) => read(id, 'comm').startsWith('corvec'));
  return vec.sum(ours.map((id) => Number.parseInt(read(id, 'schedstat'), 10)));
}

async function lightLoad(record: Recorder): Promise<void> {
  const [x, out] = [uniform(2e4, 1), uniform(2e4, 2)];
  const trickle = async () => {
    for (let k = 0; k < 300; k++) await sleep(10, vec.exp(x, out));
  };
  await trickle();
  record({
    name: 'share of a core for 100 small parallel calls a second',
    value: await coreShare(trickle),
    unit: '%',
    atMost: 10,
  });
  await sleep(100);
  const before = poolNanoseconds();
  await sleep(1000);
  record({
    name: "share of a core that corvec's threads take when idle",
    value: (poolNanoseconds() - before) / 1e7,
    unit: '%',
    atMost: 0,
  });
}

function medianOn(count: number | undefined, call: () => unknown): number {
  threads.limitPerCall(count);
  const seconds = vec.quantile(
    Array.from({ length: 301 }, () => timeCalls(call, 1)),
    0.5,
  );
  threads.limitPerCall();
  return seconds;
}

async function contention(record: Recorder): Promise<void> {
  const [x, out, a] = [uniform(1e6, 1), uniform(1e6, 2), new Matrix(400, 400, uniform(16e4, 3))];
  const [few, c] = [x.slice(0, 2e4), a.copy()];
  const calls = {
    sin: () => vec.sin(x, out),
    matmul: () => a.matmul(a, { out: c }),
    'small call': () => vec.exp(few, out.subarray(0, 2e4)),
  };
  record({
    name: 'two threads over one, sin',
    value: medianOn(1, calls.sin) / medianOn(2, calls.sin),
    unit: '×',
    atLeast: 1.8,
  });
  for (const [name, call] of Object.entries(calls)) {
    const alone = medianOn(1, call);
    const hog = spawn(process.execPath, [
      '--eval',
      'console.log(); for (const end = Date.now() + 6e4; Date.now() < end; );',
    ]);
    await once(hog.stdout, 'data');
    const value = medianOn(undefined, call) / alone;
    hog.kill();
    await once(hog, 'exit');
    record({
      name: `median time beside a process that hogs a core, over one thread's, ${name}`,
      value,
      unit: '×',
      atMost: 1.5,
    });
  }
}

export default async function benchmark(suite: Suite): Promise<void> {
  for (const [label, handler] of [
    ['own pool', null],
    ['OpenMP', threads.openmp()],
  ] as const) {
    threads.setHandler(handler);
    const record: Recorder = (figure) =>
      suite.record({ ...figure, name: `${label}: ${figure.name}` });
    for (const part of [lightLoad, loopDelay, workers, contention])
      if (suite.wants(`${label}: ${part.name}`)) await part(record);
  }
}
