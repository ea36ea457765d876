#pragma once

#include <cmath>

#include "sparse/csr.h"

namespace corvec::sparse {

// The structure of L in P·A·Pᵀ = L·D·Lᵀ. A supernode is a run of columns with the same rows, stored
// as one dense, column-major panel.
struct Supernodes {
  // Reads the entries on and below the diagonal, and orders by approximate minimum degree.
  // Past `most_flops` it stops once `flops` is known, and cannot be used.
  explicit Supernodes(const Csr& a, double most_flops = INFINITY);

  struct Node {
    Index first;  // column
    Index width;
    Index height;  // rows, its own columns included
    Index parent;  // -1 for a root
    size_t rows;   // where its rows start
    size_t panel;  // where its values start
  };

  // The rows [begin, end) of an earlier node are columns of the node that this updates.
  struct Update {
    Index node;
    Index begin;
    Index end;
  };

  static constexpr size_t kUnused = SIZE_MAX;

  size_t order;
  Buffer<Index> permutation;  // row k of P·A is row permutation[k] of A
  Buffer<Node> nodes;         // children before their parents
  Buffer<Index> rows;
  Buffer<size_t> update_starts;
  Buffer<Update> updates;
  Buffer<size_t> places;  // of each entry of A among the values, or kUnused
  size_t value_count = 0;
  size_t nonzeros = 0;
  double flops = 0;
};

Buffer<Index> minimum_degree_order(const Csr& a);

}  // namespace corvec::sparse
