import { Matrix, SymmetricMatrix } from 'corvec';
import { uniform } from '../harness/data.js';
import { peakMegabytes } from '../harness/memory.js';
import { importPeer } from '../harness/peers.js';
import { pythonContestant } from '../harness/python.js';
import type { Peer, Suite } from '../harness/suite.js';
import { regression } from './dense/regressions.js';

export const title = 'Dense matrices';
export const notes = `
Matrices hold uniform random numbers, and the symmetric ones are A·Aᵀ/n + I. Products and transposes
go into a reused result. SciPy runs without its check for NaN; corvec always checks. The JavaScript
peers run up to n = 500.

Large products are draws, because both sides spend their time in OpenBLAS's kernel. At n = 8, much of
a product's time is the call and its checks.
`;

// biome-ignore lint/suspicious/noExplicitAny: CI does not install the peers, so they have no types
type Untyped = any;
const np = await importPeer<Untyped>('numpy-ts');
const ml = await importPeer<Untyped>('ml-matrix');
const SCIPY = 'from scipy import linalg';

async function atOrder(suite: Suite, n: number): Promise<void> {
  const [a, b] = [1, 2].map((seed) => new Matrix(n, n, uniform(n * n, seed, -1, 1)));
  const s = SymmetricMatrix.rankUpdate(a, { alpha: 1 / n }).shiftDiagonal(1);
  const [x, out] = [uniform(n, 3), new Matrix(n, n)];
  const inputs = { a, b, x, s: s.toDense() };
  const target = n === 8 ? 3 : 1;
  const both = (numpy: string, scipy: string, output?: string): Record<string, Peer> => ({
    NumPy: { python: numpy, output, target },
    SciPy: { python: scipy, setup: SCIPY, output, target },
  });
  const [npA, npB, npS] = [a, b, s].map((m) => n <= 500 && np.array(m.toArray()));
  const [mlA, mlB, mlS] = [a, b, s].map((m) => n <= 500 && new ml.Matrix(m.toArray()));
  const scripts = (numpyTs: () => Untyped, mlMatrix: () => Untyped): Record<string, Peer> =>
    n > 500
      ? {}
      : {
          'numpy-ts': { run: numpyTs, output: (result: Untyped) => result.toArray() },
          'ml-matrix': {
            run: mlMatrix,
            output: (result: Untyped) => result.to1DArray?.() ?? result,
          },
        };

  await suite.compare(`matmul, n = ${n}`, () => ({
    inputs,
    run: () => a.matmul(b, { out }),
    peers: {
      NumPy: {
        python: 'np.dot(a, b, out)',
        setup: 'out = np.empty_like(a)',
        target: n === 8 ? 3 : 0.95,
      },
      ...scripts(
        () => np.matmul(npA, npB),
        () => mlA.mmul(mlB),
      ),
    },
  }));
  await suite.compare(`Cholesky, n = ${n}`, () => ({
    inputs,
    run: () => s.cholesky(),
    output: (factor) => factor.lower(),
    peers: {
      ...both('np.linalg.cholesky(s)', 'linalg.cholesky(s.T, lower=True, check_finite=False)'),
      ...scripts(
        () => np.linalg.cholesky(npS),
        () => new ml.CholeskyDecomposition(mlS).lowerTriangularMatrix,
      ),
    },
  }));
  const [npX, mlX] = [np.array([...x]), ml.Matrix.columnVector([...x])];
  await suite.compare(`solve, n = ${n}`, () => ({
    inputs,
    run: () => a.solve(x),
    tolerance: 1e-8,
    peers: {
      ...both(
        'np.linalg.solve(a, x)',
        'linalg.lu_solve(linalg.lu_factor(a, check_finite=False), x, check_finite=False)',
      ),
      ...scripts(
        () => np.linalg.solve(npA, npX),
        () => ml.solve(mlA, mlX),
      ),
    },
  }));
  await suite.compare(`all eigenpairs, n = ${n}`, () => ({
    inputs,
    run: () => s.eigen(),
    output: (pairs) => pairs.values,
    tolerance: 1e-9,
    peers: {
      ...both('np.linalg.eigh(s)', "linalg.eigh(s, driver='evd', check_finite=False)", 'result[0]'),
      ...(n > 100
        ? {}
        : scripts(
            () => np.linalg.eigh(npS).w,
            () => new ml.EigenvalueDecomposition(mlS).realEigenvalues,
          )),
    },
  }));
  await suite.compare(`transpose, n = ${n}`, () => ({
    inputs,
    run: () => a.transpose(out),
    peers: {
      NumPy: {
        python: 'np.copyto(out, a.T)',
        setup: 'out = np.empty_like(a)',
        output: 'out',
        target: 2,
      },
    },
  }));
  if (n < 500) return;
  await suite.compare(`QR, n = ${n}`, () => ({
    inputs,
    run: () => a.qr().r,
    output: (r) => r.abs(),
    tolerance: 1e-9,
    peers: both('np.linalg.qr(a)[1]', 'linalg.qr(a, check_finite=False)[1]', 'abs(result)'),
  }));
  await suite.compare(`SVD, n = ${n}`, () => ({
    inputs,
    run: () => a.svd(),
    output: (svd) => svd.values,
    peers: {
      SciPy: {
        python: 'linalg.svd(a, check_finite=False)',
        setup: SCIPY,
        output: 'result[1]',
        target,
      },
    },
  }));
  if (n < 2000) return;
  await suite.compare(`ten largest eigenpairs, n = ${n}`, () => ({
    inputs,
    run: () => s.eigen({ largest: 10 }),
    output: (pairs) => pairs.values,
    peers: {
      SciPy: {
        python: `linalg.eigh(s, subset_by_index=[${n - 10}, ${n - 1}], check_finite=False)`,
        setup: SCIPY,
        output: 'result[0]',
        target: 1.2,
      },
    },
  }));
}

export default async function benchmark(suite: Suite): Promise<void> {
  for (const n of [8, 100, 500, 2000]) await atOrder(suite, n);
  for (const work of ['s.eigen()', 's.eigen({ largest: 1000 })', 'a.solve(x)', 's.cholesky()']) {
    const name = `peak extra memory of \`${work}\`, n = 2000`;
    if (!suite.wants(name)) continue;
    const setup = `const x = vec.ramp(2000, 1), a = new Matrix(2000, 2000, vec.ramp(4e6));
      vec.sin(vec.mul(a.data, a.data, a.data), a.data);
      const s = SymmetricMatrix.from(a, { symmetrize: true }); s.shiftDiagonal(200, s);`;
    suite.record({
      name,
      value: (peakMegabytes(setup, work) * 1e6) / 32e6,
      unit: 'n² doubles',
      atMost: 4,
    });
  }
  for (const set of ['Filip', 'Longley', 'Norris', 'Pontius', 'Wampler1']) {
    const name = `correct digits on NIST's ${set} (target: SciPy's best driver, less one)`;
    if (!suite.wants(name)) continue;
    const { a, y, digits } = regression(set);
    let best = 0;
    for (const driver of ['gelsd', 'gelsy', 'gelss']) {
      const peer = await pythonContestant(
        { python: `linalg.lstsq(a, y, lapack_driver='${driver}')[0]`, setup: SCIPY },
        { a, y },
      );
      best = Math.max(best, digits(peer.numbers));
    }
    suite.record({ name, value: digits(a.leastSquares(y)), unit: '', atLeast: best - 1 });
  }
}
