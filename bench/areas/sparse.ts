import { io, Matrix, SparseMatrix, vec } from 'corvec';
import { dataPath, uniform } from '../harness/data.js';
import { recordShares } from '../harness/limits.js';
import { peakMegabytes } from '../harness/memory.js';
import type { Suite } from '../harness/suite.js';
import { timeCalls } from '../harness/timing.js';
import { bands } from './sparse/bands.js';
import { denseRows } from './sparse/dense-rows.js';
import {
  convectionDiffusion,
  irregularMesh,
  laplacian,
  powerLawGraph,
  shiftedLaplacian,
} from './sparse/matrices.js';
import { CSR, definiteSolve, generalSolve, inputsOf } from './sparse/solves.js';

export const title = 'Sparse matrices';
export const notes = `
The Laplacian is that of a 1000×1000 grid, or of a 500×500 one for the solve and a 300×300 one for
eigenpairs. The graph grows by
preferential attachment, with 200,000 nodes and 4 links each; its solve, of the graph's Laplacian plus
I, has 10,000 nodes. Dense factors have 16 columns. Triplets come shuffled. SciPy's sparse products
leave their columns unsorted, and corvec's sort them. Both eigensolvers get the tolerance 1e-10.
Only their two largest values are compared, because \`eigsh\` sometimes misses the second copy of a
double eigenvalue.

Solves include the ordering and the factorisation. The irregular mesh has 32,768 random points with about
14 neighbours each. The flow of the convection-diffusion problems circles, with cell Péclet numbers up to 1.
PARDISO gets its parallel nested dissection, and \`splu\` its symmetric mode and ordering. CHOLMOD and
UMFPACK come from cvxopt's wheel, with its OpenBLAS. MKL keeps some of its quickest kernels for Intel's CPUs,
so on others PARDISO is a weaker peer.

The bands have 100,000 unknowns. LAPACK gets them in its own storage, and neither scales, checks nor refines, so the target is a third of
its speed. Half the rows are selected, at random.

The systems with dense rows compare the entries of corvec's factors, padding included, with the nonzeros of SuperLU's under
the better of its orderings COLAMD and MMD_AT_PLUS_A. They are small, because SuperLU's fill on a queue is quadratic.

The Laplacian's product with a vector waits for memory, which a second thread speeds up only in part.
Much of its sparse × sparse product goes to the kernel, which clears the result's pages.
`;

async function products(suite: Suite, name: string, p: SparseMatrix): Promise<void> {
  const inputs = inputsOf(p);
  const { x } = inputs;
  const scipy = (python: string, target: number, output?: string) => ({
    SciPy: { python, setup: CSR, target, output },
  });
  await suite.compare(`matrix × vector, ${name}`, () => {
    const out = new Float64Array(p.rows);
    return {
      inputs,
      run: () => p.matmul(x, { out }),
      peers: scipy('p @ x', name === 'bcsstk13' ? 1 : 1.7),
    };
  });
  await suite.compare(`sparse × dense, ${name}`, () => {
    const [b, out] = [new Matrix(p.rows, 16, uniform(p.rows * 16, 2)), new Matrix(p.rows, 16)];
    return {
      inputs: { ...inputs, b },
      run: () => p.matmul(b, { out }),
      peers: scipy('p @ b', 1.5),
    };
  });
  const output = (result: SparseMatrix) => result.matmul(x);
  await suite.compare(`sparse × sparse, ${name}`, () => ({
    inputs,
    run: () => p.matmul(p),
    output,
    peers: scipy('p @ p', 1.5, 'result @ x'),
  }));
  await suite.compare(`selecting rows, ${name}`, () => {
    const rows = Int32Array.from(uniform(p.rows >> 1, 5), (u) => u * p.rows);
    return {
      inputs: { ...inputs, rows },
      run: () => p.selectRows(rows),
      output,
      peers: scipy('p[rows]', 1.3, 'result @ x'),
    };
  });
  await suite.compare(`assembly, ${name}`, () => {
    const order = vec.argsort(uniform(p.nonzeros, 3));
    const sorted = p.toTriplets();
    const [i, j, v] = [
      order.map((k) => sorted.i[k]),
      order.map((k) => sorted.j[k]),
      Float64Array.from(order, (k) => sorted.values[k]),
    ];
    return {
      inputs: { ...inputs, i, j, v },
      run: () => SparseMatrix.fromTriplets(p.rows, p.cols, i, j, v),
      output,
      peers: scipy('sparse.csr_array((v, (i, j)), p.shape)', 1.5, 'result @ x'),
    };
  });
}

