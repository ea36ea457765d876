#include "runtime/blas/trapezoids.h"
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
    blas::solve_trapezoid(f.lower(), f.order(), f.pivots, work);
    scatter(f.summed, f.row_names(), work, b);
    scatter(f.rest, rest_of(k), work + f.summed, b);
  }
  for (Index k = run.end - 1; k >= run.begin; --k) {
    const Front& f = fronts_[k];
    gather(f.pivots, f.row_names(), b, work);
    gather(f.summed - f.pivots, f.column_names() + f.pivots, x, work + f.pivots);
    gather(f.rest, rest_of(k), x, work + f.summed);
    blas::subtract_times(f.pivots, f.rest, f.top().t(), work + f.summed, work);
    blas::solve_trapezoid(f.upper(), f.summed, f.pivots, work);
    scatter(f.pivots, f.column_names(), work, x);
  }
}

// Here `b` goes by columns, and `x` by rows.
void Fronts::solve_transposed(Branches::Run run, double* b, double* x, double* work) const {
  for (Index k = run.begin; k < run.end; ++k) {
    const Front& f = fronts_[k];
    gather(f.summed, f.column_names(), b, work);
    gather(f.rest, rest_of(k), b, work + f.summed);
    blas::solve_trapezoid(f.upper().t(), f.summed, f.pivots, work);
    blas::subtract_times(f.rest, f.pivots, f.top(), work, work + f.summed);
    scatter(f.summed, f.column_names(), work, b);
    scatter(f.rest, rest_of(k), work + f.summed, b);
  }
  for (Index k = run.end - 1; k >= run.begin; --k) {
    const Front& f = fronts_[k];
    gather(f.pivots, f.column_names(), b, work);
    gather(f.summed - f.pivots, f.row_names() + f.pivots, x, work + f.pivots);
    gather(f.rest, rest_of(k), x, work + f.summed);
    blas::solve_trapezoid(f.lower().t(), f.order(), f.pivots, work);
    scatter(f.pivots, f.row_names(), work, x);
  }
}

}  // namespace corvec::sparse
