#include "sparse/entries.h"

#include <cmath>
#include <cstring>
#include <iterator>

#include "runtime/error.h"
#include "runtime/parallel.h"
#include "vector/reduce.h"

namespace corvec::sparse {
namespace {

constexpr size_t kLineGrain = 2048;

// Builds a result whose lines have at most bound(i) entries, which fill(i, put) puts in order.
template <class Bound, class Fill>
Csr build(Csr result, const Bound& bound, const Fill& fill) {
  result.starts.resize((result.is_listed ? result.ids.size() : result.rows) + 1);
  for (size_t line = 0; line < result.lines(); ++line)
    result.starts[line + 1] = bound(result.row_of(line));
  allocate_lines(result);
  Buffer<Index> lengths(result.lines());
  parallel_ranges(result.lines(), kLineGrain, [&](size_t begin, size_t end) {
    for (size_t line = begin; line < end; ++line) {
      Index place = result.starts[line];
      fill(result.row_of(line), [&](Index j, double value) {
        if (value == 0) return;
        result.indices[place] = j;
        result.values[place++] = value;
      });
      lengths[line] = place - result.starts[line];
    }
  });
  compact(result, lengths);
  return result;
}

Index length_of(const Csr& a, Index i) {
  const auto [begin, end] = a.row(i);
  return end - begin;
}

}  // namespace

Csr combine(const Csr& a, const Csr& b, Combination kind, double factor) {
  Csr shape{a.rows, a.cols, a.is_listed && b.is_listed};
  if (shape.is_listed) std::ranges::set_union(a.ids, b.ids, std::back_inserter(shape.ids));
  const auto bound = [&](Index i) {
    return static_cast<Index>(
        std::min<size_t>(size_t{0} + length_of(a, i) + length_of(b, i), a.cols));
  };
  return build(std::move(shape), bound, [&](Index i, const auto& put) {
    auto [p, p_end] = a.row(i);
    auto [q, q_end] = b.row(i);
    while (p < p_end || q < q_end) {
      const Index left = p < p_end ? a.indices[p] : INT32_MAX;
      const Index right = q < q_end ? b.indices[q] : INT32_MAX;
      const double x = left <= right ? a.values[p++] : 0;
      const double y = right <= left ? factor * b.values[q++] : 0;
      if (kind == Combination::sum) put(std::min(left, right), x + y);
      if (kind == Combination::product && left == right) put(left, x * y);
      if (kind == Combination::outside && left < right) put(left, x);
    }
  });
}

Csr scale(const Csr& a, double factor, double divisor, Doubles left, Doubles right,
          bool magnitudes) {
  const auto bound = [&](Index i) { return length_of(a, i); };
  return build({a.rows, a.cols, a.is_listed, a.ids}, bound, [&](Index i, const auto& put) {
    const double row_factor = left.empty() ? factor : factor * left[i];
    for (auto [p, end] = a.row(i); p < end; ++p) {
      const double value =
          row_factor * a.values[p] * (right.empty() ? 1 : right[a.indices[p]]) / divisor;
      put(a.indices[p], magnitudes ? std::abs(value) : value);
    }
  });
}

Csr select_rows(const Csr& a, Indices rows) {
  // The rows are scattered, so the hardware cannot foresee them.
  constexpr size_t kAhead = 12;
  Csr result{rows.size(), a.cols};
  result.starts.resize(rows.size() + 1);
  Buffer<Index> sources(rows.size());
  parallel_ranges(rows.size(), 4 * kLineGrain, [&](size_t k, size_t last) {
    for (; k < last; ++k) {
      const Index i = rows[k];
      if (static_cast<size_t>(i) >= a.rows) fail("ERR_INDEX", "there is no row ", i);
      const auto [begin, end] = a.row(i);
      sources[k] = begin;
      result.starts[k + 1] = end - begin;
    }
  });
  allocate_lines(result);
  const size_t grain = 1 + 16384 * rows.size() / (result.nonzeros() + rows.size() + 1);
  parallel_ranges(rows.size(), grain, [&](size_t k, size_t last) {
    const Index* indices = a.indices.data();
    const double* values = a.values.data();
    for (; k < last; ++k) {
      const Index ahead = sources[std::min(k + kAhead, last - 1)];
      __builtin_prefetch(indices + ahead);
      __builtin_prefetch(values + ahead);
      __builtin_prefetch(values + ahead + 8);
      const size_t from = sources[k], to = result.starts[k], length = result.starts[k + 1] - to;
      // Whole groups need no branch on a short row's length. The next rows overwrite the excess.
      constexpr size_t kGroup = 8;
      const bool has_room = from + length + kGroup <= a.nonzeros() &&
                            to + length + kGroup <= static_cast<size_t>(result.starts[last]);
      for (size_t p = 0; has_room && p < length; p += kGroup) {
        std::memcpy(&result.indices[to + p], indices + from + p, kGroup * sizeof(Index));
        std::memcpy(&result.values[to + p], values + from + p, kGroup * sizeof(double));
      }
      if (has_room) continue;
      std::copy_n(indices + from, length, result.indices.data() + to);
      std::copy_n(values + from, length, result.values.data() + to);
    }
  });
  return result;
}

void sum_rows(const Csr& a, Term term, Doubles weights, std::span<double> out) {
  std::fill(out.begin(), out.end(), 0.0);
  a.for_each([&](Index i, Index j, double x) {
    const double terms[] = {x, std::abs(x), x * x, 1};
    out[i] += terms[static_cast<int>(term)] * (weights.empty() ? 1 : weights[j]);
  });
}

void add_to_dense(const Csr& a, double alpha, double beta, double* c) {
  parallel_ranges(a.rows * a.cols, size_t{1} << 17, [&](size_t begin, size_t end) {
    for (size_t k = begin; k < end && beta != 1; ++k) c[k] = beta == 0 ? 0 : beta * c[k];
  });
  a.for_each([&](Index i, Index j, double x) { c[i * a.cols + j] += alpha * x; });
}

void require_finite(const Csr& a, const char* name) {
  if (vector::find_non_finite<double>(a.values) == a.values.size()) return;
  a.for_each([&](Index i, Index j, double x) {
    if (!std::isfinite(x))
      fail("ERR_NOT_FINITE", "entry (", i, ", ", j, ") of ", name, " must be finite, but is ", x);
  });
}

void require_symmetric(const Csr& a, const Csr& transposed, const char* name) {
  if (a.indices == transposed.indices && a.starts == transposed.starts && a.ids == transposed.ids &&
      a.values == transposed.values)
    return;
  Buffer<double> sizes(a.rows, 0.0);
  a.for_each([&](Index i, Index, double x) { sizes[i] = std::max(sizes[i], std::abs(x)); });
  combine(a, transposed, Combination::sum, -1).for_each([&](Index i, Index j, double gap) {
    if (std::abs(gap) <= 1e-10 * std::sqrt(sizes[i]) * std::sqrt(sizes[j])) return;
    fail("ERR_NOT_SYMMETRIC", name, " is not symmetric: entry (", i, ", ", j, ") is ", a.at(i, j),
         ", but (", j, ", ", i, ") is ", a.at(j, i));
  });
}

}  // namespace corvec::sparse
