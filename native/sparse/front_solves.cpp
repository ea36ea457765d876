#include "matrix/trapezoids.h"
#include "sparse/fronts.h"

namespace corvec::sparse {
namespace {

void gather(Index count, const Index* names, const double* from, double* to) {
  for (Index p = 0; p < count; ++p) to[p] = from[names[p]];
}

void scatter(Index count, const Index* names, const double* from, double* to) {
  for (Index p = 0; p < count; ++p) to[names[p]] = from[p];
}

}  // namespace

// `b` goes by the names of rows, and `x` by those of columns.
void Fronts::solve(Branches::Run run, double* b, double* x, double* work) const {
  for (Index k = run.begin; k < run.end; ++k) {
    const Front& f = fronts_[k];
    gather(f.summed, f.row_names(), b, work);
    gather(f.rest, rest_of(k), b, work + f.summed);
    matrix::solve_unit_lower(f.order(), f.pivots, f.left(), work);
    scatter(f.summed, f.row_names(), work, b);
    scatter(f.rest, rest_of(k), work + f.summed, b);
  }
  for (Index k = run.end - 1; k >= run.begin; --k) {
    const Front& f = fronts_[k];
    gather(f.pivots, f.row_names(), b, work);
    gather(f.summed - f.pivots, f.column_names() + f.pivots, x, work + f.pivots);
    gather(f.rest, rest_of(k), x, work + f.summed);
    matrix::subtract_dots(f.rest, f.pivots, f.top(), work + f.summed, work);
    matrix::solve_upper(f.pivots, f.summed, f.left(), work);
    scatter(f.pivots, f.column_names(), work, x);
  }
}

// Here `b` goes by columns, and `x` by rows.
void Fronts::solve_transposed(Branches::Run run, double* b, double* x, double* work) const {
  for (Index k = run.begin; k < run.end; ++k) {
    const Front& f = fronts_[k];
    gather(f.summed, f.column_names(), b, work);
    gather(f.rest, rest_of(k), b, work + f.summed);
    for (Index j = 0; j < f.summed; ++j) {
      work[j] -= blas::dot(std::min(j, f.pivots), f.left().column(j), work);
      if (j < f.pivots) work[j] /= f.left()(j, j);
    }
    matrix::subtract_columns(f.rest, f.pivots, f.top(), work, work + f.summed);
    scatter(f.summed, f.column_names(), work, b);
    scatter(f.rest, rest_of(k), work + f.summed, b);
  }
  for (Index k = run.end - 1; k >= run.begin; --k) {
    const Front& f = fronts_[k];
    gather(f.pivots, f.column_names(), b, work);
    gather(f.summed - f.pivots, f.row_names() + f.pivots, x, work + f.pivots);
    gather(f.rest, rest_of(k), x, work + f.summed);
    matrix::solve_unit_lower_transposed(f.order(), f.pivots, f.left(), work);
    scatter(f.pivots, f.row_names(), work, x);
  }
}

}  // namespace corvec::sparse
