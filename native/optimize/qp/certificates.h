#pragma once

#include "optimize/qp/problem.h"

// An iterate that is small in norm proves nothing: the solution may be large. So each equation of a
// certificate is held against its own terms. One that fails loses its terms, which may be only the
// iteration's noise, until all hold or nothing is left. What passes is exact for entries of A
// within nine digits of the given ones, in any units.
namespace corvec::optimize {

// Cleans z, and returns whether it then has Gᵀz = 0 and hᵀz < 0.
bool proves_infeasible(const Model& model, Vector& z);

// Cleans x, whose slacks are s, and returns whether it is then a direction of unlimited descent.
bool proves_unbounded(const Model& model, Vector& x, const Vector& s);

}  // namespace corvec::optimize
