// Mixes sync, async and Worker load, while Workers are terminated and jobs aborted. Prints samples.
import assert from 'node:assert';
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, Worker } from 'node:worker_threads';
import {
  BundleSolver,
  distributions,
  fit,
  histogramAsync,
  io,
  Matrix,
  minimizeAsync,
  nearestAsync,
  oracles,
  pcaAsync,
  Random,
  SparseMatrix,
  SymmetricMatrix,
  signal as signals,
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

const table = Buffer.from(`name,day,v\n${'a,2024-01-02,1.5\n'.repeat(5000)}`);
const plan = Buffer.from(io.formatMPS({ c: b, lower: -1, upper: 1, A: a, rowUpper: 1e3 }));
const t = vec.linspace(0, 3, 2e4);

const TASKS = [
  // Changing lengths keep the cache of plans turning over.
  async (options) => {
    const n = 2000 + Math.floor(3000 * random.uniform());
    near((await signals.rfftAsync(x.subarray(0, n), options))[0], (n * (n - 1)) / 2);
  },
  async (options) =>
    near((await signals.convolveAsync(x, b, options))[199], vec.dot(b, x.slice(0, 200).reverse())),
  async (options) => near((await signals.rollingAsync(x, 101, 'median', options))[200], 150),
  async (options) =>
    near((await signals.butterworth(4, 0.1).applyZeroPhaseAsync(x, options))[1e5], 1e5),
  async (options) => near((await fit.linearAsync(t, vec.mul(t, 2), options)).coefficients[1], 2),
  async (options) =>
    near(
      (await fit.curveAsync('exp(k * t)', { t }, vec.exp(t), { start: { k: 0.5 }, ...options }))
        .parameters.k,
      1,
    ),
  async (options) => near((await minimizeAsync(([v]) => (v - 2) ** 2, [0], options)).x[0], 2),
  async (options) => near(vec.sum((await pcaAsync(a, options)).explainedVarianceRatio), 1),
  () => near(distributions.gamma(1, 1).survival(t)[19_999], Math.exp(-3)),
  async (options) => near(a.matmul(await SparseMatrix.from(a).solveAsync(b, options))[3], b[3]),
  async (options) =>
    near(
      (await solveQPAsync((await io.readMPSAsync(plan, options)).problem, options)).objective,
      -vec.sum(vec.abs(b)),
    ),
  async (options) => {
    let rows = 0;
    for await (const batch of io.readTableBatches(table, {
      rows: 999,
      dates: ['day'],
      text: ['name'],
      ...options,
    }))
      rows += batch.text.name.length;
    near(rows, 5000);
  },
  async (options) =>
    near((await io.readNpzAsync(io.formatNpz({ b }, { compressed: true }), options)).b[7], b[7]),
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
