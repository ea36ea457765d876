#include "sparse/fronts.h"

#include "matrix/elimination.h"
#include "matrix/kernels.h"
#include "matrix/layout.h"
#include "matrix/product.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "runtime/spares.h"

namespace corvec::sparse {
namespace {

// Entries that are worth a task of clearing and adding.
constexpr size_t kTaskEntries = 32768;

// What a node leaves for its parent: the square of its delayed and remaining rows and columns.
// Children and parents alternate between two stacks, so that no square has to move.
struct Leftover {
  Index first_child = -1;  // the last in order, whose square lies on top
  Index sibling = -1;
  uint8_t stack = 0;
  bool leaves_task = false;  // then the square is in `own`
  size_t offset = 0;
  Buffer<double> own{};
};

Buffer<Leftover> plan_leftovers(const Tree& tree, const Branches& branches) {
  Buffer<Leftover> all(tree.nodes.size());
  for (Index k = 0; k < std::ssize(all); ++k) {
    if (const Index parent = tree.nodes[k].parent; parent != -1)
      all[k].sibling = std::exchange(all[parent].first_child, k);
  }
  for (size_t k = all.size(); k-- > 0;) {
    if (const Index parent = tree.nodes[k].parent; parent != -1)
      all[k].stack = all[parent].stack ^ 1;
  }
  for (const auto [begin, end] : branches.subtrees) {
    for (Index k = begin; k < end; ++k) all[k].leaves_task = tree.nodes[k].parent >= end;
  }
  return all;
}

// Grows by doubling, and pays only for the pages that it uses.
struct Stack {
  size_t push(size_t size) {
    if (top + size > memory.size()) {
      Buffer<double> larger(std::max(top + size, 2 * memory.size()));
      std::copy_n(memory.data(), top, larger.data());
      memory = std::move(larger);
    }
    return std::exchange(top, top + size);
  }

  Buffer<double> memory;
  size_t top = 0;
};

// Factors the summed columns as far as pivots are found. One without a pivot goes to the back, and
// gets another chance if others have been eliminated since.
void choose_pivots(Fronts::Front& front, double threshold, int32_t* swaps) {
  const blas::Out left = front.left(), top = front.top();
  const size_t summed = front.summed, order = front.order();
  size_t done = 0;
  for (size_t end = summed, done_before = 0; done < end;) {
    const size_t count = matrix::eliminate(order - done, summed - done, left.at(done, done), swaps,
                                           {summed - done, threshold});
    for (size_t k = done; k < done + count; ++k) {
      const size_t other = done + swaps[k - done];
      if (other == k) continue;
      std::swap(front.row_names()[k], front.row_names()[other]);
      std::swap_ranges(top.column(k), top.column(k + 1), top.column(other));
      for (size_t j = 0; j < done; ++j) std::swap(left(k, j), left(other, j));
    }
    done += count;
    if (done < end && done < --end) {
      std::swap(front.column_names()[done], front.column_names()[end]);
      std::swap_ranges(left.column(done), left.column(done + 1), left.column(end));
    }
    if (done >= end && std::exchange(done_before, done) < done) end = summed;
  }
  front.pivots = static_cast<Index>(done);
}

}  // namespace

class Fronts::Worker {
 public:
  struct Shared {
    Fronts& lu;
    Doubles values;
    double threshold;
    Buffer<Leftover> leftovers;
  };

  explicit Worker(Shared* shared)
      : lu_(shared->lu),
        tree_(lu_.tree_),
        shared_(*shared),
        leftovers_(shared->leftovers),
        position_(tree_.permutation.size()) {}

  // Makes room for these nodes' squares at once, as far as that can be foreseen.
  void reserve(Indices nodes) {
    size_t top[2] = {}, peak[2] = {};
    const auto size_of = [&](Index k) {
      const size_t rest = tree_.nodes[k].height - tree_.nodes[k].width;
      return leftovers_[k].leaves_task ? 0 : rest * rest;
    };
    for (const Index k : nodes) {
      const size_t own = leftovers_[k].stack;
      peak[own] = std::max(peak[own], top[own] += size_of(k));
      for_children(k, [&](Index child) { top[own ^ 1] -= size_of(child); });
    }
    for (size_t s = 0; s < 2; ++s) stacks_[s].top = stacks_[s].push(peak[s] + peak[s] / 8);
  }

  void factor(Index k) {
    Front& front = lu_.fronts_[k] = lay_out(k);
    if (front.order() > 64) jobs::stop_if_cancelled();
    make_square(k, front.rest);
    assemble(k);
    swaps_.resize(front.summed);
    choose_pivots(front, shared_.threshold, swaps_.data());
    update(front, square_of(k));
    if (front.pivots < front.summed && front.rest > 0) add_delayed(k);
    measure(front);
  }

