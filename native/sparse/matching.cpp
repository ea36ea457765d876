#include "sparse/matching.h"

#include <climits>
#include <queue>

#include "runtime/jobs.h"

namespace corvec::sparse {
namespace {

// The assignment of least cost, by shortest augmenting paths. Costs are whole binary exponents, so
// many tie, and most searches end early.
class Matching {
 public:
  Matching(const Csr& columns, const matrix::Scaling& scaling, double threshold)
      : columns_(columns),
        n_(static_cast<Index>(columns.rows)),
        costs_(columns.nonzeros()),
        row_of_(n_, -1),
        column_of_(n_, -1) {
    const int slack = -matrix::exponent_of(threshold) - 1;
    for (Index j = 0; j < n_; ++j) {
      const auto [begin, end] = columns.row(j);
      int peak = INT_MIN;
      for (Index p = begin; p < end; ++p) {
        costs_[p] = matrix::exponent_of(columns.values[p]) + scaling.row[columns.indices[p]];
        peak = std::max(peak, costs_[p]);
      }
      for (Index p = begin; p < end; ++p) {
        costs_[p] = peak - costs_[p];
        if (columns.indices[p] == j && costs_[p] <= slack) take(j, p);
      }
    }
    for (Index j = 0; j < n_; ++j) {
      if (row_of_[j] == -1) pair_up(j, slack);
    }
  }

  Buffer<Index> complete() && {
    for (Index j = 0; j < n_; ++j) {
      if (row_of_[j] == -1 && !augment(j)) return {};
    }
    return std::move(row_of_);
  }

 private:
  static constexpr int64_t kFar = INT64_MAX;

  struct Row {
    int64_t price = 0;
    int64_t distance = kFar;
    Index from = -1;  // the entry by which the search came
    Index from_column = -1;
    int own_cost = 0;  // of its matched entry
  };

  // Only entries without cost can start a matching of least cost.
  void take(Index j, Index place) {
    costs_[place] = 0;
    row_of_[j] = columns_.indices[place];
    column_of_[row_of_[j]] = j;
  }

  // Exchanging rows i and j keeps the structure of a symmetric pattern, as of a saddle point.
  void pair_up(Index j, int slack) {
    const Index* rows = columns_.indices.data();
    Index best = -1, best_mirror = -1;
    int least = slack + 1;
    for (Index p = columns_.starts[j]; p < columns_.starts[j + 1] && column_of_[j] == -1; ++p) {
      const Index i = rows[p];
      if (costs_[p] >= least || (row_of_[i] != i && (row_of_[i] != -1 || column_of_[i] != -1)))
        continue;
      const auto [begin, end] = columns_.row(i);
      const auto mirror = static_cast<Index>(std::lower_bound(rows + begin, rows + end, j) - rows);
      if (mirror == end || rows[mirror] != j || costs_[mirror] >= least) continue;
      least = std::max(costs_[p], costs_[mirror]);
      best = p;
      best_mirror = mirror;
    }
    if (best == -1) return;
    take(j, best);
    take(rows[best], best_mirror);
  }

  // Dijkstra's search from a free column. Returns the nearest free row, or -1.
  Index search(Index start) {
    using Item = std::pair<int64_t, Index>;
    std::priority_queue<Item, Buffer<Item>, std::greater<>> farther;
    Index found = -1;
    int64_t bound = kFar, level = 0;
    // `settled_` is also the queue of the rows at the present distance.
    const auto scan = [&](Index j, int64_t offset) {
      for (Index p = columns_.starts[j]; p < columns_.starts[j + 1]; ++p) {
        const Index i = columns_.indices[p];
        Row& row = rows_[i];
        const int64_t distance = offset + costs_[p] + row.price;
        if (distance >= std::min(row.distance, bound)) continue;
        if (row.distance == kFar) touched_.push_back(i);
        row = {row.price, distance, p, j, row.own_cost};
        if (column_of_[i] == -1) {
          found = i;
          bound = distance;
        } else {
          distance == level ? settled_.push_back(i) : farther.emplace(distance, i);
        }
      }
    };
    scan(start, 0);
    for (size_t next = 0; level < bound;) {
      if (next < settled_.size()) {
        const Index i = settled_[next++];
        scan(column_of_[i], level - rows_[i].own_cost - rows_[i].price);
        continue;
      }
      if (farther.empty()) break;
      const auto [distance, i] = farther.top();
      farther.pop();
      level = distance;
      if (distance == rows_[i].distance && distance < bound) settled_.push_back(i);
    }
    return found;
  }

  bool augment(Index start) {
    jobs::stop_if_cancelled();
    rows_.resize(n_);
    const Index found = search(start);
    if (found == -1) return false;
    for (const Index i : settled_) rows_[i].price += rows_[found].distance - rows_[i].distance;
    for (Index i = found; i != -1;) {
      rows_[i].own_cost = costs_[rows_[i].from];
      column_of_[i] = rows_[i].from_column;
      std::swap(i, row_of_[column_of_[i]]);
    }
    for (const Index i : touched_) rows_[i].distance = kFar;
    touched_.clear();
    settled_.clear();
    return true;
  }

  const Csr& columns_;
  Index n_;
  Buffer<int> costs_;
  Buffer<Index> row_of_;
  Buffer<Index> column_of_;
  Buffer<Row> rows_;
  Buffer<Index> touched_;
  Buffer<Index> settled_;
};

}  // namespace

Buffer<Index> match_rows(const Csr& columns, const matrix::Scaling& scaling, double threshold) {
  return Matching(columns, scaling, threshold).complete();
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
