#include <algorithm>
#include <cmath>
#include <cstdint>

#include "runtime/memory.h"
#include "signal/rolling/rolling.h"

namespace corvec::signal {
namespace {

// The lower and the upper half of a window as two heaps, whose tops are the middle values. Both
// have their least key on top, so the lower one holds negated values. A slot is a place in the
// window.
class Halves {
 public:
  template <class Value>
  Halves(size_t window, const Value& value_at)
      : nodes_(window), places_(window), upper_((window + 1) / 2) {
    for (size_t i = 0; i < window; ++i) nodes_[i] = {value_at(i), static_cast<uint32_t>(i)};
    std::ranges::sort(nodes_, {}, &Node::key);
    std::reverse(nodes_.data(), nodes_.data() + upper_);
    for (size_t i = 0; i < upper_; ++i) nodes_[i].key = -nodes_[i].key;
    for (size_t i = 0; i < window; ++i) put(i, nodes_[i]);
  }

  double median() const {
    const double low = -nodes_[0].key;
    return nodes_.size() % 2 == 1 ? low : low / 2 + nodes_[upper_].key / 2;
  }

  void replace(uint32_t slot, double value) {
    const size_t place = places_[slot];
    const bool is_lower = place < upper_;
    const size_t own = is_lower ? 0 : upper_, other = upper_ - own;
    Node node{is_lower ? -value : value, slot};
    if (nodes_.size() > 1 && node.key < -nodes_[other].key) {
      // The value belongs to the other half, whose top comes over in its place.
      const Node top = nodes_[other];
      settle(other, 0, {-node.key, slot});
      node = {-top.key, top.slot};
    }
    settle(own, place - own, node);
  }

 private:
  struct Node {
    double key;
    uint32_t slot;
  };

  void put(size_t place, Node node) {
    nodes_[place] = node;
    places_[node.slot] = static_cast<uint32_t>(place);
  }

  // Fills the hole at i of the heap that starts at `base`.
  void settle(size_t base, size_t i, Node node) {
    const Node* heap = &nodes_[base];
    const size_t size = base == 0 ? upper_ : nodes_.size() - upper_;
    for (; i > 0 && node.key < heap[(i - 1) / 2].key; i = (i - 1) / 2)
      put(base + i, heap[(i - 1) / 2]);
    for (size_t child = 2 * i + 1; child < size; i = child, child = 2 * i + 1) {
      child += static_cast<size_t>(heap[std::min(child + 1, size - 1)].key < heap[child].key);
      if (!(heap[child].key < node.key)) break;
      put(base + i, heap[child]);
    }
    put(base + i, node);
  }

  Buffer<Node> nodes_;
  Buffer<uint32_t> places_;
  size_t upper_;  // where the upper half starts
};

}  // namespace

void median_windows(const double* x, size_t window, size_t count, double* out) {
  size_t clean_from = 0;  // the first window after the latest NaN
  const auto value_at = [&](size_t i) {
    const double value = x[i];
    if (!std::isnan(value)) return value;
    clean_from = i + 1;
    return 0.0;
  };
  Halves halves(window, value_at);
  for (size_t j = 0, slot = 0; j < count; ++j) {
    out[j] = j < clean_from ? NAN : halves.median();
    if (j + 1 < count) halves.replace(static_cast<uint32_t>(slot), value_at(j + window));
    slot = slot + 1 == window ? 0 : slot + 1;
  }
}

}  // namespace corvec::signal