  // Hands over the findings of the nodes so far.
  void report() const {
    const std::lock_guard lock(lu_.mutex_);
    lu_.growth_ = std::max(lu_.growth_, growth_);
  }

 private:
  // Where the rows and columns of a child's square go in the front.
  struct Child {
    const double* square;
    size_t order;
    size_t targets;  // where they start in targets_
  };

  template <class Visit>
  void for_children(Index k, const Visit& visit) const {
    for (Index c = leftovers_[k].first_child; c != -1; c = leftovers_[c].sibling) visit(c);
  }

  double* square_of(Index k) {
    Leftover& left = leftovers_[k];
    return left.leaves_task ? left.own.data() : stacks_[left.stack].memory.data() + left.offset;
  }

  void make_square(Index k, size_t order) {
    Leftover& left = leftovers_[k];
    if (left.leaves_task) return left.own.resize(order * order);
    left.offset = stacks_[left.stack].push(order * order);
  }

  // The node's own rows and columns come first, and then those that its children have delayed.
  Front lay_out(Index k) {
    const Tree::Node& node = tree_.nodes[k];
    Front front{node.width, 0, node.height - node.width,
                lu_.names_.data() + 2 * size_t{1} * node.first, lu_.fronts_[k].values};
    for_children(k,
                 [&](Index c) { front.summed += lu_.fronts_[c].summed - lu_.fronts_[c].pivots; });
    if (front.summed > node.width) {
      const std::lock_guard lock(lu_.mutex_);
      auto& [names, values] =
          lu_.grown_.emplace_back(2 * front.summed, front.summed * (front.order() + front.rest));
      front.names = names.data();
      front.values = values.data();
    }
    std::iota(front.row_names(), front.row_names() + node.width, node.first);
    std::iota(front.column_names(), front.column_names() + node.width, node.first);
    return front;
  }

  void list_children(Index k) {
    const Front& front = lu_.fronts_[k];
    const Tree::Node& node = tree_.nodes[k];
    children_.clear();
    if (leftovers_[k].first_child == -1) return;
    for (Index p = 0; p < node.width; ++p) position_[node.first + p] = p;
    for (Index p = 0; p < front.rest; ++p) position_[lu_.rest_of(k)[p]] = front.summed + p;
    Index next = node.width;
    size_t used = 0;
    for_children(k, [&](Index c) {
      const Front& child = lu_.fronts_[c];
      children_.push_back({square_of(c), child.order() - child.pivots, used});
      if (targets_.size() < used + child.order()) targets_.resize(2 * (used + child.order()));
      for (Index p = child.pivots; p < child.summed; ++p) {
        front.row_names()[next] = child.row_names()[p];
        front.column_names()[next] = child.column_names()[p];
        targets_[used++] = next++;
      }
      for (Index p = 0; p < child.rest; ++p) targets_[used++] = position_[lu_.rest_of(c)[p]];
    });
  }

  // Fills the front's columns [begin, end) from its children.
  void gather(const Front& front, double* square, Index begin, Index end) const {
    const Index summed = front.summed;
    const size_t rest = front.rest;
    const blas::Out left = front.left(), top = front.top();
    if (begin < summed) std::fill(left.column(begin), left.column(std::min(end, summed)), 0.0);
    if (end > summed) {
      const size_t from = std::max(begin, summed) - summed, to = end - summed;
      std::fill(square + from * rest, square + to * rest, 0.0);
      if (to - from == rest) std::fill_n(top.data, rest * summed, 0.0);
      for (Index i = 0; i < summed && to - from < rest; ++i)
        std::fill(top.column(i) + from, top.column(i) + to, 0.0);
    }
    for (const Child& child : children_) {
      const Index* targets = targets_.data() + child.targets;
      size_t upper = 0;
      while (upper < child.order && targets[upper] < summed) ++upper;
      for (size_t j = 0; j < child.order; ++j) {
        const Index column = targets[j];
        if (column < begin || column >= end) continue;
        const double* from = child.square + j * child.order;
        if (column < summed) {
          double* to = left.column(column);
          for (size_t i = 0; i < child.order; ++i) to[targets[i]] += from[i];
          continue;
        }
        for (size_t i = 0; i < upper; ++i) top(column - summed, targets[i]) += from[i];
        double* to = square + (column - summed) * rest;
        for (size_t i = upper; i < child.order; ++i) to[targets[i] - summed] += from[i];
      }
    }
  }

