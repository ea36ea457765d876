// The direct solvers, each timed from its own matrix type to the solution, ordering included.
import type { SparseMatrix } from 'corvec';
import { uniform } from '../../harness/data.js';
import type { Peer, Suite } from '../../harness/suite.js';

export const CSR =
  'from scipy import sparse; import scipy.sparse.linalg as sl; p = sparse.csr_array((values, indices, pointers))';

export const inputsOf = (p: SparseMatrix) => ({ ...p.toCSR(), x: uniform(p.rows, 1) });

/** With its parallel nested dissection, and without the matching that these matrices don't need. */
function pardiso(isDefinite: boolean, target?: number): Peer {
  const setup = `${CSR}
import pypardiso
solver = pypardiso.PyPardisoSolver(mtype=${isDefinite ? 2 : 11})
for index, value in {1: 1, 2: 3, 10: 13}.items(): solver.set_iparm(index, value)
m = sparse.csr_matrix(${isDefinite ? 'sparse.triu(p)' : 'p'})
def solve():
    solver.set_phase(13)
    result = solver._call_pardiso(m, x)
    solver.free_memory(everything=True)
    return result`;
  return { python: 'solve()', setup, target };
}

function suiteSparse(solver: 'cholmod' | 'umfpack', target?: number): Peer {
  const setup = `${CSR}
import cvxopt, cvxopt.${solver}
c = p.tocoo()
m = cvxopt.spmatrix(c.data, c.row.tolist(), c.col.tolist())
def solve():
    b = cvxopt.matrix(x)
    cvxopt.${solver}.linsolve(m, b)
    return b`;
  return { python: 'solve()', setup, target };
}

async function compareSolve(
  suite: Suite,
  name: string,
  make: () => SparseMatrix,
  peers: Record<string, Peer>,
) {
  await suite.compare(name, () => {
    const p = make();
    const inputs = inputsOf(p);
    return { inputs, run: () => p.solve(inputs.x), tolerance: 1e-8, peers };
  });
}

/** SciPy's solver would take minutes on a mesh in three dimensions. */
export function definiteSolve(
  suite: Suite,
  name: string,
  make: () => SparseMatrix,
  isSolid = false,
) {
  const python = "sl.splu(p.T, 'MMD_AT_PLUS_A', 0, options={'SymmetricMode': True}).solve(x)";
  return compareSolve(suite, `positive definite solve, ${name}`, make, {
    PARDISO: pardiso(true, isSolid ? 1.2 : 0.9),
    CHOLMOD: suiteSparse('cholmod', 0.9),
    ...(isSolid ? {} : { SciPy: { python, setup: CSR, target: 1 } }),
  });
}

export function generalSolve(suite: Suite, name: string, make: () => SparseMatrix) {
  return compareSolve(suite, `LU solve, ${name}`, make, {
    PARDISO: pardiso(false, 1),
    UMFPACK: suiteSparse('umfpack', 1),
  });
}
