#include "sparse/graph.h"

#include "runtime/error.h"

namespace corvec::sparse {

void Graph::drop_repeats() {
  Buffer<Index> seen(size(), -1);
  Index kept = 0;
  for (Index vertex = 0, p = 0; vertex < size(); ++vertex) {
    for (; p < starts[vertex + 1]; ++p) {
      if (std::exchange(seen[neighbors[p]], vertex) != vertex) neighbors[kept++] = neighbors[p];
    }
    starts[vertex + 1] = kept;
  }
  neighbors.resize(kept);
}

void require_orderable(size_t order, size_t entries) {
  if (3 * entries + 8 * order > INT32_MAX)
    fail("ERR_TOO_LARGE", "the matrix is too large to order");
}

Buffer<Index> inverse_of(Indices permutation) {
  Buffer<Index> inverse(permutation.size());
  for (size_t k = 0; k < inverse.size(); ++k) inverse[permutation[k]] = static_cast<Index>(k);
  return inverse;
}

}  // namespace corvec::sparse