  void assemble(Index k) {
    const Front& front = lu_.fronts_[k];
    list_children(k);
    const size_t order = front.order();
    const size_t grain = order * order < 2 * kTaskEntries || in_parallel_task()
                             ? order
                             : std::max<size_t>(kTaskEntries / order, 32);
    parallel_ranges(order, grain, [&, square = square_of(k)](size_t begin, size_t end) {
      gather(front, square, static_cast<Index>(begin), static_cast<Index>(end));
    });
    for_children(k, [&](Index c) {
      Leftover& left = leftovers_[c];
      if (left.leaves_task) {
        left.own = Buffer<double>();
      } else {
        stacks_[left.stack].top = left.offset;
      }
    });
    const Index width = tree_.nodes[k].width, delayed = front.summed - width;
    for (const auto [row, col, place] : tree_.entries_of(k)) {
      double& entry = col < width ? front.left()(row < width ? row : row + delayed, col)
                                  : front.top()(col - width, row);
      entry += shared_.values[place];
    }
  }

  // Finishes the pivots' rows, and applies the pivots to the remaining columns.
  static void update(const Front& front, double* square) {
    const size_t summed = front.summed, pivots = front.pivots, rest = front.rest;
    if (rest == 0 || pivots == 0) return;
    const blas::Out left = front.left(), top = front.top();
    blas::trsm(blas::Side::right, front.lower().t(), rest, pivots, top);
    if (pivots < summed) {
      matrix::subtract_product(rest, summed - pivots, pivots, top, left.at(pivots, 0).t(), 1,
                               top.at(0, pivots));
    }
    matrix::subtract_product(rest, rest, pivots, left.at(summed, 0), top.t(), 1, {square, rest});
  }

  // Borders the square with the delayed rows and columns. It spreads from its end, in place.
  void add_delayed(Index k) {
    const Front& front = lu_.fronts_[k];
    const size_t rest = front.rest, delayed = front.summed - front.pivots, order = rest + delayed;
    if (Leftover& left = leftovers_[k]; left.leaves_task) {
      left.own.resize(order * order);
    } else {
      stacks_[left.stack].push(order * order - rest * rest);
    }
    const blas::Out square{square_of(k), order};
    for (size_t j = rest; j-- > 0;) {
      const double* old = square.data + j * rest;
      std::copy_backward(old, old + rest, square.column(delayed + j + 1));
      for (size_t i = 0; i < delayed; ++i)
        square(i, delayed + j) = front.top()(j, front.pivots + i);
    }
    for (size_t j = 0; j < delayed; ++j)
      std::copy_n(&front.left()(front.pivots, front.pivots + j), order, square.column(j));
  }

  // The left part holds both L and U, whose largest entries this takes together.
  void measure(const Front& front) {
    const size_t size = front.summed * (front.order() + front.rest);
    const double largest = size < 2 * kTaskEntries
                               ? matrix::kernels().largest(size, front.values)
                               : matrix::largest_magnitude({front.values, size});
    growth_ = std::max(growth_, largest);
  }

  Fronts& lu_;
  const Tree& tree_;
  const Shared& shared_;
  Buffer<Leftover>& leftovers_;
  Buffer<Index> position_;
  Buffer<Index> targets_;
  Buffer<Child> children_;
  Buffer<int32_t> swaps_;
  Stack stacks_[2];
  double growth_ = 0;
};

Fronts::Fronts(Tree tree)
    : tree_(std::move(tree)), fronts_(tree_.nodes.size()), names_(2 * tree_.permutation.size()) {
  size_t count = 2 * tree_.value_count;
  for (const Tree::Node& node : tree_.nodes) count -= size_t{1} * node.width * node.width;
  require_memory(8.0 * count, "the factors");
  values_.resize(count);
}

bool Fronts::factor(Doubles values, double threshold) {
  grown_.clear();
  growth_ = 0;
  double* place = values_.data();
  for (size_t k = 0; k < fronts_.size(); ++k) {
    const Tree::Node& node = tree_.nodes[k];
    fronts_[k].values = place;
    place += node.width * (2 * size_t{1} * node.height - node.width);
  }
  const Branches branches(tree_);
  Worker::Shared shared{*this, values, threshold, plan_leftovers(tree_, branches)};
  Spares<Worker> workers;
  parallel_for(branches.subtrees.size(), [&](size_t task) {
    jobs::stop_if_cancelled();
    auto worker = workers.borrow(&shared);
    for (Index k = branches.subtrees[task].begin; k < branches.subtrees[task].end; ++k)
      (*worker).factor(k);
    (*worker).report();
  });
  auto worker = workers.borrow(&shared);
  (*worker).reserve(branches.trunk);
  for (const Index k : branches.trunk) (*worker).factor(k);
  (*worker).report();
  size_t pivots = 0;
  for (const Front& front : fronts_) {
    pivots += front.pivots;
    widest_ = std::max(widest_, front.order());
  }
  return pivots == tree_.permutation.size();
}

}  // namespace corvec::sparse
