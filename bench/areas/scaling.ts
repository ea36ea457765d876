import { createRequire } from 'node:module';
import { Matrix, SymmetricMatrix, threads } from 'corvec';
import { root, run } from '../../scripts/shell.js';
import { uniform } from '../harness/data.js';
import type { Suite } from '../harness/suite.js';
import { timeCalls } from '../harness/timing.js';

export const title = 'Dense algebra on more threads';
export const notes = `
All at n = 2000, as the best of five turns. The serial share is the longest chain of work that must
run in order, over all the work, when the work is split for 32 threads. A handler that runs each task
in turn and takes its CPU time measures that, for the whole call with its checks. It leaves out the
time that handing a task to another thread takes. With a share s, no machine gains more than 1/s, and memory bandwidth
may set a lower limit.
`;

interface Profiler {
  handler: ReturnType<typeof threads.handler>;
  secondsSaved(): number;
  secondsUsed(): number;
}

function loadProfiler(): Profiler {
  const sources = `SOURCES=${root}bench/areas/scaling/profiler.c`;
  run('make', ['--silent', '-C', 'examples/addon', 'NAME=profiler', sources]);
  return createRequire(root)('./examples/addon/build/profiler.node');
}

function speedUp(call: () => unknown): number {
  const best = [Infinity, Infinity];
  for (let turn = 0; turn < 10; turn++) {
    threads.limitPerCall(1 + (turn % 2));
    best[turn % 2] = Math.min(best[turn % 2], timeCalls(call, 1));
  }
  threads.limitPerCall();
  return best[0] / best[1];
}

function serialShare(call: () => unknown, profiler: Profiler): number {
  const { handler, secondsSaved, secondsUsed } = profiler;
  threads.setHandler(handler);
  const shares = [0, 1, 2, 3, 4].map(() => {
    const [saved, used] = [secondsSaved(), secondsUsed()];
    call();
    return 1 - (secondsSaved() - saved) / (secondsUsed() - used);
  });
  threads.setHandler(null);
  return Math.min(...shares);
}

export default async function benchmark(suite: Suite): Promise<void> {
  const n = 2000;
  const [a, out] = [new Matrix(n, n, uniform(n * n, 1, -1, 1)), new Matrix(n, n)];
  const s = SymmetricMatrix.rankUpdate(a, { alpha: 1 / n }).shiftDiagonal(1);
  const profiler = loadProfiler();
  const work: [string, number, () => unknown][] = [
    ['product', 1.8, () => a.matmul(a, { out })],
    ['Cholesky', 1.7, () => s.cholesky()],
    ['LU', 1.7, () => a.lu()],
    ['QR', 1.7, () => a.qr()],
    ['eigenpairs', 1.6, () => s.eigen()],
    ['SVD', 1.6, () => a.svd()],
  ];
  for (const [name, atLeast, call] of work.filter(([name]) => suite.wants(name))) {
    suite.record({
      name: `${name}, two threads over one`,
      value: speedUp(call),
      unit: '×',
      atLeast,
    });
    suite.record({
      name: `${name}, serial share`,
      value: 100 * serialShare(call, profiler),
      unit: '%',
      atMost: name === 'Cholesky' || name === 'LU' ? 5 : undefined,
    });
  }
}
