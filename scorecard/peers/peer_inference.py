import warnings

import numpy as np
from scipy import stats


def welch(p):
    return stats.ttest_ind(p.x, p.y, equal_var=False).pvalue


def rank_sum(p):
    return stats.mannwhitneyu(p.x, p.y).pvalue


def fisher(p):
    return stats.fisher_exact(p.table).pvalue


class ERR_NO_CONVERGENCE(Exception):
    """The server reports an error by the name of its class."""


def generalized(p):
    """statsmodels gets standardized columns, since it loses small ones beside large ones."""
    import statsmodels.api as sm
    from statsmodels.tools.sm_exceptions import PerfectSeparationWarning

    # The import has set this warning to be printed only.
    warnings.simplefilter("error", PerfectSeparationWarning)
    groups = np.array(p.groups)
    x = np.column_stack([p.rows, *(groups == level for level in np.unique(groups)[1:])])
    mean, std = x.mean(axis=0), x.std(axis=0)
    family = sm.families.Binomial() if p.family == "logistic" else sm.families.Poisson()
    try:
        design, weights = sm.add_constant((x - mean) / std), getattr(p, "weights", None)
        result = sm.GLM(np.array(p.y), design, family, freq_weights=weights).fit()
    except PerfectSeparationWarning as warning:
        raise ERR_NO_CONVERGENCE(warning)
    if not result.converged:
        raise ERR_NO_CONVERGENCE("the iterations ran out")
    slopes = result.params[1:] / std
    return [result.params[0] - slopes @ mean, *slopes]


KINDS = [welch, rank_sum, fisher, generalized]
