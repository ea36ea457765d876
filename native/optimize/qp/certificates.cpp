#include "optimize/qp/certificates.h"

#include <cmath>

#include "matrix/layout.h"

namespace corvec::optimize {
namespace {

constexpr double kCertainty = 1e-9;
constexpr int kMostPasses = 50;

struct Sum {
  double value = 0;
  double size = 0;

  void add(double term) { value += term, size += std::abs(term); }
  bool is_zero() const { return std::abs(value) <= kCertainty * size; }
};

Sum row_times(const Csr& a, size_t row, const double* x) {
  Sum sum;
  for (auto [k, end] = a.row(static_cast<Index>(row)); k < end; ++k)
    sum.add(a.values[k] * x[a.indices[k]]);
  return sum;
}

void clear_terms(const Csr& a, size_t row, double* x) {
  for (auto [k, end] = a.row(static_cast<Index>(row)); k < end; ++k) x[a.indices[k]] = 0;
}

bool is_negative(const Vector& a, const Vector& b) {
  Sum sum;
  for (size_t k = 0; k < a.size(); ++k) sum.add(a[k] * b[k]);
  return sum.value < 0 && !sum.is_zero();
}

// `net` has the multipliers of (x, Ax). Returns whether the slice's equations hold.
bool balance_slice(const Model& model, const Slice& slice, double* z, double* net) {
  double error = 0, size = 0;
  for (size_t j = 0; j < slice.size; ++j) {
    Sum sum = row_times(model.at, slice.start + j, net + model.n);
    sum.add(net[slice.start + j]);
    sum.add(-z[j]);
    error = std::max(error, std::abs(sum.value));
    size = std::max(size, sum.size);
  }
  if (error <= kCertainty * size) return true;
  for (size_t j = 0; j < slice.size; ++j) {
    z[j] = net[slice.start + j] = 0;
    clear_terms(model.at, slice.start + j, net + model.n);
  }
  return false;
}

}  // namespace

bool proves_infeasible(const Model& model, Vector& z) {
  constexpr uint8_t kLower = 1, kUpper = 2, kInCone = 4;
  Vector net(model.n + model.m, 0.0);
  Buffer<uint8_t> kinds(net.size(), 0);
  for (size_t k = 0; k < model.sides.size(); ++k) {
    net[model.sides[k].target] += model.sides[k].sign * z[k];
    kinds[model.sides[k].target] |= model.sides[k].sign > 0 ? kUpper : kLower;
  }
  for (const Slice& slice : model.slices) std::fill_n(&kinds[slice.start], slice.size, kInCone);
  bool holds = false;
  for (int pass = 0; pass < kMostPasses && !std::exchange(holds, true); ++pass) {
    for (size_t j = 0; j < model.n; ++j) {
      if (kinds[j] == kInCone) continue;
      // A bound on the right side takes up whatever the rows leave.
      const Sum sum = row_times(model.at, j, net.data() + model.n);
      const bool is_bounded = (kinds[j] & (sum.value < 0 ? kUpper : kLower)) != 0;
      net[j] = is_bounded && !sum.is_zero() ? -sum.value : 0;
      if (is_bounded || sum.is_zero()) continue;
      clear_terms(model.at, j, net.data() + model.n);
      holds = false;
    }
    size_t k = model.sides.size();
    for (const Slice& slice : model.slices) {
      holds = balance_slice(model, slice, &z[k], net.data()) && holds;
      k += slice.size;
    }
  }
  for (size_t k = 0; k < model.sides.size(); ++k) {
    z[k] = model.sides[k].sign * net[model.sides[k].target];
    if (k >= model.equalities) z[k] = std::max(z[k], 0.0);
  }
  return holds && is_negative(model.h, z);
}

bool proves_unbounded(const Model& model, Vector& x, const Vector& s) {
  bool holds = false;
  for (int pass = 0; pass < kMostPasses && !std::exchange(holds, true); ++pass) {
    for (size_t k = 0; k < model.sides.size(); ++k) {
      const size_t t = model.sides[k].target;
      const Sum sum = t < model.n ? Sum{x[t], 0} : row_times(model.a, t - model.n, x.data());
      if (sum.is_zero() || (k >= model.equalities && model.sides[k].sign * sum.value < 0)) continue;
      t < model.n ? void(x[t] = 0) : clear_terms(model.a, t - model.n, x.data());
      holds = false;
    }
    for (size_t j = 0; j < model.n; ++j) {
      if (row_times(model.p, j, x.data()).is_zero()) continue;
      clear_terms(model.p, j, x.data());
      holds = false;
    }
    const double* slack = s.data() + model.sides.size();
    for (const Slice& slice : model.slices) {
      double error = 0;
      for (size_t j = 0; j < slice.size; ++j)
        error = std::max(error, std::abs(x[slice.start + j] - *slack++));
      const double size = matrix::largest_magnitude({&x[slice.start], slice.size});
      if (size == 0 || error <= kCertainty * size) continue;
      std::fill_n(&x[slice.start], slice.size, 0.0);
      holds = false;
    }
  }
  return holds && is_negative(model.q, x);
}

}  // namespace corvec::optimize
