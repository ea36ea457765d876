#include "matrix/refinement.h"

#include <climits>
#include <limits>

#include "matrix/condition.h"
#include "matrix/product.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "runtime/simd.h"
#include "vector/compensated.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matrix/refinement.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Subtracts A·x from `residual` and adds |A|·|x| to `terms`, in the dense rows [i, end).
void sum_rows(size_t i, size_t end, const Rows& a, const double* x, double* residual,
              double* terms) {
  constexpr hn::ScalableTag<double> d;
  const size_t n = a.cols, step = 2 * hn::MaxLanes(d), whole = n / step * step;
  for (const double* row = a.values + i * n; i < end; ++i, row += n) {
    auto sums = hn::Zero(d), sizes = hn::Zero(d);
    for (size_t j = 0, k = step / 2; j < whole; j += step, k += step) {
      const auto even = hn::LoadU(d, row + j) * hn::LoadU(d, x + j);
      const auto odd = hn::LoadU(d, row + k) * hn::LoadU(d, x + k);
      sums = sums + (even + odd);
      sizes = sizes + (hn::Abs(even) + hn::Abs(odd));
    }
    double sum = hn::GetLane(hn::SumOfLanes(d, sums)), size = hn::GetLane(hn::SumOfLanes(d, sizes));
    for (size_t j = whole; j < n; ++j) sum += row[j] * x[j], size += std::abs(row[j] * x[j]);
    residual[i] -= sum;
    terms[i] += size;
  }
}

// Subtracts A·X from the dense rows [i, end) of `residual`, in twice the working precision (Ogita,
// Rump and Oishi's Dot2). The compiler vectorises the loop over a panel of columns.
void subtract_precisely(size_t i, size_t end, const Rows& a, size_t width, const double* x,
                        double* residual) {
  constexpr size_t kPanel = 64;
  for (size_t first = 0; first < width; first += kPanel) {
    const size_t count = std::min(kPanel, width - first);
    for (size_t row = i; row < end; ++row) {
      double* own = residual + row * width + first;
      double high[kPanel], low[kPanel] = {};
      std::copy_n(own, count, high);
      for (size_t j = 0; j < a.cols; ++j) {
        const double entry = a.values[row * a.cols + j], *known = x + j * width + first;
        for (size_t c = 0; c < count && entry != 0; ++c) {
          const double product = entry * known[c];
          vector::Compensated sum{high[c], low[c] - std::fma(entry, known[c], -product)};
          sum.add(-product);
          high[c] = sum.high;
          low[c] = sum.low;
        }
      }
      for (size_t c = 0; c < count; ++c) own[c] = high[c] + low[c];
    }
  }
}

}  // namespace corvec::matrix::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::matrix {

HWY_EXPORT(sum_rows);
HWY_EXPORT(subtract_precisely);

template <bool kHasExactProducts>
static double compensated_row(const Rows& a, size_t i, const double* x, double b, double& terms) {
  vector::Compensated sum{b};
  a.for_row(i, [&](size_t j, size_t p) {
    const double product = a.values[p] * x[j];
    sum.add(-product);
    terms += std::abs(product);
    if constexpr (kHasExactProducts) sum.low -= std::fma(a.values[p], x[j], -product);
  });
  return sum.value();
}

void find_residual(const Rows& a, size_t width, const double* x, const double* b, double* residual,
                   double* terms) {
  const size_t m = a.count, n = a.cols;
  for (size_t k = 0; k < m * width; ++k) terms[k] = std::abs(residual[k] = b[k]);
  if (width > 1) {
    Buffer<double> sizes(m * n + n * width);
    const auto magnitude = [](double value) { return std::abs(value); };
    std::transform(x, x + n * width,
                   std::transform(a.values, a.values + m * n, sizes.data(), magnitude), magnitude);
    multiply<double>(m, width, n, -1, {a.values, n}, {x, width}, 1, residual, width);
    return multiply<double>(m, width, n, 1, {sizes.data(), n}, {&sizes[m * n], width}, 1, terms,
                            width);
  }
  parallel_ranges(m, 1 + 32768 * m / (a.start(m) + 1), [&](size_t i, size_t end) {
    if (a.is_dense()) return HWY_DYNAMIC_DISPATCH(sum_rows)(i, end, a, x, residual, terms);
    // The rounding errors of a plain sum would hide the residual of a row with 10⁶ entries.
    for (; i < end; ++i) residual[i] = compensated_row<false>(a, i, x, b[i], terms[i]);
  });
}

void precise_residual(const Rows& a, const double* x, const double* b, double* residual) {
  double terms = 0;
  for (size_t i = 0; i < a.count; ++i) residual[i] = compensated_row<true>(a, i, x, b[i], terms);
}

