#pragma once

#include "optimize/bundle/newton.h"

namespace corvec::optimize::bundle {

// The weights that may move, with the Cholesky factor of Q over them. In each simplex one of them,
// the anchor, makes up the trace, so the factor is of the other members' differences from it.
class WorkingSet {
 public:
  static constexpr Index kOutside = -2;
  static constexpr Index kNoAnchor = -1;

  explicit WorkingSet(const Columns& columns) : columns_(columns) {}

  Index anchor_of(size_t slot) const { return slot < anchors_.size() ? anchors_[slot] : kOutside; }
  const Buffer<Index>& members() const { return members_; }

  // Makes the set hold exactly the weights that are not zero, and those that have no sign.
  void match(std::span<const Block> blocks, const Vector& x);

  void add(Index slot, Index anchor);

  // An anchor hands over to the first of its members.
  void remove(Index slot);

  void follow(const Columns::Change& change);

  // Divides a vector over the members by the factored matrix.
  void solve(double* v) const;

  Vector ridges;

 private:
  double entry(Index i, Index j) const;
  double* column(size_t j) { return factor_.data() + j * capacity_; }
  void reserve(size_t count);
  void erase(size_t place);
  void update(size_t first, double* v);
  bool downdate(double* v);
  void rebuild(std::span<const Block> blocks, const Vector& x);
  bool is_usable(const Block& block, const Vector& x, Index anchor) const;

  const Columns& columns_;
  Buffer<Index> anchors_;  // by slot; an anchor is its own
  Buffer<Index> members_;
  Vector factor_;
  size_t capacity_ = 0;
  bool is_stale_ = true;
};

// Returns x + Δ for blocks without cones, starting from the set that the last call ended with.
Vector active_set_step(const Quadratic& quadratic, WorkingSet& set);

}  // namespace corvec::optimize::bundle
