import numpy as np
import scipy.signal
import scipy.sparse.linalg
from convert import sparse
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.exceptions import ConvergenceWarning


class ERR_INVALID_VALUE(Exception):
    """The server reports an error by the name of its class."""


def k_means(p):
    rows = np.array(p.rows, dtype=np.float32 if p.isSingle else float)
    try:
        model = KMeans(p.k, n_init=10, tol=0, random_state=0).fit(rows)
    except ConvergenceWarning as warning:
        raise ERR_INVALID_VALUE(str(warning))
    return {"centers": model.cluster_centers_, "labels": model.labels_, "inertia": model.inertia_}


def largest_triplets(p):
    u, values, vt = scipy.sparse.linalg.svds(sparse(p.a), len(p.values), random_state=0)
    order = np.argsort(-values)
    return {"u": u[:, order], "values": values[order], "v": vt[order].T}


def leading_components(p):
    model = PCA(len(p.values), random_state=0).fit(p.rows)
    return {"components": model.components_, "variances": model.explained_variance_}


def filtered_columns(p):
    return scipy.signal.lfilter(p.b, p.a, np.array(p.x), axis=0)


def short_time_transform(p):
    settings = {"window": np.array(p.window), "nperseg": len(p.window), "noverlap": p.overlap}
    frames = scipy.signal.stft(np.array(p.x), **settings)[2]
    spectrum = np.column_stack([frames[:, p.frame].real, frames[:, p.frame].imag])
    return {"spectrum": spectrum, "restored": scipy.signal.istft(frames, **settings)[1]}


KINDS = [k_means, largest_triplets, leading_components, filtered_columns, short_time_transform]