async function eigenpairs(suite: Suite, name: string, symmetric: SparseMatrix): Promise<void> {
  await suite.compare(`six largest eigenpairs, ${name}`, () => ({
    inputs: inputsOf(symmetric),
    run: () => symmetric.eigen({ largest: 6 }).values,
    output: (values) => values.subarray(-2),
    tolerance: 1e-10,
    peers: {
      SciPy: {
        python: "sl.eigsh(p, 6, which='LA', tol=1e-10, ncv=30)",
        setup: CSR,
        output: 'np.sort(result[0])[-2:]',
        target: 1.5,
      },
    },
  }));
}

function scaling(suite: Suite): void {
  if (!suite.wants('ten times the nonzeros')) return;
  const [small, large] = [1e6, 1e7].map((n) => {
    const setup = `const i = vec.convert(vec.ramp(5 * ${n}, 0, 0.2), 'int32'), j = i.map((row, k) => (row + 1000 * (k % 5)) % ${n}), v = vec.ramp(i.length, 1);`;
    const i = vec.convert(vec.ramp(5 * n, 0, 0.2), 'int32');
    const p = SparseMatrix.fromTriplets(
      n,
      n,
      i,
      i.map((row, k) => (row + 1000 * (k % 5)) % n),
      vec.ramp(i.length, 1),
    );
    const [x, out] = [vec.ramp(n), vec.ramp(n)];
    return [
      peakMegabytes(setup, `SparseMatrix.fromTriplets(${n}, ${n}, i, j, v)`),
      Math.min(...[1, 2, 3, 4, 5].map(() => timeCalls(() => p.matmul(x, { out }), 3))),
    ];
  });
  for (const [k, what] of ['memory', 'product time'].entries()) {
    suite.record({
      name: `${what} at ten times the nonzeros, 5·10⁶ to 5·10⁷`,
      value: large[k] / small[k],
      unit: '×',
      atMost: 13,
    });
  }
}

export default async function benchmark(suite: Suite): Promise<void> {
  const [grid, graph, small] = [laplacian(1000), powerLawGraph(2e5, 4), powerLawGraph(1e4, 4)];
  const stiffness = io.readMatrixMarket(dataPath('matrix-market/bcsstk13.mtx')) as SparseMatrix;
  await products(suite, 'Laplacian', grid);
  await eigenpairs(suite, 'Laplacian', laplacian(300));
  await definiteSolve(suite, 'Laplacian', () => laplacian(500));
  await products(suite, 'power-law graph', graph);
  await eigenpairs(suite, 'power-law graph', graph);
  await definiteSolve(suite, 'power-law graph', () => shiftedLaplacian(small));
  await products(suite, 'bcsstk13', stiffness);
  await eigenpairs(suite, 'bcsstk13', stiffness);
  await definiteSolve(suite, 'bcsstk13', () => stiffness);
  await definiteSolve(suite, '40³ grid', () => laplacian(40, 3), true);
  await definiteSolve(suite, 'irregular 3-D mesh', () => irregularMesh(32), true);
  await generalSolve(suite, 'convection-diffusion, 32³ grid', () => convectionDiffusion(32, 3, 1));
  await generalSolve(suite, 'convection-diffusion, 400² grid', () =>
    convectionDiffusion(400, 2, 1),
  );
  await bands(suite);
  await denseRows(suite);
  scaling(suite);
  const bytes = (p: SparseMatrix, width: number) => 12 * p.nonzeros + (4 + 16 * width) * p.rows;
  recordShares(suite, 'bytes', {
    'matrix × vector, Laplacian': bytes(grid, 1),
    'sparse × dense, Laplacian': bytes(grid, 16),
  });
}
