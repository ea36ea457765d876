#include "optimize/cones/congruences.h"

#include <numbers>

#include "matrix/layout.h"
#include "runtime/blas/routines.h"
#include "runtime/parallel.h"

namespace corvec::optimize {
namespace {

// A product of matrices does about this many multiplications in the time of one that is gathered,
// and its call costs as much as kCallCost of those.
constexpr size_t kProductSpeed = 16, kCallCost = 200;

}  // namespace

struct Congruences::Workspace {
  Buffer<Index> places, support;
  Vector columns, mixed, dense;
};

Congruences::Congruences(size_t n, const Csr& b) : n_(n), starts_(b.starts) {
  Buffer<Index> firsts(n);
  for (size_t j = 0; j < n; ++j) firsts[j] = static_cast<Index>(matrix::packed_column(n, j) + j);
  entries_.reserve(b.nonzeros());
  b.for_each([&](Index, Index place, double x) {
    const auto j = static_cast<Index>(std::ranges::upper_bound(firsts, place) - firsts.begin() - 1);
    const Index i = j + place - firsts[j];
    entries_.push_back({i, j, x * (i == j ? 0.5 : std::numbers::sqrt2 / 2)});
  });
}

// W·B·W is (W·B)·Wᵀ over the columns in which B has entries. The later rows need either a few
// entries of that product, or all of it.
void Congruences::column(size_t line, const double* w, double* out, Workspace& space) const {
  auto& [places, support, columns, mixed, dense] = space;
  const std::span own(entries_.data() + starts_[line], entries_.data() + starts_[line + 1]);
  places.assign(n_, -1);
  support.clear();
  for (const Entry& e : own) {
    for (const Index k : {e.i, e.j}) {
      if (places[k] < 0) places[k] = static_cast<Index>(support.size()), support.push_back(k);
    }
  }
  const size_t width = support.size();
  columns.resize(n_ * width);
  mixed.assign(n_ * width, 0.0);
  for (size_t k = 0; k < width; ++k) std::copy_n(w + support[k] * n_, n_, &columns[k * n_]);
  if (2 * own.size() * n_ > n_ * width * width / 4 + 4 * kCallCost) {
    dense.assign(width * width, 0.0);
    for (const Entry& e : own) {
      dense[places[e.i] * width + places[e.j]] += e.value;
      dense[places[e.j] * width + places[e.i]] += e.value;
    }
    blas::gemm(n_, width, width, 1, {columns.data(), n_}, {dense.data(), width}, 0,
               {mixed.data(), n_});
  } else {
    for (const Entry& e : own) {
      for (const auto& [from, to] : {std::pair{e.i, e.j}, {e.j, e.i}}) {
        double* sum = &mixed[places[to] * n_];
        for (size_t k = 0; k < n_; ++k) sum[k] += e.value * w[from * n_ + k];
      }
    }
  }
  const size_t count = starts_.size() - 1;
  const std::span later(entries_.data() + starts_[line], entries_.data() + starts_[count]);
  // Two sums, so that an addition need not wait for the one before.
  const auto sum_rows = [&](const auto& entry_of) {
    for (size_t other = line, e = 0; other < count; ++other) {
      double even = 0, odd = 0;
      const size_t end = starts_[other + 1] - starts_[line];
      for (; e + 1 < end; e += 2) {
        even += later[e].value * entry_of(e);
        odd += later[e + 1].value * entry_of(e + 1);
      }
      for (; e < end; ++e) even += later[e].value * entry_of(e);
      out[other] = 2 * (even + odd);
    }
  };
  if (later.size() * (width - 1) <= n_ * n_ * (width + 4) / kProductSpeed + kCallCost) {
    dense.assign(later.size(), 0.0);
    for (size_t k = 0; k < width; ++k) {
      const double *left = &mixed[k * n_], *right = &columns[k * n_];
      for (size_t e = 0; e < later.size(); ++e) dense[e] += left[later[e].i] * right[later[e].j];
    }
    return sum_rows([&](size_t e) { return space.dense[e]; });
  }
  dense.resize(n_ * n_);
  blas::gemm(n_, n_, width, 1, {mixed.data(), n_}, {columns.data(), n_, true}, 0,
             {dense.data(), n_});
  sum_rows([&](size_t e) { return space.dense[later[e].j * n_ + later[e].i]; });
}

void Congruences::inner_products(const double* w, double* packed) const {
  const size_t count = starts_.size() - 1;
  const size_t grain = 1 + 50000 / (entries_.size() + n_ * n_ / 8 + 1);
  parallel_ranges(count, std::max(grain, count / 32), [&](size_t begin, size_t end) {
    Workspace space;
    for (size_t line = begin; line < end; ++line)
      column(line, w, packed + matrix::packed_column(count, line), space);
  });
}

}  // namespace corvec::optimize
