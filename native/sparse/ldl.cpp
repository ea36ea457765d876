#include "sparse/ldl.h"

#include <cmath>

#include "matrix/kernels.h"
#include "runtime/blas/routines.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "runtime/spares.h"

namespace corvec::sparse {
namespace {

struct BadPivot {
  size_t row;
};

// C = beta·C − L·D·L[0:n]ᵀ for the m×k block L, all column-major.
void subtract_product(size_t m, size_t n, size_t k, const double* l, size_t stride, const double* d,
                      double beta, blas::Out c, Buffer<double>& scaled) {
  if (scaled.size() < n * k) scaled.resize(n * k);
  for (size_t p = 0; p < k; ++p) {
    for (size_t j = 0; j < n; ++j) scaled[p * n + j] = d[p] * l[p * stride + j];
  }
  if (n * k <= 256 || m * n * k < 50000) {
    return matrix::kernels().multiply(n, m, k, -1, scaled.data(), 1, n, l, stride, beta, c.data,
                                      c.stride);
  }
  blas::gemm(m, n, k, -1, {l, stride}, {scaled.data(), n, true}, beta, c);
}

}  // namespace

struct Ldl::Workspace {
  explicit Workspace(size_t order) : position(order) {}

  Buffer<Index> position;
  Buffer<Index> targets;
  Buffer<double> scaled;
  Buffer<double> product;
};

Ldl::Ldl(Supernodes structure)
    : s_(std::move(structure)), values_(s_.value_count), pivots_(s_.order) {
  const size_t count = s_.nodes.size();
  Buffer<double> work(count, 0.0);
  double total = 0;
  for (size_t k = 0; k < count; ++k) {
    const auto& node = s_.nodes[k];
    const double own = 200 + 1.0 * node.width * node.height * node.height;
    total += own;
    work[k] += own;
    if (node.parent != -1) work[node.parent] += work[k];
  }
  // Subtrees are runs, so consecutive light nodes that end in a subtree's root make one task.
  const double share = std::max(total / 32, 2e5);
  double gathered = 0;
  for (size_t k = 0, begin = 0; k < count; ++k) {
    const Index parent = s_.nodes[k].parent;
    if (work[k] > share) {
      trunk_.push_back(k);
      begin = k + 1;
    } else if (parent == -1 || work[parent] > share) {
      gathered += work[k];
      if (gathered < share / 2 && k + 1 < count && work[k + 1] <= share) continue;
      subtrees_.push_back({std::exchange(begin, k + 1), k + 1});
      gathered = 0;
    }
  }
}

void Ldl::update(const Supernodes::Update& from, const Supernodes::Node& node, Workspace& space) {
  const auto& source = s_.nodes[from.node];
  const size_t m = source.height - from.begin, n = from.end - from.begin;
  const Index* rows = s_.rows.data() + source.rows + from.begin;
  const double* l = values_.data() + source.panel + from.begin;
  const double* d = pivots_.data() + source.first;
  const Index* position = space.position.data();
  const auto column = [&](size_t j) {
    return values_.data() + node.panel + size_t{1} * (rows[j] - node.first) * node.height;
  };
  if (source.width == 1) {
    for (size_t j = 0; j < n; ++j) {
      double* target = column(j);
      const double factor = d[0] * l[j];
      for (size_t i = j; i < m; ++i) target[position[rows[i]]] -= factor * l[i];
    }
    return;
  }
  const Index top = position[rows[0]];
  if (static_cast<size_t>(position[rows[m - 1]] - top) == m - 1) {
    return subtract_product(m, n, source.width, l, source.height, d, 1,
                            {column(0) + top, static_cast<size_t>(node.height)}, space.scaled);
  }
  if (space.product.size() < m * n) space.product.resize(m * n);
  if (space.targets.size() < m) space.targets.resize(m);
  subtract_product(m, n, source.width, l, source.height, d, 0, {space.product.data(), m},
                   space.scaled);
  for (size_t i = 0; i < m; ++i) space.targets[i] = position[rows[i]];
  for (size_t j = 0; j < n; ++j) {
    double* target = column(j);
    for (size_t i = j; i < m; ++i) target[space.targets[i]] += space.product[j * m + i];
  }
}

void Ldl::factor_columns(const Supernodes::Node& node, size_t begin, size_t end,
                         const PivotRule& rule, Workspace& space) {
  const size_t height = node.height;
  double* panel = values_.data() + node.panel;
  double* d = pivots_.data() + node.first;
  if (end - begin > 4) {
    const size_t middle = begin + (end - begin + 7) / 8 * 4;
    factor_columns(node, begin, middle, rule, space);
    subtract_product(height - middle, end - middle, middle - begin, panel + begin * height + middle,
                     height, d + begin, 1, {panel + middle * height + middle, height},
                     space.scaled);
    return factor_columns(node, middle, end, rule, space);
  }
  for (size_t k = begin; k < end; ++k) {
    double* column = panel + k * height;
    const size_t row = s_.permutation[node.first + k];
    const double sign = rule.signs.empty() ? std::copysign(1.0, column[k]) : rule.signs[row];
    const bool is_good = sign * column[k] > rule.floor + rule.share * std::abs(d[k]);
    if (!is_good && rule.replacement == 0) throw BadPivot{row};
    d[k] = is_good ? column[k] : sign * rule.replacement;
    const double reciprocal = 1 / d[k];
    for (size_t j = k + 1; j < end; ++j) {
      const double factor = column[j] * reciprocal;
      for (size_t i = j; i < height; ++i) panel[j * height + i] -= factor * column[i];
    }
    for (size_t i = k + 1; i < height; ++i) column[i] *= reciprocal;
  }
}

void Ldl::factor_node(size_t k, const PivotRule& rule, Workspace& space) {
  const auto& node = s_.nodes[k];
  // Until a pivot is known, its place holds A's own entry.
  for (size_t j = 0; j < static_cast<size_t>(node.width); ++j)
    pivots_[node.first + j] = values_[node.panel + j * node.height + j];
  if (s_.update_starts[k] != s_.update_starts[k + 1]) {
    for (Index p = 0; p < node.height; ++p) space.position[s_.rows[node.rows + p]] = p;
  }
  for (size_t u = s_.update_starts[k]; u < s_.update_starts[k + 1]; ++u)
    update(s_.updates[u], node, space);
  factor_columns(node, 0, node.width, rule, space);
}

size_t Ldl::factor(Doubles values, const PivotRule& rule) try {
  parallel_ranges(values_.size(), size_t{1} << 19, [&](size_t begin, size_t end) {
    std::fill(&values_.data()[begin], &values_.data()[end], 0.0);
  });
  for (size_t p = 0; p < values.size(); ++p) {
    if (s_.places[p] != Supernodes::kUnused) values_[s_.places[p]] = values[p];
  }
  Spares<Workspace> spaces;
  parallel_for(subtrees_.size(), [&](size_t task) {
    auto space = spaces.borrow(s_.order);
    for (size_t k = subtrees_[task].first; k < subtrees_[task].second; ++k)
      factor_node(k, rule, *space);
  });
  auto space = spaces.borrow(s_.order);
  for (const size_t k : trunk_) {
    jobs::stop_if_cancelled();
    factor_node(k, rule, *space);
  }
  return s_.order;
} catch (const BadPivot& bad) {
  return bad.row;
}

void Ldl::solve(double* x, double* work) const {
  for (size_t k = 0; k < s_.order; ++k) work[k] = x[s_.permutation[k]];
  // Wide panels gather their rows once into x, which is free in the meantime.
  constexpr Index kWide = 6;
  for (const auto& node : s_.nodes) {
    const Index* rows = s_.rows.data() + node.rows;
    const double* l = values_.data() + node.panel;
    const Index end = node.width < kWide ? node.height : node.width;
    for (Index j = 0; j < node.width; ++j) {
      const double value = work[node.first + j];
      const double* column = l + size_t{1} * j * node.height;
      for (Index i = j + 1; i < end; ++i) work[rows[i]] -= value * column[i];
    }
    if (end == node.height) continue;
    blas::gemv(node.height - end, end, 1, {l + end, static_cast<size_t>(node.height)},
               work + node.first, 0, x);
    for (Index i = end; i < node.height; ++i) work[rows[i]] -= x[i - end];
  }
  for (size_t k = 0; k < s_.order; ++k) work[k] /= pivots_[k];
  for (auto node = s_.nodes.rbegin(); node != s_.nodes.rend(); ++node) {
    const Index* rows = s_.rows.data() + node->rows;
    const double* l = values_.data() + node->panel;
    const Index end = node->width < kWide ? node->height : node->width;
    if (end != node->height) {
      for (Index i = end; i < node->height; ++i) x[i - end] = work[rows[i]];
      blas::gemv(end, node->height - end, -1, {l + end, static_cast<size_t>(node->height), true}, x,
                 1, work + node->first);
    }
    for (Index j = node->width - 1; j >= 0; --j) {
      double sum = 0;
      const double* column = l + size_t{1} * j * node->height;
      for (Index i = end - 1; i > j; --i) sum += column[i] * work[rows[i]];
      work[node->first + j] -= sum;
    }
  }
  for (size_t k = 0; k < s_.order; ++k) x[s_.permutation[k]] = work[k];
}

double Ldl::growth() const {
  Buffer<double> sums(s_.order, 0.0);
  for (const auto& node : s_.nodes) {
    for (Index j = 0; j < node.width; ++j) {
      const double size = std::abs(pivots_[node.first + j]);
      const double* column = values_.data() + node.panel + size_t{1} * j * node.height;
      sums[node.first + j] += size;
      for (Index i = j + 1; i < node.height; ++i)
        sums[s_.rows[node.rows + i]] += size * column[i] * column[i];
    }
  }
  double largest = 0;
  for (const double sum : sums) largest = sum <= largest ? largest : sum;
  return largest;
}

}  // namespace corvec::sparse
