import { Matrix, SparseMatrix, SymmetricMatrix, solveQP, solveSDP, vec } from 'corvec';
import { uniform } from '../../harness/data.js';
import type { Suite } from '../../harness/suite.js';

/** The least t with Σ xᵢFᵢ + F₀ ⪯ t·I, as a matrix inequality and as the dual of an SDP. */
export function leastEigenvalue(order: number, count: number) {
  const [first, ...rest] = Array.from({ length: count + 1 }, (_, k) =>
    SymmetricMatrix.from(new Matrix(order, order, uniform(order * order, k + 1, -1, 1)), {
      symmetrize: true,
    }),
  );
  const F = [SymmetricMatrix.identity(order), ...rest.map((matrix) => matrix.neg())];
  const c = F.map((_, k) => Number(k === 0));
  const A = SparseMatrix.from(Matrix.from(F.map((matrix) => matrix.svec())).transpose());
  return {
    inequality: { c, cones: [{ type: 'psd', order, A, b: vec.neg(first.svec()) } as const] },
    dual: { c, F: [first, ...F].map((matrix) => SparseMatrix.from(matrix)) },
  };
}

/** The smallest ball around the rows. The variables are its radius and its centre. */
export function smallestBall(points: Matrix) {
  const A = SparseMatrix.identity(points.cols + 1);
  const cones = points
    .toArray()
    .map((row) => ({ type: 'soc', A, b: vec.neg([0, ...row]) }) as const);
  return { c: A.row(0), cones };
}

export async function cones(suite: Suite): Promise<void> {
  await suite.compare('matrix inequality of order 60 in 30 variables', () => {
    const { inequality, dual } = leastEigenvalue(60, 29);
    return {
      run: () => solveQP(inequality).objective,
      tolerance: 1e-6,
      peers: { 'solveSDP on its dual': { run: () => solveSDP(dual).objective } },
    };
  });
  await suite.compare('ball around 2000 points in 10 dimensions', () => {
    const points = new Matrix(2000, 10, uniform(20_000, 1));
    const problem = smallestBall(points);
    const setup = `import clarabel
from scipy import sparse
G = sparse.vstack([-sparse.identity(11)] * 2000, format='csc'); h = -np.c_[np.zeros(2000), points].ravel()
settings = clarabel.DefaultSettings(); settings.verbose = False
data = (sparse.csc_matrix((11, 11)), np.eye(11)[0], G, h, [clarabel.SecondOrderConeT(11)] * 2000, settings)`;
    return {
      inputs: { points },
      run: () => solveQP(problem).objective,
      tolerance: 1e-6,
      peers: { Clarabel: { setup, python: 'clarabel.DefaultSolver(*data).solve().obj_val' } },
    };
  });
}
