#include "sparse/supernodes.h"

#include <numeric>

#include "runtime/jobs.h"

namespace corvec::sparse {
namespace {

// Wider panels would waste work on their upper triangles.
constexpr Index kMaxWidth = 128;

Buffer<Index> inverse_of(const Buffer<Index>& permutation) {
  Buffer<Index> inverse(permutation.size());
  for (size_t k = 0; k < inverse.size(); ++k) inverse[permutation[k]] = static_cast<Index>(k);
  return inverse;
}

// For each column of the permuted lower triangle (or each row), its entries' other index and place
// in A.
struct Lists {
  Lists(const Csr& a, const Buffer<Index>& permutation, bool by_column) : starts(a.rows + 2, 0) {
    const Buffer<Index> inverse = inverse_of(permutation);
    const auto for_entries = [&](const auto& visit) {
      Index place = 0;
      a.for_each([&](Index i, Index j, double) {
        const auto [low, high] = std::minmax(inverse[i], inverse[j]);
        if (i >= j) visit(by_column ? low : high, Entry{by_column ? high : low, place});
        ++place;
      });
    };
    for_entries([&](Index line, Entry) { ++starts[line + 2]; });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    entries.resize(starts.back());
    for_entries([&](Index line, Entry entry) { entries[starts[line + 1]++] = entry; });
  }

  struct Entry {
    Index other;
    Index place;
  };

  std::span<const Entry> of(Index line) const {
    return {entries.data() + starts[line], entries.data() + starts[line + 1]};
  }

