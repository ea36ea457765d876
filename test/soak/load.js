// Mixes sync, async and Worker load, while Workers are terminated and jobs aborted. Prints samples.
import assert from 'node:assert';
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, Worker } from 'node:worker_threads';
import {
  BundleSolver,
  histogramAsync,
  io,
  Matrix,
  nearestAsync,
  oracles,
  Random,
  SparseMatrix,
  SymmetricMatrix,
  solveQPAsync,
  vec,
} from 'corvec';

const random = new Random(1);
const a = new Matrix(200, 200, random.normal(4e4));
const s = SymmetricMatrix.rankUpdate(a).shiftDiagonal(1);
const [x, b] = [vec.ramp(2e5), random.normal(200)];
const near = (got, wanted) =>
  assert(Math.abs(got - wanted) <= 1e-5 * (1 + Math.abs(wanted)), `${got} against ${wanted}`);

// Small objects that stay alive must not keep large dead ones from being found.
const crowd = Array.from({ length: 5000 }, () => SparseMatrix.identity(2));
const large = SparseMatrix.identity(1e5);

const TASKS = [
  () => near(large.scale(crowd[0].trace()).trace(), 2e5),
  () => near(io.restore(structuredClone(large.scale(3).share())).trace(), 3e5),
  async (options) => near((await nearestAsync(a.share(), a.row(7), options)).indices[0], 7),
  async (options) => near(s.matmul(await s.cholesky().solveAsync(b, options))[3], b[3]),
  () => near(vec.sum(x), 1e5 * (2e5 - 1)),
  () => near(a.matmul(a, { transposeB: true }).trace(), a.norm() ** 2),
  () => near(io.parseVector(io.formatVector(b))[7], b[7]),
  async (options) => near((await vec.sortAsync(vec.neg(x), options))[0], 1 - 2e5),
  async (options) => near(vec.sum((await histogramAsync(x, options)).counts), 2e5),
  async (options) => near(vec.sum((await s.eigenAsync(options)).values), s.trace()),
  async (options) => near(s.matmul(await SparseMatrix.from(s).solveAsync(b, options))[3], b[3]),
  async (options) =>
    near((await solveQPAsync({ Q: s, c: vec.neg(s.matmul(b)), lower: -99 }, options)).x[0], b[0]),
  async (options) => {
    const solver = new BundleSolver({ start: [1] });
    solver.add(oracles.maxEigenvalue(s, [SparseMatrix.identity(200)]));
    solver.update({ lower: 0 });
    near((await solver.solveAsync(options)).value, s.eigen({ largest: 1 }).values[0]);
  },
];

let aborted = 0;

async function work(until) {
  while (performance.now() < until) {
    const signal =
      random.uniform() < 0.3 ? AbortSignal.timeout(Math.floor(random.uniform() * 5)) : undefined;
    try {
      await TASKS[Math.floor(random.uniform() * TASKS.length)]({ signal });
    } catch (error) {
      if (error !== signal?.reason) throw error;
      aborted++;
    }
  }
}

async function churn(until) {
  while (performance.now() < until) {
    const worker = new Worker(new URL(import.meta.url), { execArgv: [] });
    await sleep(random.uniform() * 1500);
    await worker.terminate();
  }
}

if (!isMainThread) await Promise.all([work(Infinity), work(Infinity)]);
const samples = [];
for (let round = 0; round < 10; round++) {
  const until = performance.now() + 100 * Number(process.argv[2]);
  await Promise.all([work, work, work, churn, churn].map((load) => load(until)));
  for (let k = 0; k < 3; k++) await sleep(100, globalThis.gc());
  samples.push({
    megabytes: process.memoryUsage.rss() / 1e6,
    threads: readdirSync('/proc/self/task').length,
    aborted,
  });
}
console.log(JSON.stringify(samples));
