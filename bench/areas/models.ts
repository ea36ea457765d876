import { kMeans, Matrix, pca, Random, SparseMatrix, vec } from 'corvec';
import { sizeLabel } from '../harness/data.js';
import type { Peer, Suite } from '../harness/suite.js';

export const title = 'Clusters and leading components';
export const notes = `
"From given centres" runs 30 of Lloyd's steps on both sides, on noise, where bounds save little. "With seeding" is
one whole run on well-separated blobs, and both sides must end with the same inertia. scikit-learn runs with each of
its two algorithms.

corvec's components are checked to a residual of 10⁻¹⁰, and every peer's variances must agree with them to eight digits.
scikit-learn's default, a randomised method, meets that only where the spectrum falls quickly, so it is a peer only there.
`;

const TARGET = 1.3;
const noise = (rows: number, cols: number, seed: number) =>
  new Matrix(rows, cols, new Random(seed).normal(rows * cols));
const single = (a: Matrix) => new Matrix(a.rows, a.cols, new Float32Array(a.data));

function kMeansPeers(settings: string): Record<string, Peer> {
  const peer = (algorithm: string): Peer => ({
    python: `KMeans(k, n_init=1, algorithm='${algorithm}', ${settings}).fit(X)`,
    setup: 'from sklearn.cluster import KMeans',
    output: 'result.inertia_',
    target: TARGET,
  });
  return { 'scikit-learn, Lloyd': peer('lloyd'), 'scikit-learn, Elkan': peer('elkan') };
}

async function clusters(suite: Suite): Promise<void> {
  for (const [n, d, k, isSingle] of [
    [1e6, 2, 8, false],
    [1e5, 50, 20, false],
    [1e4, 384, 50, true],
  ] as const) {
    const name = `k-means of ${sizeLabel(n)}×${d}${isSingle ? ' in Float32' : ''}, k = ${k}`;
    const typed = (a: Matrix) => (isSingle ? single(a) : a);
    const common = {
      output: (result: { inertia: number }) => [result.inertia],
      tolerance: isSingle ? 1e-4 : 1e-9,
    };
    await suite.compare(`${name}, from given centres`, () => {
      const X = typed(noise(n, d, 1));
      return {
        ...common,
        inputs: { X, k },
        run: () =>
          kMeans(X, k, { start: X.selectRows(vec.ramp(k)), tolerance: 0, maxIterations: 30 }),
        peers: kMeansPeers('init=X[:k], tol=0, max_iter=30'),
      };
    });
    await suite.compare(`${name}, with seeding`, () => {
      const centers = noise(k, d, 2).scale(100);
      const X = typed(
        noise(n, d, 1).add(centers.selectRows(new Random(3).integers(n, { high: k }))),
      );
      return {
        ...common,
        inputs: { X, k },
        run: () => kMeans(X, k, { restarts: 1 }),
        peers: kMeansPeers('random_state=0'),
      };
    });
  }
}

async function components(suite: Suite): Promise<void> {
  // The standard deviation along direction j is j to the power −decay.
  for (const [n, d, k, spectrum, decay, solvers] of [
    [5000, 1536, 2, 'falling', 0.5, ['auto', 'arpack', 'covariance_eigh']],
    [5000, 1536, 2, 'flat', 0, ['arpack', 'covariance_eigh']],
    [5000, 1536, 50, 'falling', 0.5, ['arpack', 'covariance_eigh']],
    [1e5, 100, 5, 'falling', 0.5, ['covariance_eigh']],
  ] as const) {
    await suite.compare(
      `${k} principal components of ${sizeLabel(n)}×${d}, ${spectrum} spectrum`,
      () => {
        const X = noise(n, d, 1).scaleCols(vec.ramp(d, 1).map((j) => j ** -decay));
        const peer = (solver: string): Peer => ({
          python: `model.fit_transform(X)`,
          setup: `from sklearn.decomposition import PCA; model = PCA(${k}, svd_solver='${solver}', random_state=0)`,
          output: 'model.explained_variance_',
          target: TARGET,
        });
        return {
          inputs: { X },
          run: () => pca(X, { components: k }),
          output: ({ explainedVariance }) => explainedVariance,
          tolerance: 1e-8,
          peers: Object.fromEntries(
            solvers.map((solver) => [`scikit-learn, ${solver}`, peer(solver)]),
          ),
        };
      },
    );
  }
}

function sparseTriplets() {
  const [rows, cols, count, random] = [1e5, 2e4, 2e6, new Random(1)];
  const i = random.integers(count, { high: rows });
  // As with words in documents, a few columns are common and most are rare.
  const j = Int32Array.from(random.uniform(count), (u) => cols * u ** 3);
  const values = random.uniform(count);
  const a = SparseMatrix.fromTriplets(rows, cols, i, j, values);
  const setup = `from scipy.sparse import csr_matrix, linalg; a = csr_matrix((values, (i, j)), (${rows}, ${cols}))`;
  const peer = (solver: string): Peer => ({
    python: `linalg.svds(a, 20, solver='${solver}', random_state=0)`,
    setup,
    output: 'np.sort(result[1])[::-1]',
    target: 1,
  });
  return {
    inputs: { i, j, values },
    run: () => a.svd({ largest: 20 }).values,
    tolerance: 1e-10,
    peers: { 'SciPy, ARPACK': peer('arpack'), 'SciPy, PROPACK': peer('propack') },
  };
}

export default async function benchmark(suite: Suite): Promise<void> {
  await clusters(suite);
  await components(suite);
  await suite.compare('20 singular triplets of a sparse 10⁵×20000', sparseTriplets);
}
