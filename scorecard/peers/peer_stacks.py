"""NumPy refuses a whole stack for one member, so each member gets a call of its own."""

import numpy as np


def each(p, solve):
    def attempt(member):
        try:
            return solve(np.array(member["a"], dtype=float), member)
        except np.linalg.LinAlgError:
            return None

    return [attempt(member) for member in p.members]


def stack_solve(p):
    return each(p, lambda a, member: np.linalg.solve(a, member["b"]))


def stack_cholesky(p):
    return each(p, lambda a, _: np.linalg.cholesky(a))


def stack_spectra(p):
    def decompose(a, _):
        if p.isSymmetric:
            values, vectors = np.linalg.eigh(a)
            return {"u": vectors, "values": values, "v": vectors}
        u, values, vt = np.linalg.svd(a, full_matrices=False)
        return {"u": u, "values": np.abs(values), "v": vt.T}

    return each(p, decompose)


KINDS = [stack_solve, stack_cholesky, stack_spectra]
