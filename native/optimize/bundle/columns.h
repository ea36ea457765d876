#pragma once

#include "optimize/qp/problem.h"

namespace corvec::optimize::bundle {

// The subgradients B of the bundle, each in a slot, and their Gram matrix over the coordinates that
// are off their bounds. Both are updated in place, since a step changes few of either.
class Columns {
 public:
  explicit Columns(size_t length) : n(length), is_free_(length, 1) {}

  // Fills the listed slots from consecutive vectors.
  void store(Indices slots, const double* vectors);

  // Coordinates whose entries have joined the Gram matrix or left it, as rows of `used` numbers.
  struct Change {
    Vector joined;
    Vector left;
    bool is_total = false;
  };

  Change set_free(const Buffer<uint8_t>& is_free);

  // w += B·x, y = Bᵀ·w and y += Q·x, where x and y have an entry for each slot.
  void add_product(const double* x, double* w) const;
  void transposed_product(const double* w, double* y) const;
  void add_gram_product(const double* x, double* y) const;

  double gram(size_t i, size_t j) const { return gram_[j * capacity_ + i]; }
  double squared_norm(size_t slot) const { return squared_norms_[slot]; }

  const size_t n;
  size_t used = 0;

 private:
  void reserve(size_t count);
  void recompute();
  Vector rows_of(const Buffer<Index>& coordinates) const;

  size_t capacity_ = 0;
  size_t updates_ = 0;  // since the last recompute, for each leaves a rounding error
  Vector vectors_;
  Vector gram_;
  Vector squared_norms_;
  Buffer<uint8_t> is_free_;
};

}  // namespace corvec::optimize::bundle
