#pragma once

#include <memory>
#include <span>

#include "matrix/nearest/costs.h"

// A k-d tree with a bounding box at each node (Friedman, Bentley and Finkel, "An algorithm for
// finding best matches in logarithmic expected time", 1977). Like the screen, it only rules points
// out, with a margin for its rounding errors, and the caller ranks the rest by their exact costs.
// For the cosine it holds the points at length 1. It leaves out those that are not finite.
namespace corvec::matrix {

class KdTree {
 public:
  static constexpr size_t kMaxDimension = 16;

  // Whether building a tree repays itself.
  static bool suits(Metric metric, size_t points, size_t dimension, size_t queries, size_t k);

  // The tree serves searches for the k nearest, where k is 1 or more.
  template <class T>
  KdTree(Metric metric, Points<T> points, size_t k);

  // An order in which one query after another visits the same parts of the tree.
  Buffer<int32_t> visiting_order(Points<double> queries) const;

  class Walk;

 private:
  struct Range {
    double low;
    double high;
  };

  struct Node {
    std::unique_ptr<Node[]> children;  // none for a leaf; or those below `split`, and the others
    double split;
    size_t axis;
    size_t begin;
    size_t end;
    Range box[kMaxDimension];
  };

  double* column(size_t j) { return &columns_[j * stride_]; }
  void build(Node& node, size_t depth);
  bool choose_split(Node& node);
  size_t partition(const Node& node);
  void find_box(Node& node);

  Metric metric_;
  size_t dimension_;
  size_t k_;
  size_t stride_;
  Buffer<double> columns_;
  Buffer<int32_t> indices_;
  Node root_;
};

// One thread's searches.
class KdTree::Walk {
 public:
  explicit Walk(const KdTree& tree) : tree_(tree), heap_(tree.k_ + 1) {}

  // Some points that include the k nearest and all their ties. It is empty if fewer than k lie at
  // a finite squared distance, so that those outside the tree may count too.
  std::span<const int32_t> candidates(const double* query);

 private:
  void visit(const Node& node);
  void scan(const Node& leaf);
  void admit(double square);

  const KdTree& tree_;
  const double* query_ = nullptr;
  Buffer<double> heap_;  // the k least squared distances, with the largest on top
  double limit_ = 0;     // that one, with the margin
  Buffer<double> squares_;
  Buffer<int32_t> found_;
  size_t count_ = 0;
};

}  // namespace corvec::matrix
