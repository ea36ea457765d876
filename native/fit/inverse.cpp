#include "fit/inverse.h"

#include <algorithm>

#include "matrix/rank.h"
#include "runtime/blas/routines.h"
#include "runtime/jobs.h"
#include "runtime/memory.h"
#include "vector/reduce.h"

namespace corvec::fit {
namespace {

// `dependence` gives term j from the earlier ones. Keeps those whose part stands out from the
// rounding errors, in terms of the user's columns.
void expand(const Design& design, const double* frame, const double* r, size_t stride, size_t j,
            Buffer<double>& dependence, double bound, double* expansion) {
  // Undoing the centres moves the other coefficients' errors into the constant's.
  double magnified = 1;
  for (size_t k = 1; k <= j && design.has_constant() && !design.is_polynomial; ++k) {
    dependence[0] += (k < j ? -dependence[k] : 1) * frame[k - 1];
    if (k < j) magnified += std::abs(frame[k - 1] * r[0] / r[k * (stride + 1)]);
  }
  for (size_t k = 0; k < design.terms; ++k) {
    const bool stands_out = k < j && std::abs(dependence[k] * r[k * (stride + 1)]) >
                                         4 * bound * (k == 0 ? magnified : 1);
    expansion[k] = stands_out ? dependence[k] : 0;
  }
}

}  // namespace

// A term is dependent if what is new in it could come from rounding the data, or from the
// factorization's own errors.
size_t invert_triangle(const Design& design, const double* frame, const double* r, size_t stride,
                       double* inverse, double* expansion) {
  const size_t p = design.terms;
  Buffer<double> rounding(p), dependence(p), column(p);
  std::fill_n(inverse, p * p, 0.0);
  for (size_t j = 0; j < p; ++j) {
    jobs::stop_if_cancelled();
    for (size_t k = 0; k <= j; ++k) column[k] = r[k * stride + j];
    const bool is_centered = design.has_constant() && !design.is_polynomial && j > 0;
    const double offset = is_centered ? std::abs(frame[j - 1] * r[0]) : 0;
    const double length = design.is_polynomial
                              ? std::abs(r[0])
                              : vector::norm(std::span<const double>(column.data(), j + 1));
    // TSQR's errors stay at those of a few thousand rows, and data are rounded a few times.
    double bound = rounding[j] =
        matrix::usual_rounding(4096) * length + matrix::usual_rounding(4) * offset;
    for (size_t k = 0; k < j; ++k) {
      dependence[k] = blas::dot(j - k, inverse + k * p + k, &column[k]);
      bound += std::abs(dependence[k]) * rounding[k];
    }
    if (!(std::abs(column[j]) > bound)) {
      expand(design, frame, r, stride, j, dependence, bound, expansion);
      return j;
    }
    for (size_t k = 0; k < j; ++k) inverse[k * p + j] = -dependence[k] / column[j];
    inverse[j * p + j] = 1 / column[j];
  }
  return p;
}

void covariance_root(const Design& design, const double* frame, const double* inverse,
                     double* root) {
  const size_t p = design.terms;
  std::vector<Wide> column(p);
  for (size_t j = 0; j < p; ++j) {
    for (size_t k = 0; k < p; ++k) column[k] = {inverse[k * p + j]};
    column = design.restore(frame, column);
    for (size_t k = 0; k < p; ++k) root[k * p + j] = column[k].value();
  }
}

}  // namespace corvec::fit
