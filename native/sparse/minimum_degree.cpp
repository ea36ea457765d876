#include <Eigen/OrderingMethods>

#include "sparse/ordering.h"

namespace corvec::sparse {

Buffer<Index> minimum_degree_order(const Graph& graph) {
  const Index n = graph.size();
  Buffer<Index> order(n);
  std::iota(order.begin(), order.end(), 0);
  if (graph.neighbors.empty()) return order;
  // Eigen's routine needs the diagonal, and would copy the pattern to get its room to work in.
  const auto entries = static_cast<Index>(graph.neighbors.size()) + n;
  Eigen::SparseMatrix<char, Eigen::ColMajor, Index> pattern(n, n);
  pattern.resizeNonZeros(entries + entries / 5 + 2 * n);
  pattern.resizeNonZeros(entries);
  for (Index i = 0; i < n; ++i) {
    Index* list = pattern.innerIndexPtr() + graph.starts[i] + i;
    *list = i;
    std::ranges::copy(graph.of(i), list + 1);
    pattern.outerIndexPtr()[i + 1] = graph.starts[i + 1] + i + 1;
  }
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, Index> permutation;
  Eigen::internal::minimum_degree_ordering(pattern, permutation);
  std::copy_n(permutation.indices().data(), n, order.begin());
  return order;
}

}  // namespace corvec::sparse
