// Every rank comes from an exact cost, so the result depends neither on the split nor on the batch.
#include "matrix/nearest/nearest.h"

#include <algorithm>
#include <cmath>

#include "matrix/nearest/kd_tree.h"
#include "matrix/nearest/screen.h"
#include "runtime/blas/tiles.h"
#include "runtime/jobs.h"

namespace corvec::matrix {
namespace {

constexpr size_t kMaxQueries = 256;

// From so many queries on, a product and the screen beat the exact costs of all points.
constexpr size_t kMinScreened = 5;

struct Entry {
  double cost;
  int32_t index;

  bool operator<(const Entry& other) const {
    if (cost < other.cost || cost > other.cost) return cost < other.cost;
    return std::pair(std::isnan(cost), index) < std::pair(std::isnan(other.cost), other.index);
  }
};

// The k best so far, as a heap with the worst on top.
class Best {
 public:
  Best(Entry* room, size_t k) : entries_(room), k_(k) {
    std::fill_n(room, k, Entry{NAN, INT32_MAX});
  }

  double worst() const { return entries_[0].cost; }

  void offer(double cost, size_t index) {
    const Entry entry{cost, static_cast<int32_t>(index)};
    if (cost > worst() || !(entry < entries_[0])) return;
    std::pop_heap(entries_, entries_ + k_);
    entries_[k_ - 1] = entry;
    std::push_heap(entries_, entries_ + k_);
  }

 private:
  Entry* entries_;
  size_t k_;
};

template <class T>
struct Scan {
  Metric metric;
  Points<T> points;
  Points<double> queries;
  size_t begin;
  size_t end;
  std::vector<Best> best;

  void exactly() {
    const size_t block = std::clamp<size_t>(8192 / (points.dimension + 1), 4, kCostBlock);
    double costs[kCostBlock];
    for (size_t first = begin; first < end; first += block) {
      jobs::stop_if_cancelled();
      const Points<T> part = points.part(first, std::min(block, end - first));
      for (size_t i = 0; i < queries.count; ++i) {
        find_costs(metric, part, queries.row(i), costs);
        for (size_t j = 0; j < part.count; ++j) best[i].offer(costs[j], first + j);
      }
    }
  }

  void screened() {
    const size_t block = std::clamp<size_t>(98304 / (points.dimension + 1), 64, 512) / 64 * 64;
    Screen<T> screen(metric, queries, block);
    for (size_t first = begin; first < end; first += block) {
      jobs::stop_if_cancelled();
      const Points<T> part = points.part(first, std::min(block, end - first));
      screen.load(part);
      for (size_t i = 0; i < queries.count; ++i) {
        for (size_t j = 0; (j = screen.next_candidate(i, j, best[i].worst())) < part.count; ++j) {
          double cost = 0;
          find_costs(metric, part.part(j, 1), queries.row(i), &cost);
          best[i].offer(cost, first + j);
        }
      }
    }
  }
};

void publish(const Search& search, size_t query, std::span<Entry> found) {
  if (found.size() > search.k)
    std::nth_element(found.begin(), found.begin() + search.k, found.end());
  std::sort(found.begin(), found.begin() + search.k);
  search.values.visit_float([&]<class V>(std::span<V> values) {
    for (size_t j = 0; j < search.k; ++j) {
      const double cost = found[j].cost, top = search.metric == Metric::cosine ? 1 : 0;
      search.indices[query * search.k + j] = found[j].index;
      values[query * search.k + j] =
          static_cast<V>(search.metric == Metric::euclidean ? cost : top - cost);
    }
  });
}

template <class T>
void answer(Points<T> points, const Search& search, size_t first, size_t count, size_t threads) {
  const size_t d = points.dimension, k = search.k;
  const Buffer<double> queries = prepare_queries(search.metric, search.queries, d, first, count);
  const blas::Parts parts{points.count, std::clamp<size_t>(points.count / (64 * k + 256), 1,
                                                           threads > 1 ? 4 * threads : 1)};
  const size_t room = parts.count * k;
  Buffer<Entry> found(count * room);
  parallel_for(parts.count, [&](size_t part) {
    Scan<T> scan{search.metric,         points, {count, d, queries.data()}, parts.begin(part),
                 parts.begin(part + 1), {}};
    for (size_t i = 0; i < count; ++i) scan.best.emplace_back(&found[i * room + part * k], k);
    if (count >= kMinScreened && parts.size(part) >= 4 * k + 16 && d > 0) return scan.screened();
    scan.exactly();
  });
  for (size_t i = 0; i < count; ++i) publish(search, first + i, {&found[i * room], room});
}

// The exact costs of the listed points, which are gathered first so that their reads overlap.
template <class T>
void rank(Metric metric, Points<T> points, const double* query, std::span<const int32_t> indices,
          Entry* found) {
  constexpr size_t kBlock = 64;
  T rows[kBlock * KdTree::kMaxDimension];
  double costs[kBlock];
  const size_t d = points.dimension;
  for (size_t first = 0; first < indices.size(); first += kBlock) {
    const size_t count = std::min(kBlock, indices.size() - first);
    for (size_t j = 0; j < d; ++j) {
      for (size_t i = 0; i < count; ++i) rows[i * d + j] = points.row(indices[first + i])[j];
    }
    find_costs(metric, Points<T>{count, d, rows}, query, costs);
    for (size_t i = 0; i < count; ++i) found[first + i] = {costs[i], indices[first + i]};
  }
}

template <class T>
void answer_by_tree(Points<T> points, const Search& search) {
  const size_t d = points.dimension, k = search.k;
  const KdTree tree(search.metric, points, k);
  // Queries are taken in batches, which bounds the memory for their copies.
  constexpr size_t kBatch = size_t{1} << 18;
  for (size_t first = 0; first < search.count; first += kBatch) {
    const size_t count = std::min(kBatch, search.count - first);
    const Buffer<double> queries = prepare_queries(search.metric, search.queries, d, first, count);
    const Buffer<int32_t> order = tree.visiting_order({count, d, queries.data()});
    parallel_ranges(count, 1 + 64 / k, [&](size_t begin, size_t end) {
      KdTree::Walk walk(tree);
      Buffer<Entry> found;
      for (size_t turn = begin; turn < end; ++turn) {
        if ((turn - begin) % 16 == 0) jobs::stop_if_cancelled();
        const size_t i = order[turn];
        const auto candidates = walk.candidates(&queries[i * d]);
        if (candidates.empty()) {
          answer(points, search, first + i, 1, 1);
          continue;
        }
        found.resize(candidates.size());
        rank(search.metric, points, &queries[i * d], candidates, found.data());
        publish(search, first + i, found);
      }
    });
  }
}

}  // namespace

template <class T>
void find_nearest(Points<T> points, const Search& search) {
  if (search.k == 0 || search.count == 0) return;
  if (KdTree::suits(search.metric, points.count, points.dimension, search.count, search.k))
    return answer_by_tree(points, search);
  const size_t most = std::clamp<size_t>((size_t{1} << 18) / search.k, 1, kMaxQueries);
  const size_t groups = (search.count - 1) / most + 1, size = (search.count - 1) / groups + 1;
  const double flops = 8.0 * points.count * points.dimension * search.count;
  const size_t threads = blas::threads_for(flops);
  blas::for_each(groups, flops, [&](size_t group) {
    const size_t first = std::min(group * size, search.count);
    answer(points, search, first, std::min(size, search.count - first),
           groups >= 4 * threads ? 1 : threads);
  });
}

template void find_nearest(Points<float>, const Search&);
template void find_nearest(Points<double>, const Search&);

}  // namespace corvec::matrix
