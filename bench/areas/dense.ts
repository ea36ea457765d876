import { Matrix, SymmetricMatrix, vec } from 'corvec';
import { uniform } from '../harness/data.js';
import { recordShares } from '../harness/limits.js';
import { peakMegabytes } from '../harness/memory.js';
import { importPeer } from '../harness/peers.js';
import { pythonContestant } from '../harness/python.js';
import type { Peer, Suite } from '../harness/suite.js';
import { mkl } from './dense/mkl.js';
import { regression } from './dense/regressions.js';

export const title = 'Dense matrices';
export const notes = `
Matrices hold uniform random numbers, and the symmetric ones are A·Aᵀ/n + I. Products and transposes
go into a reused result. SciPy runs without its check for NaN; corvec always checks. The JavaScript
peers run up to n = 500. MKL is called through ctypes, with its arrays made beforehand, and its time
includes one copy of an input that it overwrites. It keeps some of its quickest kernels for Intel's CPUs,
so on others it is a weaker peer. Every QR forms Q. In mixed units, rows and columns are scaled by factors
from 10⁻⁶ to 10⁶; corvec then equilibrates and refines, and NumPy does neither. corvec solves a Float32
system in double precision and SciPy in single; both estimate its condition.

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
  // From n = 1000 on, NumPy would only repeat SciPy's LAPACK call, with more copies.
  const both = (numpy: string, scipy: string, output?: string): Record<string, Peer> => ({
    ...(n < 1000 ? { NumPy: { python: numpy, output, target } } : {}),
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
      ...mkl.matmul(0.9),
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
      ...mkl.cholesky(0.9),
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
      ...mkl.solve(0.9),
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
      ...mkl.eigen(n === 1000 ? 1.1 : 0.9),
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
    peers: {
      ...both('np.linalg.qr(a)[1]', 'linalg.qr(a, check_finite=False)[1]', 'abs(result)'),
      ...mkl.qr(0.9),
    },
  }));
  if (n === 1000) {
    await suite.compare(`pivoted QR, n = ${n}`, () => ({
      inputs,
      run: () => a.qr({ pivot: true }).r,
      output: (r) => r.abs(),
      tolerance: 1e-9,
      peers: {
        SciPy: {
          python: 'linalg.qr(a, pivoting=True, check_finite=False)[1]',
          setup: SCIPY,
          output: 'abs(result)',
          target,
        },
        ...mkl.pivotedQr(0.9),
      },
    }));
    const sum = new SymmetricMatrix(n);
    await suite.compare(`A·Aᵀ, n = ${n}`, () => ({
      inputs,
      run: () => SymmetricMatrix.rankUpdate(a, { out: sum }),
      output: (result) => result.toDense(),
      peers: {
        NumPy: { python: 'np.dot(a, a.T, out)', setup: 'out = np.empty_like(a)', target },
        ...mkl.rankUpdate(0.9),
      },
    }));
  }
  if (n < 2000)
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
        ...mkl.svd(n === 1000 ? 1.1 : 0.9),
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

async function mixedUnits(suite: Suite, n: number): Promise<void> {
  await suite.compare(`solve in mixed units, n = ${n}`, () => {
    const [down, across] = [4, 5].map((seed) => uniform(n, seed, -6, 6).map((x) => 10 ** x));
    const a = new Matrix(n, n, uniform(n * n, 1, -1, 1)).scaleRows(down).scaleCols(across);
    const x = vec.mul(uniform(n, 3), down);
    return {
      inputs: { a, x, across },
      run: () => a.solve(x),
      output: (solution) => vec.mul(solution, across),
      tolerance: 1e-6,
      peers: { NumPy: { python: 'np.linalg.solve(a, x)', output: 'result * across', target: 1 } },
    };
  });
}

async function float32Solve(suite: Suite, n: number): Promise<void> {
  await suite.compare(`Float32 solve, n = ${n}`, () => {
    const a = new Matrix(n, n, new Float32Array(uniform(n * n, 1, -1, 1)));
    for (let k = 0; k < n; k++) a.set(k, (k + 1) % n, Math.sqrt(n));
    const x = new Float32Array(uniform(n, 3));
    const python = 'linalg.solve(a, x, check_finite=False)';
    return {
      inputs: { a, x },
      run: () => a.solve(x),
      tolerance: 1e-4,
      peers: { SciPy: { python, setup: SCIPY, target: 1.3 } },
    };
  });
}

async function vectorProducts(suite: Suite): Promise<void> {
  const numpy = (matrix: string, target: number) => ({
    NumPy: {
      python: `np.dot(${matrix}, x, y)`,
      setup: `y = np.empty(len(${matrix}), x.dtype)`,
      target,
    },
  });
  for (const n of [1000, 4000]) {
    await suite.compare(`symmetric × vector, n = ${n}`, () => {
      const s = SymmetricMatrix.from(new Matrix(n, n, uniform(n * n, 1, -1, 1)), {
        symmetrize: true,
      });
      const [x, out] = [uniform(n, 2), new Float64Array(n)];
      return {
        inputs: { s: s.toDense(), x },
        run: () => s.matmul(x, { out }),
        peers: { ...numpy('s', 1.5), ...mkl.symmetricTimesVector(0.9) },
      };
    });
  }
  for (const [rows, cols] of [
    [2000, 2000],
    [100_000, 384],
  ]) {
    await suite.compare(`Float32 matrix × vector, ${rows}×${cols}`, () => {
      const a = new Matrix(rows, cols, new Float32Array(uniform(rows * cols, 1, -1, 1)));
      const [x, out] = [new Float32Array(uniform(cols, 2)), new Float32Array(rows)];
      return {
        inputs: { a, x },
        run: () => a.matmul(x, { out }),
        tolerance: 1e-5,
        peers: { ...numpy('a', 1.1), ...mkl.timesVector(0.9) },
      };
    });
  }
}

export default async function benchmark(suite: Suite): Promise<void> {
  for (const n of [8, 100, 500, 1000, 2000]) await atOrder(suite, n);
  await mixedUnits(suite, 600);
  for (const n of [200, 1000]) await float32Solve(suite, n);
  await vectorProducts(suite);
  const cubes = { Cholesky: 1 / 3, solve: 2 / 3, QR: 8 / 3, A·Aᵀ: 1 };
  const operations = Object.entries(cubes).flatMap(([name, share]) =>
    [1000, 2000].map((n) => [`${name}, n = ${n}`, share * n ** 3]),
  );
  recordShares(suite, 'operations', Object.fromEntries(operations));
  recordShares(suite, 'bytes', {
    'symmetric × vector, n = 4000': 4 * 4000 ** 2,
    'Float32 matrix × vector, 100000×384': 4 * 100_000 * 384,
  });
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
