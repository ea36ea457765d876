#include "matrix/nearest/kd_tree.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "vector/safe_square.h"

namespace corvec::matrix {
namespace {

// A split is the median of so many points.
constexpr size_t kSamples = 9;

// Medians reach the leaves long before this, unless the points were arranged against the samples.
constexpr size_t kMaxDepth = 100;

// Far above the rounding errors of kMaxDimension squares, however they are summed.
constexpr double kSlack = 1e-13;

// Subtrees with more points are built on several threads.
constexpr size_t kParallelSize = 2048;

// Beyond so many coordinates, the points do not stay in the second cache.
constexpr size_t kCachedSize = 32768;

}  // namespace

bool KdTree::suits(Metric metric, size_t points, size_t dimension, size_t queries, size_t k) {
  if (metric == Metric::dot || dimension == 0 || dimension > kMaxDimension) return false;
  // Building costs as much as a few dozen queries that score every point. A search visits a number
  // of points that doubles with each dimension, and beyond eight the screen's product scores a
  // point several times as fast as the tree does.
  const bool prunes = dimension <= 8 || points >= (k + 4) << (dimension + 3);
  return prunes && queries >= 24 + 12 * dimension;
}

template <class T>
KdTree::KdTree(Metric metric, Points<T> points, size_t k)
    : metric_(metric),
      dimension_(points.dimension),
      k_(k),
      // The scan of a leaf reads past its end. The odd number of cache lines keeps columns from
      // competing for the same sets.
      stride_((points.count / 16 + 2) * 16 + 8),
      columns_(stride_ * dimension_),
      indices_(points.count) {
  parallel_ranges(points.count, kParallelSize, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      double x[kMaxDimension];
      for (size_t j = 0; j < dimension_; ++j) x[j] = points.row(i)[j];
      if (metric == Metric::cosine) normalize(dimension_, x);
      bool is_finite = true;
      for (size_t j = 0; j < dimension_; ++j) is_finite &= std::isfinite(column(j)[i] = x[j]);
      indices_[i] = is_finite ? static_cast<int32_t>(i) : -1;
    }
  });
  size_t count = std::ranges::find(indices_, -1) - indices_.begin();
  for (size_t i = count; i < points.count; ++i) {
    if (indices_[i] < 0) continue;
    for (size_t j = 0; j < dimension_; ++j) column(j)[count] = column(j)[i];
    indices_[count++] = indices_[i];
  }
  for (size_t j = 0; j < dimension_; ++j) std::fill(column(j) + count, column(j) + stride_, 0.0);
  root_.begin = 0;
  root_.end = count;
  build(root_, 0);
}

template KdTree::KdTree(Metric, Points<float>, size_t);
template KdTree::KdTree(Metric, Points<double>, size_t);

void KdTree::find_box(Node& node) {
  for (size_t j = 0; j < dimension_; ++j) {
    Range range{INFINITY, -INFINITY};
    for (const double x : std::span(column(j) + node.begin, column(j) + node.end))
      range = {std::min(range.low, x), std::max(range.high, x)};
    node.box[j] = range;
  }
}

// Splits the widest axis, so that neither side is empty. Returns false if all points are the same.
bool KdTree::choose_split(Node& node) {
  const size_t step = (node.end - node.begin) / kSamples, first = node.begin + step / 2;
  const auto widest = [&] {
    const auto width = [](Range range) { return range.high - range.low; };
    node.axis = std::ranges::max_element(node.box, node.box + dimension_, {}, width) - node.box;
    return width(node.box[node.axis]);
  };
  for (size_t j = 0; j < dimension_; ++j) {
    Range range{INFINITY, -INFINITY};
    for (size_t s = 0; s < kSamples; ++s) {
      const double x = column(j)[first + s * step];
      range = {std::min(range.low, x), std::max(range.high, x)};
    }
    node.box[j] = range;
  }
  if (widest() == 0) find_box(node);
  if (widest() == 0) return false;
  double sorted[kSamples];
  for (size_t s = 0; s < kSamples; ++s) {
    double x = column(node.axis)[first + s * step];
    for (size_t t = 0; t < s; ++t)
      x = std::max(x, std::exchange(sorted[t], std::min(x, sorted[t])));
    sorted[s] = x;
  }
  const double median = sorted[kSamples / 2];
  node.split = median > node.box[node.axis].low ? median : std::nextafter(median, INFINITY);
  return true;
}

// Moves the points below the split to the front, and returns where the others begin. It lists the
// misplaced points of both sides without branches, and then exchanges them in every column (as in
// Edelkamp and Weiß's BlockQuicksort).
size_t KdTree::partition(const Node& node) {
  constexpr size_t kBlock = 256;
  const double *keys = column(node.axis), split = node.split;
  size_t middle = node.begin;
  for (size_t i = node.begin; i < node.end; ++i) middle += keys[i] < split ? 1 : 0;
  for (size_t i = node.begin, j = middle; i < middle;) {
    uint32_t front[kBlock], back[kBlock];
    size_t count = 0;
    for (const size_t end = std::min(middle, i + kBlock); i < end; ++i) {
      front[count] = static_cast<uint32_t>(i);
      count += keys[i] < split ? 0 : 1;
    }
    for (size_t found = 0; found < count; ++j) {
      back[found] = static_cast<uint32_t>(j);
      found += keys[j] < split ? 1 : 0;
    }
    const auto exchange = [&](auto* values) {
      for (size_t t = 0; t < count; ++t) std::swap(values[front[t]], values[back[t]]);
    };
    for (size_t axis = 0; axis < dimension_; ++axis) exchange(column(axis));
    exchange(indices_.data());
  }
  return middle;
}

