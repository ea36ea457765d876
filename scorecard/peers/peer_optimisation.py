import clarabel
import numpy as np
import scipy.sparse as sp
from convert import floats, sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

HIGHS = {0: "optimal", 2: "infeasible", 3: "unbounded"}
CLARABEL = {"Solved": "optimal", "PrimalInfeasible": "infeasible", "DualInfeasible": "unbounded"}


def conic(c, A, b, cones, Q=None):
    """Minimises with b - Ax in the cones."""
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    Q = sp.csc_matrix((len(c), len(c))) if Q is None else sp.triu(Q, format="csc")
    solution = clarabel.DefaultSolver(Q, c, sp.csc_matrix(A), b, cones, settings).solve()
    return CLARABEL.get(str(solution.status), str(solution.status)), solution


def program(p):
    c, n, m = floats(p.c), len(p.c), len(p.rowLower)
    A = sp.vstack([sparse(p.A), sp.identity(n)], format="csr")
    lower, upper = floats(p.rowLower + p.lower), floats(p.rowUpper + p.upper)
    equal = np.flatnonzero(lower == upper)
    above, below = (np.flatnonzero(np.isfinite(limit) & (lower < upper)) for limit in (upper, lower))
    if not p.Q["values"]:
        equal, above, below = (rows[rows < m] for rows in (equal, above, below))
    rows = np.r_[equal, above, below]
    signs = np.r_[np.ones(len(equal) + len(above)), -np.ones(len(below))]
    G, h, k = sp.diags(signs) @ A[rows], np.r_[upper[equal], upper[above], -lower[below]], len(equal)
    if p.Q["values"]:
        cones = [clarabel.ZeroConeT(k), clarabel.NonnegativeConeT(len(rows) - k)]
        status, result = conic(c, G, h, cones, sparse(p.Q))
    else:
        result = linprog(c, G[k:], h[k:], G[:k], h[:k], np.c_[lower[m:], upper[m:]])
        status = HIGHS.get(result.status, result.message)
    if status != "optimal":
        return {"status": status}
    z = result.z if p.Q["values"] else -np.r_[result.eqlin.marginals, result.ineqlin.marginals]
    return {"status": status, "x": result.x, "rowDuals": np.bincount(rows, signs * z, m)[:m]}


def integer_program(p):
    integrality = np.zeros(len(p.c))
    integrality[p.integer] = 1
    rows = LinearConstraint(sparse(p.A), floats(p.rowLower), floats(p.rowUpper))
    bounds = Bounds(floats(p.lower), floats(p.upper))
    result = milp(floats(p.c), constraints=rows, integrality=integrality, bounds=bounds, options={"mip_rel_gap": 0})
    status = HIGHS.get(result.status, result.message)
    if status != "optimal":
        return {"status": status}
    return {"status": status, "x": np.where(integrality == 1, np.round(result.x), result.x)}


def second_order(p):
    A, b = np.vstack([cone["A"] for cone in p.cones]), floats(v for cone in p.cones for v in cone["b"])
    cones = [clarabel.SecondOrderConeT(len(cone["b"])) for cone in p.cones]
    status, solution = conic(floats(p.c), -A.astype(float), b, cones)
    return {"status": status, "x": solution.x}


def semidefinite(p):
    """Solves the dual, so infeasible and unbounded change places."""
    n = p.F[0]["rows"]
    if n > 60:
        raise MemoryError("Clarabel's Newton system has the fourth power of the order")
    i, j = np.tril_indices(n)
    F = np.array([sparse(f).toarray()[i, j] * np.where(i == j, 1, np.sqrt(2)) for f in p.F])
    status, solution = conic(floats(p.c), -F[1:].T, -F[0], [clarabel.PSDTriangleConeT(n)])
    if status == "optimal":
        return {"status": status, "objective": solution.obj_val}
    return {"status": {"infeasible": "unbounded", "unbounded": "infeasible"}.get(status, status)}


def piecewise(p):
    """As a linear program, with one more variable for each term."""
    pieces = np.array([piece for term in p.terms for piece in term], dtype=float)
    owners = np.repeat(np.identity(len(p.terms)), [len(term) for term in p.terms], axis=0)
    n, count = pieces.shape[1] - 1, len(p.terms)
    bounds = [(getattr(p, "lower", None), None)] * n + [(None, None)] * count
    result = linprog([0] * n + [1] * count, np.c_[pieces[:, :n], -owners], -pieces[:, n], bounds=bounds)
    return {"status": HIGHS.get(result.status, result.message), "point": result.x[:n] if result.success else []}


KINDS = [program, integer_program, second_order, semidefinite, piecewise]