  Buffer<Index> starts;
  Buffer<Entry> entries;
};

Buffer<Index> elimination_tree(const Lists& rows, Index n) {
  Buffer<Index> parent(n, -1), ancestor(n, -1);
  for (Index i = 0; i < n; ++i) {
    for (const auto& entry : rows.of(i)) {
      for (Index k = entry.other; k != -1 && k < i;) {
        if (ancestor[k] == -1) parent[k] = i;
        k = std::exchange(ancestor[k], i);
      }
    }
  }
  return parent;
}

// The new number of each column, such that every subtree is a run that ends in its root.
Buffer<Index> postorder(const Buffer<Index>& parent) {
  const auto n = static_cast<Index>(parent.size());
  Buffer<Index> size(n, 1), number(n), free_end(n);
  for (Index k = 0; k < n; ++k) {
    if (parent[k] != -1) size[parent[k]] += size[k];
  }
  for (Index k = n - 1, roots_end = n; k >= 0; --k) {
    Index& end = parent[k] == -1 ? roots_end : free_end[parent[k]];
    number[k] = free_end[k] = end - 1;
    end -= size[k];
  }
  return number;
}

// Row i of L is the union of the tree's paths from A's entries up to i. With +1 at each entry and
// -1 where consecutive ones meet, the sum over a subtree counts the rows that pass through its
// root.
Buffer<Index> column_counts(const Lists& columns, const Buffer<Index>& parent) {
  const auto n = static_cast<Index>(parent.size());
  Buffer<Index> counts(n, 0), last(n, -1), group(n);
  std::iota(group.begin(), group.end(), 0);
  const auto meet = [&](Index k) {
    while (group[k] != k) k = group[k] = group[group[k]];
    return k;
  };
  for (Index j = 0; j < n; ++j) {
    const auto visit = [&](Index i) {
      ++counts[j];
      if (last[i] != -1) --counts[meet(last[i])];
      last[i] = j;
    };
    visit(j);
    for (const auto& entry : columns.of(j)) visit(entry.other);
    if (parent[j] == -1) continue;
    group[j] = parent[j];
    counts[parent[j]] += counts[j] - 1;
  }
  return counts;
}

// A column joins the run before it if that adds few zeros to the panel.
Buffer<Supernodes::Node> find_runs(const Buffer<Index>& parent, const Buffer<Index>& counts) {
  Buffer<Supernodes::Node> nodes;
  double true_entries = 0;
  for (Index j = 0; j < std::ssize(parent); ++j) {
    if (j > 0 && parent[j - 1] == j && nodes.back().width < kMaxWidth) {
      Supernodes::Node& node = nodes.back();
      const double width = node.width + 1, height = node.width + counts[j];
      const double stored = width * height - width * (width - 1) / 2;
      if (stored - true_entries - counts[j] <= stored * (width <= 8 ? 0.25 : 0.08)) {
        node.height = node.width++ + counts[j];
        true_entries += counts[j];
        continue;
      }
    }
    nodes.push_back({j, 1, counts[j], -1, 0, 0});
    true_entries = counts[j];
  }
  return nodes;
}

void list_rows(Supernodes& s, const Lists& columns, const Buffer<Index>& node_of) {
  Buffer<Index> first_child(s.nodes.size(), -1), sibling(s.nodes.size());
  Buffer<Index> seen(s.order, -1), position(s.order);
  for (Index k = 0; k < std::ssize(s.nodes); ++k) {
    Supernodes::Node& node = s.nodes[k];
    Index* rows = s.rows.data() + node.rows;
    const Index end = node.first + node.width;
    Index count = node.width;
    const auto add = [&](Index i) {
      if (i >= end && std::exchange(seen[i], k) != k) rows[count++] = i;
    };
    std::iota(rows, rows + node.width, node.first);
    for (Index child = first_child[k]; child != -1; child = sibling[child]) {
      std::for_each_n(s.rows.data() + s.nodes[child].rows, s.nodes[child].height, add);
    }
    for (Index j = node.first; j < end; ++j) {
      for (const auto& entry : columns.of(j)) add(entry.other);
    }
    std::sort(rows + node.width, rows + count);
    for (Index p = 0; p < count; ++p) position[rows[p]] = p;
    for (Index j = 0; j < node.width; ++j) {
      for (const auto& entry : columns.of(node.first + j)) {
        s.places[entry.place] = node.panel + size_t{1} * j * node.height + position[entry.other];
      }
    }
    if (count == node.width) continue;
    node.parent = node_of[rows[node.width]];
    sibling[k] = std::exchange(first_child[node.parent], k);
  }
}

void list_updates(Supernodes& s, const Buffer<Index>& node_of) {
  const auto for_updates = [&](const auto& visit) {
    for (Index k = 0; k < std::ssize(s.nodes); ++k) {
      const Index* rows = s.rows.data() + s.nodes[k].rows;
      for (Index begin = s.nodes[k].width, end = begin; begin < s.nodes[k].height; begin = end) {
        while (end < s.nodes[k].height && node_of[rows[end]] == node_of[rows[begin]]) ++end;
        visit(node_of[rows[begin]], Supernodes::Update{k, begin, end});
      }
    }
  };
  s.update_starts.assign(s.nodes.size() + 2, 0);
  for_updates([&](Index target, Supernodes::Update) { ++s.update_starts[target + 2]; });
  std::partial_sum(s.update_starts.begin(), s.update_starts.end(), s.update_starts.begin());
  s.updates.resize(s.update_starts.back());
  for_updates([&](Index target, Supernodes::Update update) {
    s.updates[s.update_starts[target + 1]++] = update;
  });
}

}  // namespace

Supernodes::Supernodes(const Csr& a, double most_flops)
    : order(a.rows), permutation(order), places(a.nonzeros(), kUnused) {
  const auto n = static_cast<Index>(order);
  const Buffer<Index> by_degree = minimum_degree_order(a);
  jobs::stop_if_cancelled();
  const Buffer<Index> old_parent = elimination_tree(Lists(a, by_degree, false), n);
  const Buffer<Index> number = postorder(old_parent);
  Buffer<Index> parent(n);
  for (Index k = 0; k < n; ++k) {
    permutation[number[k]] = by_degree[k];
    parent[number[k]] = old_parent[k] == -1 ? -1 : number[old_parent[k]];
  }
  const Lists columns(a, permutation, true);
  const Buffer<Index> counts = column_counts(columns, parent);
  for (const Index count : counts) {
    nonzeros += count;
    flops += 1.0 * count * count;
  }
  if (flops > most_flops) return;
  nodes = find_runs(parent, counts);
  Buffer<Index> node_of(n);
  size_t row_count = 0;
  for (Index k = 0; k < std::ssize(nodes); ++k) {
    Node& node = nodes[k];
    std::fill_n(node_of.begin() + node.first, node.width, k);
    node.rows = std::exchange(row_count, row_count + node.height);
    node.panel = std::exchange(value_count, value_count + size_t{1} * node.height * node.width);
  }
  require_memory(8 * value_count + 4 * row_count, "the factor");
  rows.resize(row_count);
  list_rows(*this, columns, node_of);
  list_updates(*this, node_of);
}

}  // namespace corvec::sparse
