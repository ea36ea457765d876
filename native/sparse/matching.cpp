#include "sparse/matching.h"

#include "matrix/assignment.h"
#include "sparse/factor.h"

namespace corvec::sparse {
namespace {

// Starts a matching with an exchange of the rows i and j, which keeps the structure of a symmetric
// pattern, as of a saddle point. The assignment's rows are the matrix's columns.
void pair_up(const Csr& columns, Index j, int slack, matrix::Assignment& matching) {
  const Buffer<Index>&row_of = matching.column_of, &column_of = matching.row_of;
  const Buffer<int>& costs = matching.costs;
  const Index* rows = columns.indices.data();
  Index best = -1, best_mirror = -1;
  int least = slack + 1;
  for (Index p = columns.starts[j]; p < columns.starts[j + 1] && column_of[j] == -1; ++p) {
    const Index i = rows[p];
    if (costs[p] >= least || (row_of[i] != i && (row_of[i] != -1 || column_of[i] != -1))) continue;
    const auto [begin, end] = columns.row(i);
    const auto mirror = static_cast<Index>(std::lower_bound(rows + begin, rows + end, j) - rows);
    if (mirror == end || rows[mirror] != j || costs[mirror] >= least) continue;
    least = std::max(costs[p], costs[mirror]);
    best = p;
    best_mirror = mirror;
  }
  if (best == -1) return;
  matching.take(j, rows[best], best);
  matching.take(rows[best], j, best_mirror);
}

}  // namespace

Buffer<Index> match_rows(const Csr& columns, const matrix::Scaling& scaling, double threshold) {
  const int slack = -matrix::exponent_of(threshold) - 1;
  matrix::Assignment matching(rows_of(columns), scaling.row, 1, slack);
  for (Index j = 0; j < static_cast<Index>(columns.rows); ++j) {
    if (matching.column_of[j] == -1) pair_up(columns, j, slack, matching);
  }
  return matching.complete(rows_of(columns)) ? std::move(matching.column_of) : Buffer<Index>();
}

// Tarjan's strong components, which close only after all those that they lead to.
Buffer<Index> triangular_blocks(const Csr& a, Indices row_of) {
  struct Visit {
    Index column;
    Index next;    // entry of its row
    Index number;  // in the order of discovery
  };
  const auto n = static_cast<Index>(a.rows);
  Buffer<Index> block(n, -1), low(n, -1), open;
  Buffer<Visit> path;
  Index discovered = 0, blocks = 0;
  const auto enter = [&](Index j) {
    path.push_back({j, a.starts[row_of[j]], low[j] = discovered++});
    open.push_back(j);
  };
  for (Index root = 0; root < n; ++root) {
    if (low[root] == -1) enter(root);
    while (!path.empty()) {
      auto& [j, next, number] = path.back();
      const Index end = a.starts[row_of[j] + 1];
      for (; next < end && low[a.indices[next]] != -1; ++next) {
        if (block[a.indices[next]] == -1) low[j] = std::min(low[j], low[a.indices[next]]);
      }
      if (next < end) {
        enter(a.indices[next]);
        continue;
      }
      if (low[j] == number) {
        for (; block[j] == -1; open.pop_back()) block[open.back()] = blocks;
        ++blocks;
      }
      path.pop_back();
    }
  }
  return block;
}

}  // namespace corvec::sparse
