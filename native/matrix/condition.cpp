#include "matrix/condition.h"

#include "matrix/assignment.h"
#include "matrix/refinement.h"

namespace corvec::matrix {
namespace {

// Skeel's condition number with the unknowns measured in the sizes d: ‖D⁻¹·|A⁻¹|·|A|·d‖∞. Its least
// value over all d is the spectral radius of |A⁻¹|·|A| (Bauer, "Optimally scaled matrices", 1963),
// which no scaling of rows or columns changes.
class Skeel {
 public:
  Skeel(const Rows& a, const Solve& solve, Buffer<double> sizes)
      : a_(a), solve_(solve), n_(a.count), sizes_(std::move(sizes)), terms_(n_) {
    Buffer<double> zeros(n_, 0.0);
    find_residual(a_, 1, sizes_.data(), zeros.data(), zeros.data(), terms_.data());
    // The ∞-norm of D⁻¹·A⁻¹·diag(|A|·d) is the 1-norm of its transpose.
    condition = estimate_norm(n_, [&](bool transposed, double* x) {
      for (size_t k = 0; k < n_; ++k) x[k] = transposed ? x[k] * terms_[k] : x[k] / sizes_[k];
      solve_(!transposed, x);
      for (size_t k = 0; k < n_; ++k) x[k] = transposed ? x[k] / sizes_[k] : x[k] * terms_[k];
    });
  }

  // A step of the power method towards the best d. Random signs stand in for the magnitudes of A⁻¹.
  Skeel improved() const {
    Buffer<double> sizes = sizes_;
    for (const unsigned seed : {1, 2, 3}) {
      const Buffer<double> x = solve_probe(seed);
      for (size_t k = 0; k < n_; ++k) sizes[k] = std::max(sizes[k], std::abs(x[k]));
    }
    return {a_, solve_, std::move(sizes)};
  }

  // Factors of a singular matrix can have errors that make it look regular. But refinement cannot
  // shrink an error along a null vector, whatever the factors are. So this refines a wrong solution
  // of A·x = 0, which must shrink until nothing of it is left.
  bool refinement_converges() const {
    const Buffer<double> zeros(n_, 0.0);
    Buffer<double> x = solve_probe(4), correction(n_);
    const double first = size_of(x);
    double previous = first;
    for (int step = 0; step < 8 && previous > kEpsilon * first; ++step) {
      precise_residual(a_, x.data(), zeros.data(), correction.data());
      solve_(false, correction.data());
      for (size_t k = 0; k < n_; ++k) x[k] += correction[k];
      const double size = size_of(x);
      if (!(size <= limits::kContraction * std::exchange(previous, size))) return false;
    }
    return std::isfinite(first);
  }

  double condition;

 private:
  Buffer<double> solve_probe(unsigned seed) const {
    Buffer<double> x(n_);
    fill_probe(n_, x.data(), seed);
    for (size_t k = 0; k < n_; ++k) x[k] *= terms_[k];
    solve_(false, x.data());
    return x;
  }

  double size_of(Buffer<double> x) const {
    for (size_t k = 0; k < n_; ++k) x[k] /= sizes_[k];
    return max_norm(n_, x.data());
  }

  Rows a_;
  std::reference_wrapper<const Solve> solve_;
  size_t n_;
  Buffer<double> sizes_;  // d
  Buffer<double> terms_;  // |A|·d
};

}  // namespace

void fill_probe(size_t n, double* x, unsigned seed) {
  uint64_t state = 0x9e3779b97f4a7c15U * (seed + 1);
  for (size_t k = 0; k < n; ++k) {
    state = state * 6364136223846793005U + 1442695040888963407U;
    const double half = static_cast<double>(static_cast<int64_t>(state)) * 0x1p-64;
    x[k] = half + std::copysign(0.5, half);
  }
}

double estimate_norm(size_t n, const Solve& apply) {
  Buffer<double> x(n);
  const auto one_norm = [&] {
    double sum = 0;
    for (const double value : x) sum += std::abs(value);
    return std::isnan(sum) ? INFINITY : sum;
  };
  // xLACN2 starts from equal entries, to which the null vector of a structured matrix is often
  // orthogonal.
  fill_probe(n, x.data());
  const double length = one_norm();
  for (double& value : x) value /= length;
  apply(false, x.data());
  double estimate = one_norm();
  for (size_t step = 0, last = n; step < 4 && std::isfinite(estimate); ++step) {
    for (double& value : x) value = std::copysign(1.0, value);
    apply(true, x.data());
    const auto size = [](double value) { return std::abs(value); };
    const size_t column = std::ranges::max_element(x, {}, size) - x.begin();
    if (column == std::exchange(last, column)) break;
    std::ranges::fill(x, 0.0);
    x[column] = 1;
    apply(false, x.data());
    estimate = std::max(estimate, one_norm());
  }
  return estimate;
}

Conditioning check_factors(const Rows& a, const Solve& solve, bool tests_scaling) {
  const size_t n = a.count;
  Scratch<double, 512> memory(4 * n);
  double *b = memory.data(), *x = b + n, *residual = x + n, *terms = residual + n;
  fill_probe(n, b);
  std::copy_n(b, n, x);
  solve(false, x);
  find_residual(a, 1, x, b, residual, terms);
  const double amplification = max_norm(n, terms);
  if (!std::isfinite(amplification)) return {};
  const double backward_error = max_norm(n, residual) / amplification;
  // The errors of a factorisation grow more slowly with the order than a full row's sum does.
  if (amplification < limits::kWellConditioned * std::clamp(n / 100.0, 1.0, 100.0) &&
      backward_error <= std::min(n + 4.0, 1000.0) * kEpsilon)
    return {amplification, backward_error, true, false};

  Scaling columns(a);
  equilibrate_columns(a, columns);
  Buffer<double> sizes(n);
  for (size_t k = 0; k < n; ++k) sizes[k] = times_power(1, columns.col[k]);
  Skeel best(a, solve, std::move(sizes));
  const double first = best.condition;
  const bool is_safe = first * std::max(backward_error, 64 * kEpsilon) < limits::kSafeError;
  bool improves = std::isfinite(first) && (tests_scaling || !is_safe);
  for (int step = 0; step < 3 && improves && best.condition >= limits::kIllConditioned; ++step) {
    Skeel next = best.improved();
    improves = next.condition <= best.condition / 4;
    if (next.condition < best.condition) best = std::move(next);
  }
  return {best.condition, backward_error,
          is_safe || (best.condition < limits::kSingular && best.refinement_converges()), true,
          first > limits::kHiddenScale * best.condition};
}

Checked factor_checked(const Rows& a, const std::function<bool(const Scaled&)>& factor,
                       const Solve& solve) {
  Checked result;
  const auto solve_with_a = [&](bool transposed, double* x) {
    solve(transposed != result.is_fallback(), x);
  };
  const auto attempt = [&] {
    if (!result.scaling.empty()) result.values = scaled_values(a, result.scaling);
    Conditioning& found = result;
    found = factor(result) ? check_factors(result.rows(a), solve_with_a, !result.is_fallback())
                           : Conditioning();
  };
  result.scaling = equilibrate(a);
  attempt();
  if (result.is_regular && result.is_stable() && !result.is_badly_scaled) return result;
  result.matching = scale_by_matching(a, result.scaling);
  if (result.is_fallback()) attempt();
  return result;
}

}  // namespace corvec::matrix
