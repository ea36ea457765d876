#include <cmath>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "optimize/qp/problem.h"
#include "runtime/error.h"
#include "sparse/ldl.h"
#include "sparse/product.h"

namespace corvec::optimize {
namespace {

// Rows without limits are left empty, and each fixed variable gets a row of its own.
Csr constraint_rows(const Problem& problem, const Buffer<Index>& fixed) {
  const Csr& a = problem.a;
  Csr rows{a.rows + fixed.size(), a.cols};
  for (size_t i = 0; i < a.rows; ++i) {
    const auto [begin, end] = a.row(static_cast<Index>(i));
    if (std::isfinite(problem.lower[a.cols + i]) || std::isfinite(problem.upper[a.cols + i])) {
      rows.indices.insert(rows.indices.end(), a.indices.begin() + begin, a.indices.begin() + end);
      rows.values.insert(rows.values.end(), a.values.begin() + begin, a.values.begin() + end);
    }
    rows.starts.push_back(static_cast<Index>(rows.values.size()));
  }
  for (const Index j : fixed) {
    rows.indices.push_back(j);
    rows.values.push_back(1);
    rows.starts.push_back(rows.starts.back() + 1);
  }
  return rows;
}

void scale_in_place(Csr& a, const double* left, const double* right) {
  for (size_t line = 0; line < a.lines(); ++line) {
    const double factor = left[a.row_of(line)];
    for (Index k = a.starts[line]; k < a.starts[line + 1]; ++k)
      a.values[k] *= factor * right[a.indices[k]];
  }
}

// Ruiz's method on [P Aᵀ; A 0]. A cone keeps its shape only if its variables are scaled alike.
Vector equilibrate(Model& model) {
  const size_t n = model.n;
  Vector total(n + model.m, 1.0), step(total.size());
  for (int pass = 0; pass < 10; ++pass) {
    std::fill(step.begin(), step.end(), 0.0);
    for (size_t line = 0; line < model.p.lines(); ++line) {
      step[model.p.row_of(line)] =
          matrix::largest_magnitude({model.p.values.data() + model.p.starts[line],
                                     model.p.values.data() + model.p.starts[line + 1]});
    }
    model.a.for_each([&](Index i, Index j, double x) {
      step[j] = std::max(step[j], std::abs(x));
      step[n + i] = std::max(step[n + i], std::abs(x));
    });
    for (const Slice& slice : model.slices)
      std::fill_n(&step[slice.start], slice.size,
                  matrix::largest_magnitude({&step[slice.start], slice.size}));
    if (std::ranges::all_of(step,
                            [](double size) { return size == 0 || (size > 0.5 && size < 2); }))
      break;
    for (size_t k = 0; k < step.size(); ++k)
      total[k] *= step[k] = step[k] == 0 ? 1 : 1 / std::sqrt(step[k]);
    scale_in_place(model.p, step.data(), step.data());
    scale_in_place(model.a, step.data() + n, step.data());
  }
  return total;
}

bool is_diagonally_dominant(const Csr& q) {
  Vector margins(q.rows, 0.0);
  q.for_each([&](Index i, Index j, double x) { margins[i] += i == j ? x : -std::abs(x); });
  return std::ranges::all_of(margins, [](double margin) { return margin >= 0; });
}

}  // namespace

void require_convex(const Csr& q) {
  if (is_diagonally_dominant(q)) return;
  const size_t n = q.rows;
  const double noise = 1e-13 * matrix::largest_magnitude(q.values);
  const auto for_shifted = [&](const auto& put) {
    q.for_each([&](Index i, Index j, double x) {
      if (i >= j) put(i, j, i == j ? x + 5e-5 * std::abs(x) : x);
    });
    for (size_t k = 0; k < n; ++k) put(k, k, noise);
  };
  size_t failed = 0;
  if (q.nonzeros() * 4 > n * n) {
    Vector full(n * n, 0.0);
    for_shifted([&](size_t i, size_t j, double x) { full[j * n + i] += x; });
    failed = matrix::cholesky_in_place(n, full.data(), n);
  } else {
    sparse::Triplets entries;
    for_shifted([&](size_t i, size_t j, double x) { entries.add(i, j, x); });
    const Csr shifted = entries.assemble(n, n);
    failed =
        sparse::Ldl(sparse::Supernodes(shifted)).factor(shifted.values, {Buffer<int8_t>(n, 1)});
  }
  if (failed < n)
    fail("ERR_NOT_CONVEX",
         "Q (or −Q for a maximum) is not positive semidefinite, so the problem is not convex: see "
         "variable ",
         failed);
}

Model::Model(const Problem& problem)
    : n(problem.c.size()), p(problem.q), q(problem.c), slices(problem.slices) {
  const size_t given = problem.lower.size();
  for (size_t j = 0; j < n; ++j) {
    if (problem.lower[j] == problem.upper[j]) fixed.push_back(static_cast<Index>(j));
  }
  a = constraint_rows(problem, fixed);
  m = a.rows;
  // The cost is scaled first, so that the result does not depend on its units.
  const double first_cost =
      std::max(matrix::largest_magnitude(p.values), matrix::largest_magnitude(q));
  cost_unit = 1 / matrix::unit_scale(first_cost);
  for (double& value : p.values) value /= cost_unit;
  unit = equilibrate(*this);
  for (size_t i = n; i < n + m; ++i) unit[i] = 1 / unit[i];
  at = sparse::transpose(a);

  // Typical entries, not the largest, set the size of the multipliers.
  double logs = 0, count = 0;
  Vector sizes(n);
  for (size_t j = 0; j < n; ++j) sizes[j] = std::abs(q[j] *= unit[j] / cost_unit);
  p.for_each([&](Index i, Index j, double x) { sizes[i] += i == j ? std::abs(x) : 0; });
  const double largest = matrix::largest_magnitude(sizes);
  for (const double size : sizes) {
    if (size > 0) logs += std::log(std::max(size, 1e-6 * largest)), ++count;
  }
  const double second = count > 0 ? matrix::unit_scale(std::exp(logs / count)) : 1;
  for (double& value : p.values) value *= second;
  for (double& value : q) value *= second;
  cost_unit /= second;

  const auto add = [&](size_t target, Index sign, double limit) {
    sides.push_back({static_cast<Index>(target), sign});
    h.push_back(sign * limit / unit[target]);
  };
  for (size_t t = n; t < given; ++t) {
    if (problem.lower[t] == problem.upper[t]) add(t, 1, problem.upper[t]);
  }
  for (size_t k = 0; k < fixed.size(); ++k) add(given + k, 1, problem.upper[fixed[k]]);
  equalities = sides.size();
  for (size_t t = 0; t < given; ++t) {
    if (problem.lower[t] == problem.upper[t]) continue;
    if (std::isfinite(problem.lower[t])) add(t, -1, problem.lower[t]);
    if (std::isfinite(problem.upper[t])) add(t, 1, problem.upper[t]);
  }
  for (const Slice& slice : slices) h.resize(h.size() + slice.size, 0.0);
}

Model::Model(const Problem& problem, const Vector& sizes) {
  Vector units = sizes;
  units.resize(problem.lower.size(), 0.0);
  const size_t count = sizes.size();
  problem.a.for_each([&](Index i, Index j, double x) {
    units[count + i] = std::max(units[count + i], std::abs(x) * sizes[j]);
  });
  Problem scaled = problem;
  Vector reciprocals(units.size());
  for (size_t t = 0; t < units.size(); ++t) {
    reciprocals[t] = matrix::unit_scale(units[t]);
    units[t] = 1 / reciprocals[t];
    scaled.lower[t] *= reciprocals[t];
    scaled.upper[t] *= reciprocals[t];
    if (t < count) scaled.c[t] *= units[t];
  }
  scale_in_place(scaled.q, units.data(), units.data());
  scale_in_place(scaled.a, reciprocals.data() + count, units.data());
  *this = Model(scaled);
  for (size_t t = 0; t < unit.size(); ++t)
    unit[t] *= units[t < units.size() ? t : fixed[t - units.size()]];
}

void multiply(const Csr& a, const double* x, bool adds, double* out) {
  constexpr size_t kSerialWork = 20000;
  if (a.is_listed || a.nonzeros() > std::min(kSerialWork, 12 * a.rows))
    return sparse::multiply(a, 1, 1, x, adds ? 1 : 0, out);
  for (size_t i = 0; i < a.rows; ++i) out[i] = (adds ? out[i] : 0) + line_times(a, i, x);
}

void Model::times(const double* x, double* out, double* work) const {
  std::copy_n(x, n, work);
  multiply(a, x, false, work + n);
  for (const Side& side : sides) *out++ = side.sign * work[side.target];
  for (const Slice& slice : slices)
    out = std::transform(x + slice.start, x + slice.start + slice.size, out, std::negate<>());
}

void Model::transposed_times(const double* z, double* out, double* work) const {
  std::fill_n(work, n + m, 0.0);
  for (const Side& side : sides) work[side.target] += side.sign * *z++;
  for (const Slice& slice : slices) {
    for (size_t j = slice.start; j < slice.start + slice.size; ++j) work[j] -= *z++;
  }
  std::copy_n(work, n, out);
  multiply(at, work + n, true, out);
}

}  // namespace corvec::optimize
