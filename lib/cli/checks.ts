// Problems with known answers, large enough to reach the SIMD kernels, the threads and the BLAS.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import * as corvec from '../index.js';

/** Throws if something is wrong. */
export type Check = () => void | Promise<void>;

const { Matrix, SparseMatrix, SymmetricMatrix, io, vec } = corvec;

function expectNear(
  what: string,
  got: ArrayLike<number>,
  wanted: ArrayLike<number>,
  tolerance = 0,
): void {
  for (let i = 0; i < Math.max(got.length, wanted.length); i++) {
    if (!(Math.abs(got[i] - wanted[i]) <= tolerance * Math.max(1, Math.abs(wanted[i]))))
      throw new Error(`${what} gives ${got[i]} at ${i}, not ${wanted[i]}`);
  }
}

const listOf = (length: number, entry: (i: number) => number) =>
  Float64Array.from({ length }, (_, i) => entry(i));

/** The second difference of order n, with its eigenvalues and the solution for a right side of ones. */
function secondDifference(n: number) {
  const entry = (k: number) => [2, -1][Math.abs(Math.floor(k / n) - (k % n))] ?? 0;
  return {
    dense: new Matrix(n, n, listOf(n * n, entry)),
    values: listOf(n, (k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (n + 1))),
    ones: listOf(n, () => 1),
    solution: listOf(n, (i) => ((i + 1) * (n - i)) / 2),
  };
}

const ONES_SQUARED = `const { Matrix } = require(require('node:worker_threads').workerData);
  const a = new Matrix(400, 400, new Float64Array(16e4).fill(1));
  a.matmulAsync(a).then((c) => require('node:worker_threads').parentPort.postMessage(c.data));`;

