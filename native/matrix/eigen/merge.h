#pragma once

#include <initializer_list>
#include <vector>

#include "runtime/blas/routines.h"
#include "runtime/blas/tiles.h"
#include "runtime/jobs.h"

// Divide and conquer, for the tridiagonal eigenproblem and the bidiagonal SVD. The solutions of two
// halves turn the whole into a diagonal matrix with one dense vector, whose solution merges them.
namespace corvec::matrix {

// Up to this order, QR iteration is quicker than dividing.
inline constexpr size_t kLeafOrder = 24;

struct Range {
  size_t begin;
  size_t end;
};

// The values are in any order, before and after. The vectors of the first `split` are zero from
// that row on, and those of the others are zero above it.
struct Halves {
  size_t n;
  size_t split;
  double* values;
  double* z;
};

// Solves diag(values) + rho·z·zᵀ for a unit z and rho >= 0, and multiplies q by its eigenvectors.
void merge_eigen(const Halves& halves, double rho, blas::Out q);

// Solves diag(values) with z as its row split − 1, whose value is 0, and multiplies u and v by its
// singular vectors. v may have one row more than n; its column split − 1 then spans both halves.
void merge_singular(const Halves& halves, blas::Out u, blas::Out v, size_t v_rows);

void clear(size_t rows, size_t cols, blas::Out a);

// Sorts the values, and the columns of each n×n matrix with them.
void sort_pairs(size_t n, double* values, bool descending,
                std::initializer_list<blas::Out> vectors);

// Splits [0, n) down to leaves, solves those, and merges them level by level.
template <class Split, class SolveLeaf, class Merge>
void conquer(size_t n, const Split& split, const SolveLeaf& solve_leaf, const Merge& merge) {
  std::vector<Range> tree{{0, n}};  // node k has the children 2k + 1 and 2k + 2
  size_t count = 1;
  for (size_t order = n; order > kLeafOrder; order = (order + 1) / 2, count *= 2) {
    for (size_t k = count - 1; k < 2 * count - 1; ++k) {
      const auto [first, second] = split(tree[k]);
      tree.insert(tree.end(), {first, second});
    }
  }
  const double cost = 1e4 * n;
  blas::for_each(count, cost, [&](size_t k) { solve_leaf(tree[count - 1 + k]); });
  while ((count /= 2) > 0) {
    jobs::stop_if_cancelled();
    const Range* children = &tree[2 * count - 1];
    blas::for_each(count, cost, [&](size_t k) { merge(children[2 * k], children[2 * k + 1]); });
  }
}

}  // namespace corvec::matrix