namespace {

// The largest ratio of a column's correction to its solution, in the ∞-norm.
double relative_change(size_t n, size_t width, const double* correction, const double* x) {
  Buffer<double> changes(width, 0.0), sizes(width, std::numeric_limits<double>::min());
  for (size_t k = 0; k < n * width; k += width) {
    for (size_t c = 0; c < width; ++c) {
      changes[c] = std::max(changes[c], std::abs(correction[k + c]));
      sizes[c] = std::max(sizes[c], std::abs(x[k + c]));
    }
  }
  for (size_t c = 0; c < width; ++c) changes[c] /= sizes[c];
  return max_norm(width, changes.data());
}

// Refines with residuals in twice the working precision while the corrections shrink, as LAPACK's
// xGERFSX does. A is dense.
void refine_precisely(const Rows& a, const SolveColumns& solve, size_t width,
                      const Buffer<double>& b, double* x) {
  const size_t n = a.count;
  for (double previous = 1; previous > 4 * kEpsilon;) {
    Buffer<double> correction = b;
    parallel_ranges(n, 1 + 32768 / (n * width) + n / 64, [&](size_t i, size_t end) {
      jobs::stop_if_cancelled();
      HWY_DYNAMIC_DISPATCH(subtract_precisely)(i, end, a, width, x, correction.data());
    });
    solve(width, correction.data());
    if (!std::isfinite(max_norm(b.size(), correction.data()))) return;
    const double change = relative_change(n, width, correction.data(), x);
    if (change > previous / 2) return;
    blas::axpy(b.size(), 1, correction.data(), x);
    previous = change;
  }
}

// Refines in working precision until the componentwise backward error is at the level of rounding,
// as LAPACK's xGERFS does (Skeel, 1980). It departs from xGERFS so that unknowns far smaller than
// the others get their digits too.
void solve_and_refine(const Rows& a, const SolveColumns& solve, size_t width, double* x) {
  if (a.values == nullptr) return solve(width, x);
  // A step can gain 16 digits, so the larger limit spans the range of a double.
  constexpr int kUsualSteps = 5, kMaxSteps = 40;
  // Above this backward error, a step that gains nothing is no reason to stop: an unknown without a
  // right digit may need several before the error shows any gain.
  constexpr double kAcceptable = 1e4 * kEpsilon;
  // A correction in working precision gives each column an error of its own, of about the same
  // size. Combining the columns, as a product with an inverse does, multiplies such errors by the
  // condition number once more. So beyond this relative size they are worth removing.
  constexpr double kHarmlessChange = 1e-12;
  const double converged = (4 + std::sqrt(a.is_dense() ? a.count : 100)) * kEpsilon;
  const size_t length = a.count * width;
  const Buffer<double> b(x, x + length);
  Buffer<double> residual(length), terms(length);
  solve(width, x);
  double previous = INFINITY;
  for (int step = 0; step < kMaxSteps; ++step) {
    find_residual(a, width, x, b.data(), residual.data(), terms.data());
    double backward_error = 0;
    bool misses_b = false;
    for (size_t k = 0; k < length; ++k) {
      const double own = std::abs(residual[k]) / terms[k];
      backward_error = std::max(backward_error, own);
      misses_b |= own > kAcceptable && b[k] != 0;
      // The rounding errors of converged rows would drown the residual of a much smaller row.
      if (own <= converged) residual[k] = 0;
    }
    // Where b is zero, the noise in an unknown that should be zero shrinks but never ends.
    if (backward_error <= converged || (step >= kUsualSteps && !misses_b)) return;
    if (backward_error < kAcceptable && backward_error > previous / 2) return;
    previous = backward_error;
    solve(width, residual.data());
    if (!std::isfinite(max_norm(length, residual.data()))) return;
    const bool needs_precision =
        step == 0 && width > 1 &&
        relative_change(a.count, width, residual.data(), x) > kHarmlessChange;
    blas::axpy(length, 1, residual.data(), x);
    if (needs_precision) refine_precisely(a, solve, width, b, x);
  }
}

}  // namespace

void solve_scaled(const Scaling& s, const Rows& scaled, const SolveColumns& solve, size_t width,
                  double* x) {
  if (s.empty()) return solve_and_refine(scaled, solve, width, x);
  // Each scaled right-hand side is also shifted to the middle of the range of a double.
  Buffer<int> most(width, INT_MIN), least(width, INT_MAX);
  const auto each = [&](const auto& visit) {
    for (size_t i = 0; i < s.row.size(); ++i) {
      for (size_t c = 0; c < width; ++c) visit(i, c, x[i * width + c]);
    }
  };
  each([&](size_t i, size_t c, double value) {
    if (value == 0) return;
    most[c] = std::max(most[c], exponent_of(value) + s.row[i]);
    least[c] = std::min(least[c], exponent_of(value) + s.row[i]);
  });
  for (size_t c = 0; c < width; ++c)
    most[c] = most[c] == INT_MIN ? 0 : most[c] - std::min((most[c] - least[c]) / 2, 900);
  each([&](size_t i, size_t c, double& value) { value = times_power(value, s.row[i] - most[c]); });
  solve_and_refine(scaled, solve, width, x);
  each([&](size_t i, size_t c, double& value) { value = times_power(value, s.col[i] + most[c]); });
}

}  // namespace corvec::matrix
#endif
