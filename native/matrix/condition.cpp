#include "matrix/condition.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "runtime/memory.h"

namespace corvec::matrix {

void fill_probe(size_t n, double* x, unsigned seed) {
  uint64_t state = 0x9e3779b97f4a7c15U * (seed + 1);
  for (size_t k = 0; k < n; ++k) {
    state = state * 6364136223846793005U + 1442695040888963407U;
    const double half = static_cast<double>(static_cast<int64_t>(state)) * 0x1p-64;
    x[k] = half + std::copysign(0.5, half);
  }
}

double size_of_vector(size_t n, const double* x) {
  double size = 0;
  for (size_t k = 0; k < n; ++k) {
    if (std::isnan(x[k])) return INFINITY;
    size = std::max(size, std::abs(x[k]));
  }
  return size;
}

double inverse_norm(size_t n, const Solve& solve, double* x) {
  double estimate = size_of_vector(n, x);
  for (size_t step = 0, last = n; step < 3 && std::isfinite(estimate); ++step) {
    const size_t row =
        std::max_element(x, x + n, [](double a, double b) { return std::abs(a) < std::abs(b); }) -
        x;
    if (row == std::exchange(last, row)) break;
    std::fill_n(x, n, 0.0);
    x[row] = 1;
    solve(true, x);
    for (size_t k = 0; k < n; ++k) x[k] = std::copysign(1.0, x[k]);
    solve(false, x);
    estimate = std::max(estimate, size_of_vector(n, x));
  }
  return estimate;
}

double estimate_condition(size_t n, const Solve& solve, double norm) {
  Scratch<double, 256> x(n);
  fill_probe(n, x.data());
  solve(false, x.data());
  return estimate_condition(n, solve, norm, x.data());
}

double estimate_condition(size_t n, const Solve& solve, double norm, double* x) {
  // The errors of a factorisation grow more slowly with the order than a full row's sum does.
  const double harmless = kHarmlessGrowth * std::max(1.0, n / 100.0);
  if (size_of_vector(n, x) * norm < std::min(harmless, 100 * kHarmlessGrowth)) return 1;
  return norm * inverse_norm(n, solve, x);
}

}  // namespace corvec::matrix
