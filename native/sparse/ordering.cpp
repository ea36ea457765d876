#include <Eigen/OrderingMethods>
#include <numeric>

#include "runtime/error.h"
#include "sparse/supernodes.h"

namespace corvec::sparse {

Buffer<Index> minimum_degree_order(const Csr& a) {
  const auto n = static_cast<Index>(a.rows);
  Buffer<Index> order(n);
  if (n == 0) return order;
  if (3 * a.nonzeros() + 8 * a.rows > INT32_MAX)
    fail("ERR_TOO_LARGE", "the matrix is too large to order");
  // Eigen's routine needs both triangles and the whole diagonal.
  Eigen::SparseMatrix<char, Eigen::ColMajor, Index> graph(n, n);
  Buffer<Index> next(n + 1, 1);
  const auto for_edges = [&](const auto& visit) {
    a.for_each([&](Index i, Index j, double) {
      if (i <= j) return;
      visit(i, j);
      visit(j, i);
    });
  };
  for_edges([&](Index i, Index) { ++next[i]; });
  std::exclusive_scan(next.begin(), next.end(), next.begin(), 0);
  std::copy(next.begin(), next.end(), graph.outerIndexPtr());
  graph.resizeNonZeros(next[n]);
  for (Index i = 0; i < n; ++i) graph.innerIndexPtr()[next[i]++] = i;
  for_edges([&](Index i, Index j) { graph.innerIndexPtr()[next[i]++] = j; });
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, Index> permutation;
  Eigen::internal::minimum_degree_ordering(graph, permutation);
  std::copy_n(permutation.indices().data(), n, order.begin());
  return order;
}

}  // namespace corvec::sparse