void KdTree::build(Node& node, size_t depth) {
  const size_t size = node.end - node.begin;
  if (size <= kColumnBlock || depth == kMaxDepth) return find_box(node);
  if (!choose_split(node)) {
    // Ties go by index, so only the first k copies of a point can be among the nearest. Points with
    // the same direction are no copies, since their exact cosines can differ by rounding.
    if (size > k_ && metric_ == Metric::euclidean) {
      std::nth_element(&indices_[node.begin], &indices_[node.begin + k_],
                       indices_.data() + node.end);
      node.end = node.begin + k_;
    }
    return;
  }
  const size_t middle = partition(node);
  node.children.reset(new Node[2]);
  Node* sides = node.children.get();
  sides[0].begin = node.begin;
  sides[0].end = sides[1].begin = middle;
  sides[1].end = node.end;
  if (size > kParallelSize) {
    jobs::stop_if_cancelled();
    parallel_for(2, [&](size_t side) { build(sides[side], depth + 1); });
  } else {
    for (size_t side = 0; side < 2; ++side) build(sides[side], depth + 1);
  }
  for (size_t j = 0; j < dimension_; ++j) {
    node.box[j] = {std::min(sides[0].box[j].low, sides[1].box[j].low),
                   std::max(sides[0].box[j].high, sides[1].box[j].high)};
  }
}

// A counting sort by the place of the subtree that each query falls into.
Buffer<int32_t> KdTree::visiting_order(Points<double> queries) const {
  Buffer<int32_t> order(queries.count);
  std::iota(order.begin(), order.end(), 0);
  if (root_.end * dimension_ <= kCachedSize) return order;
  const size_t grain = std::max<size_t>(2 * kColumnBlock, 4 * root_.end / queries.count);
  Buffer<int32_t> bins(queries.count), starts(root_.end / grain + 2, 0);
  parallel_ranges(queries.count, 512, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const Node* node = &root_;
      while (node->children && node->end - node->begin > grain)
        node = &node->children[queries.row(i)[node->axis] < node->split ? 0 : 1];
      bins[i] = static_cast<int32_t>(node->begin / grain);
    }
  });
  for (const int32_t bin : bins) ++starts[bin + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (size_t i = 0; i < queries.count; ++i) order[starts[bins[i]]++] = static_cast<int32_t>(i);
  return order;
}

// Replaces the top of the heap. The entry past its end is 0, so each parent has two children.
void KdTree::Walk::admit(double square) {
  size_t place = 0;
  for (size_t child = 1; child < tree_.k_; child = 2 * place + 1) {
    child += heap_[child + 1] > heap_[child] ? 1 : 0;
    if (heap_[child] <= square) break;
    heap_[std::exchange(place, child)] = heap_[child];
  }
  heap_[place] = square;
  // The error of 1 − cos is absolute, and so is that of squares that underflow.
  limit_ = heap_[0] * (1 + kSlack) +
           (tree_.metric_ == Metric::cosine ? kSlack : vector::kLeastSafeSquare);
}

void KdTree::Walk::scan(const Node& leaf) {
  const auto column_gaps = score_kernels<double>().column_gaps;
  for (size_t first = leaf.begin; first < leaf.end; first += kColumnBlock) {
    double squares[kColumnBlock];
    uint64_t near = column_gaps(&tree_.columns_[first], tree_.stride_, tree_.dimension_,
                                std::min(kColumnBlock, leaf.end - first), query_, limit_, squares);
    if (found_.size() < count_ + kColumnBlock) {
      found_.resize(2 * (count_ + kColumnBlock));
      squares_.resize(found_.size());
    }
    for (; near != 0; near &= near - 1) {
      const int i = std::countr_zero(near);
      if (squares[i] > limit_) continue;
      squares_[count_] = squares[i];
      found_[count_++] = tree_.indices_[first + i];
      if (squares[i] < heap_[0]) admit(squares[i]);
    }
  }
}

void KdTree::Walk::visit(const Node& node) {
  double square = 0;
  for (size_t j = 0; j < tree_.dimension_ && limit_ < INFINITY; ++j) {
    const double gap = query_[j] - std::min(std::max(query_[j], node.box[j].low), node.box[j].high);
    square += gap * gap;
  }
  if (square > limit_) return;
  if (!node.children) return scan(node);
  const double gap = query_[node.axis] - node.split;
  const size_t own = gap < 0 ? 0 : 1;
  visit(node.children[own]);
  if (gap * gap <= limit_) visit(node.children[1 - own]);
}

std::span<const int32_t> KdTree::Walk::candidates(const double* query) {
  query_ = query;
  std::ranges::fill(heap_, limit_ = INFINITY);
  heap_.back() = 0;
  count_ = 0;
  visit(tree_.root_);
  if (limit_ == INFINITY) return {};
  size_t kept = 0;
  for (size_t i = 0; i < count_; ++i) {
    found_[kept] = found_[i];
    kept += squares_[i] <= limit_ ? 1 : 0;
  }
  return {found_.data(), kept};
}

}  // namespace corvec::matrix
