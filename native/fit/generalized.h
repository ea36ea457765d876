#pragma once

#include <tuple>

#include "fit/likelihood.h"
#include "fit/regression.h"

// Logistic and Poisson regression by iteratively reweighted least squares (Nelder and Wedderburn,
// 1972), which for these links is Newton's method, with step halving. Each step solves
// RᵀR·step = score, where R is the triangle of the weighted design's QR factorization.
//
// A large problem departs from this in two ways, because a factorization costs many passes over
// the data. It approaches the maximum by L-BFGS, preconditioned by the R of a sample of rows. And
// it takes R from the Cholesky factorization of XᵀWX, if that is well conditioned. Every fit ends
// with a Newton step, which is also the test of convergence.
namespace corvec::fit {

enum class Ending { converged, collinear, separated, stalled };

// Returns the Ending, the term that is collinear, the iterations, the deviance and the null
// deviance. `out.coefficients` gets the expansion of a collinear term, as from `regress`, and for
// separated data is nonzero for the terms that separate them.
std::tuple<int, size_t, size_t, double, double> regress_generalized(const Design& design,
                                                                    const Response& response,
                                                                    const Regression& out);

}  // namespace corvec::fit
