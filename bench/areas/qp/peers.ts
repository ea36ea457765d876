import { type Matrix, SparseMatrix } from 'corvec';
import type { Peer } from '../../harness/suite.js';

export type Problem = Record<'c' | 'rowLower' | 'rowUpper' | 'lower' | 'upper', Float64Array> &
  Record<'Q' | 'A', SparseMatrix | Matrix> & { offset: number };

export function inputsOf({ Q, A, ...rest }: Problem): Record<string, unknown> {
  const [p, a] = [Q, A].map((matrix) => SparseMatrix.from(matrix).toCSR());
  return {
    pv: p.values,
    pj: p.indices,
    pp: p.pointers,
    av: a.values,
    aj: a.indices,
    ap: a.pointers,
    ...rest,
  };
}

const MATRICES = `from scipy import sparse
P = sparse.csc_matrix(sparse.triu(sparse.csr_array((pv, pj, pp), (len(c), len(c)))))
A = sparse.csr_matrix((av, aj, ap), (len(rowLower), len(c)))
`;

export const CLARABEL: Peer = {
  setup: `${MATRICES}import clarabel
R = sparse.vstack([A, sparse.identity(len(c))], format='csr')
low = np.concatenate([rowLower, lower]); high = np.concatenate([rowUpper, upper])
eq = low == high; up = ~eq & np.isfinite(high); lo = ~eq & np.isfinite(low)
G = sparse.vstack([R[eq], R[up], -R[lo]], format='csc'); h = np.concatenate([high[eq], high[up], -low[lo]])
cones = [clarabel.ZeroConeT(int(eq.sum())), clarabel.NonnegativeConeT(int(up.sum() + lo.sum()))]
settings = clarabel.DefaultSettings(); settings.verbose = False`,
  python: 'clarabel.DefaultSolver(P, c, G, h, cones, settings).solve()',
  output: '[result.obj_val + offset, 1]',
};

export const PIQP: Peer = {
  setup: `${MATRICES}import piqp
eq = rowLower == rowUpper
data = (P, c, A[eq].tocsc(), rowUpper[eq], A[~eq].tocsc(), rowLower[~eq], rowUpper[~eq], lower, upper)
def solve():
    solver = piqp.SparseSolver(); solver.setup(*data); solver.solve()
    return solver.result.info.primal_obj`,
  python: 'solve()',
  output: '[result + offset, 1]',
};

export const PIQP_DENSE: Peer = {
  setup: `${MATRICES}import piqp
eq = rowLower == rowUpper; F = lambda M: M.toarray(order='F')
data = (F(P), c, F(A[eq]), rowUpper[eq], F(A[~eq]), rowLower[~eq], rowUpper[~eq], lower, upper)
def solve():
    solver = piqp.DenseSolver(); solver.setup(*data); solver.solve()
    return solver.result.info.primal_obj`,
  python: 'solve()',
  output: '[result + offset, 1]',
};

export const HIGHS_MODEL = `${MATRICES}import highspy, timeit
C = A.tocsc(); lp = highspy.HighsLp()
lp.num_row_, lp.num_col_ = C.shape
lp.col_cost_, lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_ = c, lower, upper, rowLower, rowUpper
lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = C.indptr, C.indices, C.data
`;

export const HIGHS: Peer = {
  setup: `${HIGHS_MODEL}def solve(method):
    highs = highspy.Highs()
    for option in [('output_flag', False), ('threads', 1), ('solver', method)]: highs.setOptionValue(*option)
    highs.passModel(lp); highs.run()
    return highs.getObjectiveValue()
best = min(['simplex', 'ipm'], key=lambda method: min(timeit.repeat(lambda: solve(method), number=1, repeat=2)))`,
  python: 'solve(best)',
  output: '[result + offset, 1]',
};
