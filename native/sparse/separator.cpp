#include "sparse/separator.h"

#include <cmath>

namespace corvec::sparse {
namespace {

// A side has at least this share of the vertices, which bounds the depth of a dissection.
constexpr double kLeastShare = 0.15;

double cost_of(double left, double right, double separator) {
  const double smaller = std::min(left, right);
  if (smaller <= kLeastShare * (left + right) || smaller < separator) return INFINITY;
  return separator / (left * right);
}

// A breadth-first search of each component in turn. An empty level follows each component.
struct Levels {
  // Each search starts from the last of `seeds` that has not been reached.
  Levels(const Graph& graph, Indices seeds) : order(seeds.size() + 1) {
    Buffer<uint8_t> is_reached(seeds.size(), 0);
    Index count = 0;
    for (auto seed = seeds.rbegin(); count < graph.size(); ++seed) {
      if (std::exchange(is_reached[*seed], 1) != 0) continue;
      order[count++] = *seed;
      for (Index p = count - 1; p < count;) {
        starts.push_back(p);
        for (const Index end = count; p < end; ++p) {
          for (const Index neighbor : graph.of(order[p])) {
            order[count] = neighbor;
            count += 1 - std::exchange(is_reached[neighbor], 1);
          }
        }
      }
      starts.push_back(count);
    }
    order.pop_back();
    for (size_t level = 0; level + 1 < starts.size(); ++level) {
      const Index begin = starts[level], end = starts[level + 1];
      if (const double own = cost_of(begin, count - end, end - begin); own < cost) {
        cost = own;
        best = level;
      }
    }
  }

  Buffer<Index> order;
  Buffer<Index> starts;
  size_t best = 0;  // the level that separates best
  double cost = INFINITY;
};

}  // namespace

double Cut::cost() const { return cost_of(sizes[kLeft], sizes[kRight], sizes[kSeparator]); }

Cut cut_by_levels(const Graph& graph) {
  const Index n = graph.size();
  Buffer<Index> all(n);
  std::iota(all.begin(), all.end(), 0);
  // A search ends at the rim of the graph, from where the next finds narrower levels.
  const Levels first(graph, all), second(graph, first.order);
  const Levels& levels = first.cost < second.cost ? first : second;
  if (std::isinf(levels.cost)) return {};
  const Index begin = levels.starts[levels.best], end = levels.starts[levels.best + 1];
  Cut cut{Buffer<Side>(n, kLeft), {begin, n - end, 0}};
  for (Index p = end; p < n; ++p) cut.sides[levels.order[p]] = kRight;
  for (Index p = begin; p < end; ++p) {
    const Index vertex = levels.order[p];
    if (std::ranges::any_of(graph.of(vertex), [&](Index v) { return cut.sides[v] == kRight; }))
      cut.sides[vertex] = kSeparator;
    ++cut.sizes[cut.sides[vertex]];
  }
  return cut;
}

}  // namespace corvec::sparse