export const CHECKS: Record<string, Check> = {
  info: () => console.log(corvec.info()),

  vectors() {
    const x = listOf(100_000, (i) => 0.01 + i / 997);
    for (const name of ['exp', 'log', 'sin', 'tanh', 'sqrt'] as const)
      expectNear(name, vec[name](x), x.map(Math[name]), 1e-15);
    const ramp = vec.ramp(100_000);
    expectNear(
      'sum',
      [vec.sum(ramp), vec.compile('sum(2 * x + 1)')({ x: ramp })],
      [4999950000, 1e10],
    );
    expectNear('sort', vec.sort(ramp.map((i) => (i * 7919) % 100_000)), ramp);
  },

  'dense matrices'() {
    const { dense, values, ones, solution } = secondDifference(300);
    const symmetric = SymmetricMatrix.from(dense);
    const inverse = dense.inverse();
    expectNear('matmul', inverse.matmul(dense).data, Matrix.identity(300).data, 1e-9);
    for (const factor of [dense.lu(), dense.qr(), symmetric.cholesky(), symmetric.ldl()])
      expectNear(factor.constructor.name, factor.solve(ones), solution, 1e-9);
    expectNear('eigen', symmetric.eigen().values, values, 1e-13);
    expectNear('svd', dense.svd().values.reverse(), values, 1e-13);
  },

  'sparse matrices'() {
    const { dense, values, ones, solution } = secondDifference(300);
    const sparse = SparseMatrix.from(dense);
    expectNear('matmul', sparse.matmul(solution), ones);
    expectNear('solve', sparse.solve(ones), solution, 1e-9);
    expectNear('eigen', sparse.eigen({ smallest: 2 }).values, values.subarray(0, 2), 1e-9);
  },

  statistics() {
    const samples = new corvec.Random(1).normal(200_000);
    expectNear('Random', [vec.mean(samples), vec.std(samples)], [0, 1], 0.01);
    expectNear(
      'histogram',
      corvec.histogram(vec.ramp(1e5), { bins: 4 }).counts,
      listOf(4, () => 25_000),
    );
    const normal = new corvec.MultivariateNormal(
      [0, 0],
      [
        [2, 0],
        [0, 2],
      ],
    );
    expectNear('logPdf', [normal.logPdf([0, 2])], [-1 - Math.log(4 * Math.PI)], 1e-14);
  },

  splines() {
    const knots = vec.ramp(20);
    const spline = new corvec.CubicSpline(
      knots,
      knots.map((x) => 3 * x - 1),
    );
    expectNear('evaluate', spline.evaluate([0.5, 18.25]), [0.5, 53.75], 1e-13);
  },

  optimisation() {
    const qp = corvec.solveQP({ Q: Matrix.identity(2), A: [[1, 2]], rowLower: [5] });
    expectNear('solveQP', qp.x, [1, 2], 1e-6);
    const sdp = corvec.solveSDP({
      F: [
        [
          [2, 1],
          [1, 2],
        ],
        Matrix.identity(2),
      ],
      c: [1],
    });
    expectNear('solveSDP', sdp.y, [3], 1e-5);
    const bundle = new corvec.BundleSolver({ dimension: 1 });
    bundle.add(([y]) => ({ value: Math.abs(y - 3), subgradient: [Math.sign(y - 3)] }));
    expectNear('BundleSolver', [bundle.solve().value], [0], 1e-4);
  },

  async 'integer programs'() {
    const knapsack = {
      c: [8, 11, 6, 4],
      A: [[5, 7, 4, 3]],
      rowUpper: 14,
      lower: 0,
      upper: 1,
      maximize: true,
    };
    const whole = { ...knapsack, integer: true };
    expectNear('integer', corvec.solveQP(whole).x, [0, 1, 1, 1]);
    const watched = await corvec.solveQPAsync(whole, { onStep: () => true });
    expectNear('onStep', [watched.objective, watched.bound], [21, 21], 1e-9);
    const { x, ranges } = corvec.solveQP(knapsack, { vertex: true });
    expectNear('vertex', x, [1, 1, 0.5, 0], 1e-12);
    expectNear('ranges', ranges?.rowLimit.upper ?? [], [16], 1e-12);
  },

  signals() {
    // A power of two, a product of small primes, and a prime.
    for (const n of [4096, 3000, 1009]) {
      const wave = listOf(n, (i) => Math.cos((10 * Math.PI * i) / n) / n);
      expectNear(
        'rfft',
        corvec.complex.abs(corvec.signal.rfft(wave)),
        listOf((n >> 1) + 1, (k) => (k === 5 ? 0.5 : 0)),
        1e-12,
      );
    }
    const ramp = vec.ramp(1000);
    expectNear(
      'rolling',
      corvec.signal.rolling(ramp, 3, 'mean').subarray(2),
      ramp.subarray(1, -1),
      1e-12,
    );
  },

  'fits and distributions'() {
    const x = vec.linspace(0, 4, 5000);
    const line = corvec.fit.linear(
      x,
      x.map((t) => 1 + 2 * t),
    );
    expectNear('fit.linear', line.coefficients, [1, 2], 1e-12);
    const { parameters } = corvec.fit.curve(
      'a * exp(-b * x)',
      { x },
      x.map((t) => 3 * Math.exp(-t / 2)),
      { start: { a: 1, b: 1 } },
    );
    expectNear('fit.curve', [parameters.a, parameters.b], [3, 0.5], 1e-8);
    expectNear(
      'chiSquared',
      corvec.distributions.chiSquared(2).survival(x),
      x.map((t) => Math.exp(-t / 2)),
      1e-12,
    );
  },

  async files() {
    const folder = mkdtempSync(join(tmpdir(), 'corvec chéck '));
    try {
      const [path, matrix] = [
        join(folder, 'täble.csv'),
        new Matrix(500, 3, listOf(1500, Math.sin)),
      ];
      io.writeTable(path, Matrix.identity(3));
      await io.writeTableAsync(path, matrix);
      expectNear('readTable', io.readTable(path).matrix.data, matrix.data);
    } finally {
      rmSync(folder, { recursive: true });
    }
  },

  async 'threads and async calls'() {
    const { dense, ones, solution } = secondDifference(400);
    corvec.threads.init(Math.max(corvec.threads.count, 2));
    for (const x of await Promise.all([1, 2, 3, 4].map(() => dense.solveAsync(ones))))
      expectNear('solveAsync', x, solution, 1e-9);
    if (corvec.threads.stats().peakConcurrency < 2)
      throw new Error('no two threads ever worked at once');
  },

  async Workers() {
    const inWorker = async () => {
      const worker = new Worker(ONES_SQUARED, {
        eval: true,
        workerData: join(__dirname, 'index.js'),
      });
      const [[product]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
      expectNear(
        'matmulAsync',
        product,
        listOf(16e4, () => 400),
      );
    };
    await Promise.all([inWorker(), inWorker()]);
  },
};
