#include "sparse/band.h"

#include <cmath>
#include <numbers>

#include "runtime/jobs.h"
#include "runtime/parallel.h"

namespace corvec::sparse {
namespace {

// With more diagonals than this, fronts and their matrix products are quicker.
constexpr size_t kMaxDiagonals = 65;

// Calls work(lower, upper). The commonest bandwidths come as constants, so that their loops unroll.
template <class Work>
auto with_bandwidths(size_t lower, size_t upper, const Work& work) {
  if (lower == 1 && upper == 1)
    return work(std::integral_constant<size_t, 1>(), std::integral_constant<size_t, 1>());
  if (lower == 2 && upper == 2)
    return work(std::integral_constant<size_t, 2>(), std::integral_constant<size_t, 2>());
  return work(lower, upper);
}

// Calls visit(t) for t from 1 to `count`, as far as `limit`.
template <class Count, class Visit>
void for_offsets(Count count, size_t limit, const Visit& visit) {
  if (limit >= count) {
    for (size_t t = 1; t <= count; ++t) visit(t);
  } else {
    for (size_t t = 1; t <= limit; ++t) visit(t);
  }
}

}  // namespace

std::optional<Band> Band::of(const Csr& a) {
  Index lower = 0, upper = 0;
  for (Index i = 0; i < static_cast<Index>(a.rows); ++i) {
    const auto [begin, end] = a.row(i);
    if (begin == end) return std::nullopt;
    lower = std::max(lower, i - a.indices[begin]);
    upper = std::max(upper, a.indices[end - 1] - i);
  }
  const size_t diagonals = size_t{1} + lower + upper;
  if (diagonals > std::min(kMaxDiagonals, a.rows / 4) || diagonals * a.rows > 4 * a.nonzeros())
    return std::nullopt;
  return Band(a.rows, lower, upper);
}

bool Band::factor(const Csr& a, Doubles values, double threshold) {
  width_ = lower_ + 1 + upper_ + (threshold > 0 ? lower_ : 0);
  require_memory(8.0 * n_ * width_, "the factors");
  values_.resize(n_ * width_);
  swaps_.assign(n_, 0);
  parallel_ranges(n_, 1 + 32768 / width_, [&](size_t i, size_t end) {
    std::fill(values_.data() + i * width_, values_.data() + end * width_, 0.0);
    for (; i < end; ++i) {
      for (Index p = a.starts[i]; p < a.starts[i + 1]; ++p) row(i)[a.indices[p]] = values[p];
    }
  });
  reach_ = upper_;
  return with_bandwidths(lower_, upper_, [&](auto lower, auto upper) {
    size_t filled = 0;  // the last column that an exchange has brought into a pivot's row
    for (size_t k = 0; k < n_; ++k) {
      if (k % 65536 == 0) jobs::stop_if_cancelled();
      double* pivots = row(k) + k;
      const size_t rest = n_ - 1 - k, down = width_ - 1;
      size_t best = 0;
      for_offsets(lower, rest, [&](size_t t) {
        if (std::abs(pivots[t * down]) > std::abs(pivots[best * down])) best = t;
      });
      if (std::abs(*pivots) < threshold * std::abs(pivots[best * down])) {
        swaps_[k] = static_cast<uint8_t>(best);
        filled = std::max(filled, std::min(n_ - 1, k + best + upper));
        reach_ = std::max(reach_, filled - k);
        std::swap_ranges(pivots, pivots + (filled - k + 1), pivots + best * down);
      }
      if (*pivots == 0) return false;
      const double reciprocal = *pivots = 1 / *pivots;
      for_offsets(lower, rest, [&](size_t t) {
        double* own = pivots + t * down;
        const double multiplier = *own *= reciprocal;
        const auto subtract = [&](size_t j) { own[j] -= multiplier * pivots[j]; };
        filled > k + upper ? for_offsets(filled - k, rest, subtract)
                           : for_offsets(upper, rest, subtract);
      });
    }
    return true;
  });
}

// Each step's exchange comes between the steps of L, as it did in the elimination.
void Band::solve(bool transposed, double* x) const {
  const size_t n = n_, down = width_ - 1;
  with_bandwidths(lower_, reach_, [&](auto lower, auto upper) {
    if (!transposed) {
      for (size_t k = 0; k < n; ++k) {
        if (swaps_[k] != 0) std::swap(x[k], x[k + swaps_[k]]);
        const double *column = row(k) + k, known = x[k];
        for_offsets(lower, n - 1 - k, [&](size_t t) { x[k + t] -= column[t * down] * known; });
      }
      double latest = 0;
      for (size_t k = n; k-- > 0;) {
        const double* own = row(k) + k;
        double rest = x[k], nearest = 0;
        for_offsets(upper, n - 1 - k, [&](size_t t) {
          t == 1 ? nearest = own[1] * own[0] : rest -= own[t] * x[k + t];
        });
        x[k] = latest = rest * own[0] - nearest * latest;
      }
      return;
    }
    for (size_t k = 0; k < n; ++k) {
      const double *own = row(k) + k, known = x[k] *= own[0];
      for_offsets(upper, n - 1 - k, [&](size_t t) { x[k + t] -= own[t] * known; });
    }
    for (size_t k = n; k-- > 0;) {
      const double* column = row(k) + k;
      double rest = x[k];
      for_offsets(lower, n - 1 - k, [&](size_t t) { rest -= column[t * down] * x[k + t]; });
      x[k] = rest;
      if (swaps_[k] != 0) std::swap(x[k], x[k + swaps_[k]]);
    }
  });
}

size_t Band::first_pivot_up_to(double least) const {
  size_t k = 0;
  while (k < n_ && row(k)[k] > 0 && row(k)[k] * least < 1) ++k;
  return k;
}

std::pair<int, double> Band::determinant() const {
  // A logarithm for each pivot would cost more than the elimination.
  double product = 1, exponent = 0;
  for (size_t k = 0; k < n_; ++k) {
    const double factor = swaps_[k] != 0 ? -row(k)[k] : row(k)[k],
                 size = std::abs(product * factor);
    int own = 0, carried = 0;
    product = size > 1e-100 && size < 1e100
                  ? product * factor
                  : std::frexp(product, &carried) * std::frexp(factor, &own);
    exponent += own + carried;
  }
  return {product < 0 ? -1 : 1, -std::log(std::abs(product)) - exponent * std::numbers::ln2};
}

}  // namespace corvec::sparse
