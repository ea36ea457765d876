#include "sparse/lanczos.h"

#include <cmath>
#include <numeric>

#include "matrix/eigen/eigen.h"
#include "matrix/factors.h"
#include "runtime/blas/routines.h"
#include "runtime/error.h"
#include "runtime/parallel.h"
#include "vector/reduce.h"

namespace corvec::sparse {

// Classical Gram-Schmidt, repeated while it cancels (Daniel, Gragg, Kaufman and Stewart, 1976).
double orthonormalize(size_t n, double* basis, size_t k) {
  constexpr size_t kGrain = 4096;
  double* w = basis + k * n;
  const Blocks blocks(n, kGrain);
  Buffer<double> dots(blocks.count() * k);
  double length = vector::norm(Doubles(w, n));
  if (!std::isfinite(length)) fail("ERR_NOT_FINITE", "a product with the matrix is not finite");
  for (int pass = 0; pass < 4 && length > std::numeric_limits<double>::min(); ++pass) {
    parallel_for(blocks.count(), [&](size_t b) {
      const size_t begin = blocks.begin(b);
      blas::gemv(k, blocks.end(b) - begin, 1, {basis + begin, n, true}, w + begin, 0,
                 dots.data() + b * k);
    });
    for (size_t p = k; p < dots.size(); ++p) dots[p % k] += dots[p];
    // Components at the level of rounding are not worth a second pass over the basis.
    const double overlap = vector::norm(Doubles(dots.data(), k));
    const double before = length;
    if (overlap > 64 * matrix::kEpsilon * length) {
      parallel_ranges(n, kGrain, [&](size_t begin, size_t end) {
        blas::gemv(end - begin, k, -1, {basis + begin, n}, dots.data(), 1, w + begin);
      });
      length = vector::norm(Doubles(w, n));
    }
    if (length < 0.7 * before || length < std::numeric_limits<double>::min()) continue;
    blas::scal(n, 1 / length, w);
    return length;
  }
  return 0;
}

void append_random(size_t n, double* basis, size_t k, uint64_t& seed) {
  do {
    matrix::fill_probe(n, basis + k * n, static_cast<unsigned>(seed++));
  } while (orthonormalize(n, basis, k) == 0);
}

Lanczos::Lanczos(size_t n, const EigenRequest& wanted)
    : wanted_(wanted), max_size_(std::min(n, std::max<size_t>(2 * wanted.count + 10, 30))) {
  order = n;
  converged = wanted.count == 0 || n == 0;
  if (converged) return;
  require_memory(8.0 * n * (max_size_ + wanted.count + 1), "the Lanczos basis");
  basis_.resize(n * (max_size_ + wanted.count + 1));
  std::copy(wanted.start.begin(), wanted.start.end(), basis_.begin());
  begin_run(wanted.start.empty() || orthogonalize(0) == 0);
}

void Lanczos::begin_run(bool is_random) {
  if (is_random) randomize(locked());
  size_ = kept_ = 0;
  projection_.assign(max_size_ * max_size_, 0.0);
  ask();
}

void Lanczos::ask() {
  input = column(locked() + size_);
  output = column(locked() + size_ + 1);
  request = steps < wanted_.max_steps ? Request::multiply : Request::done;
}

void Lanczos::advance() {
  ++steps;
  const size_t j = size_++;
  const size_t next = locked() + size_;
  double* w = column(next);
  const double* v = column(next - 1);
  if (wanted_.sign < 0) blas::scal(order, -1, w);
  for (size_t i = j == kept_ ? 0 : j - 1; i < j; ++i)
    blas::axpy(order, -projection_[i * max_size_ + j], column(locked() + i), w);
  const double alpha = projection_[j * max_size_ + j] =
      vector::dot(Doubles(v, order), Doubles(w, order));
  blas::axpy(order, -alpha, v, w);
  beta_ = orthogonalize(next);
  norm_ = std::max({norm_, std::abs(alpha), beta_});
  if (next == order) beta_ = 0;
  if (beta_ == 0 && next < order) randomize(next);
  if (size_ < max_size_) projection_[j * max_size_ + size_] = beta_;

  const size_t interval = order > 20000 ? 1 + max_size_ / 32 : max_size_ / 4 + 1;
  const bool is_due = size_ % interval == 0 && size_ >= (locked() == 0 ? wanted_.count : 4);
  if (is_due || size_ == max_size_ || next == order) return examine();
  ask();
}

// Replaces the run's first `count` vectors by combinations of all of them.
void Lanczos::rotate(size_t count, const double* weights) {
  parallel_ranges(order, 512, [&](size_t first, size_t last) {
    Buffer<double> block(512 * count);
    for (size_t begin = first; begin < last; begin += 512) {
      const size_t n = std::min<size_t>(512, last - begin);
      blas::gemm(n, count, size_, 1, {column(locked()) + begin, order}, {weights, size_}, 0,
                 {block.data(), n});
      for (size_t k = 0; k < count; ++k)
        std::copy_n(block.data() + k * n, n, column(locked() + k) + begin);
    }
  });
}

// The Rayleigh-Ritz step. It then locks the wanted pairs, restarts a full basis, or goes on.
void Lanczos::examine() {
  const size_t m = size_;
  Buffer<double> negated(m * m), ritz(m), weights(m * m);
  for (size_t j = 0; j < m; ++j) {
    for (size_t i = j; i < m; ++i) negated[j * m + i] = -projection_[j * max_size_ + i];
  }
  matrix::symmetric_eigen(m, negated.data(), ritz.data(), weights.data());
  for (double& value : ritz) value = -value;
  const auto coupling = [&](size_t k) { return beta_ * weights[k * m + m - 1]; };
  const auto allowed = [&](double value) {
    return std::max(wanted_.tolerance * std::abs(value), 8 * matrix::kEpsilon * norm_);
  };

  const size_t count = locked() == 0 ? wanted_.count : 1;
  bool has_converged = true;
  for (size_t k = 0; k < count; ++k) has_converged &= std::abs(coupling(k)) <= allowed(ritz[k]);
  if (locked() == 0) {
    lead = {ritz[0], std::abs(coupling(0))};
  } else {
    // A fresh run ends once its Ritz value is clearly no better than the locked ones.
    double least = INFINITY;
    for (const double value : locked_values_) least = std::min(least, wanted_.sign * value);
    const double gap = least + allowed(least) - ritz[0];
    converged = gap >= 0 && (has_converged || std::abs(coupling(0)) <= gap / 100);
    if (converged) return (void)(request = Request::done);
  }
  if (has_converged) return finish_run(count, ritz.data(), weights.data());
  if (m < max_size_) return ask();

  kept_ = count + (max_size_ - count) * 2 / 5;
  rotate(kept_, weights.data());
  std::copy_n(column(locked() + m), order, column(locked() + kept_));
  std::fill(projection_.begin(), projection_.end(), 0.0);
  for (size_t k = 0; k < kept_; ++k) {
    projection_[k * max_size_ + k] = ritz[k];
    projection_[k * max_size_ + kept_] = coupling(k);
  }
  size_ = kept_;
  ask();
}

void Lanczos::finish_run(size_t count, const double* ritz, const double* weights) {
  rotate(count, weights);
  if (locked() == 0) {
    for (size_t k = 0; k < count; ++k) locked_values_.push_back(wanted_.sign * ritz[k]);
    converged = count == order || (count == 1 && wanted_.start.empty());
    if (converged) return (void)(request = Request::done);
  } else {
    const auto innermost = std::ranges::min_element(
        locked_values_, {}, [&](double value) { return wanted_.sign * value; });
    *innermost = wanted_.sign * ritz[0];
    std::copy_n(column(locked()), order, column(innermost - locked_values_.begin()));
  }
  begin_run(true);
}

Eigenpairs Lanczos::results() const {
  if (!converged)
    fail("ERR_NO_CONVERGENCE", "the eigenpairs did not converge in ", steps,
         " products; raise maxIterations or tolerance");
  return Eigenpairs::sorted(order, locked_values_, basis_.data(), steps);
}

Eigenpairs Eigenpairs::sorted(size_t n, Doubles values, const double* vectors, size_t steps) {
  Buffer<size_t> rank(values.size());
  std::iota(rank.begin(), rank.end(), 0);
  std::ranges::stable_sort(rank, {}, [&](size_t k) { return values[k]; });
  Eigenpairs pairs{{}, Buffer<double>(n * rank.size()), steps};
  for (const size_t k : rank) {
    std::copy_n(vectors + k * n, n, pairs.vectors.data() + pairs.values.size() * n);
    pairs.values.push_back(values[k]);
  }
  return pairs;
}

}  // namespace corvec::sparse
