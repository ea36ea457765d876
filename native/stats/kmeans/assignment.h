#pragma once

#include <cmath>
#include <functional>
#include <limits>

#include "matrix/nearest/nearest.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "stats/kmeans/kernels.h"

namespace corvec::stats {

// Keeps each row's label equal to what `nearest` would find, while the centres move. A row is
// passed over for as long as the triangle inequality proves its label (Hamerly, 2010). The others
// are measured in the arithmetic of T, and where rounding leaves a doubt, `nearest` decides.
template <class T>
class Assignment {
 public:
  // The caller owns the centres and the labels.
  Assignment(Points<T> rows, Points<T> centers, int32_t* labels)
      : rows_(rows),
        centers_(centers),
        labels_(labels),
        slack_((rows.dimension + 16) * double{std::numeric_limits<T>::epsilon()}),
        margins_(rows.count, 0.0),
        drift_(centers.count, 0.0) {}

  // Call it just before a centre moves to `place`.
  void note_move(size_t center, const double* place) {
    drift_[center] +=
        (1 + slack_) * std::sqrt(square_from(centers_.row(center), place) + kUnderflow);
  }

  // Returns how many labels have changed.
  size_t update() {
    const Buffer<double> losses = take_losses();
    return parallel_reduce(
        rows_.count, kBatch * (1 + kTaskEntries / (kBatch * (rows_.dimension + 8))),
        [&](size_t begin, size_t end) { return update_rows(begin, end, losses.data()); },
        std::plus<>());
  }

  // The squared distance of each row from its centre, in double.
  Buffer<double> squares() const {
    const size_t d = rows_.dimension;
    const Buffer<double> centers(centers_.data, centers_.row(centers_.count));
    Buffer<double> all(rows_.count);
    parallel_ranges(rows_.count, 1 + kTaskEntries / (d + 8), [&](size_t i, size_t end) {
      for (; i < end; ++i) all[i] = square_from(rows_.row(i), &centers[labels_[i] * d]);
    });
    return all;
  }

 private:
  static constexpr size_t kTaskEntries = 1 << 16;
  static constexpr size_t kBatch = 8 * kMaxPanelRows;
  // More than a sum of squares can lose to underflow.
  static constexpr double kUnderflow = std::numeric_limits<T>::min() * 0x1p10;

  double square_from(const T* row, const double* point) const {
    double square = 0;
    matrix::score_kernels<T>().gaps({1, rows_.dimension, row}, point, &square);
    return square;
  }

  // What the moves since the last update can have taken off the margins of each cluster: its
  // centre's drift, and the largest drift of another.
  Buffer<double> take_losses() {
    Buffer<double> losses = drift_;
    const size_t fastest = std::ranges::max_element(drift_) - drift_.begin();
    const double largest = std::exchange(drift_[fastest], 0);
    for (size_t c = 0; c < losses.size(); ++c)
      losses[c] += c == fastest ? std::ranges::max(drift_) : largest;
    std::ranges::fill(drift_, 0.0);
    return losses;
  }

  size_t update_rows(size_t begin, size_t end, const double* losses) {
    Buffer<T> panel(kMaxPanelRows * rows_.dimension);
    size_t changed = 0;
    for (size_t i = begin; i < end;) {
      jobs::stop_if_cancelled();
      int32_t picks[kBatch];
      size_t count = 0;
      for (; i < end && count < kBatch; ++i) {
        picks[count] = static_cast<int32_t>(i);
        count += (margins_[i] -= losses[labels_[i]]) > 0 ? 0 : 1;
      }
      changed += relabel({picks, count}, panel.data());
    }
    return changed;
  }

  size_t relabel(std::span<const int32_t> picks, T* panel) {
    T first[kBatch], second[kBatch], center[kBatch];
    cluster_kernels<T>().two_closest(rows_, picks.data(), picks.size(), centers_, panel,
                                     {first, second, center});
    int32_t labels[kBatch];
    double margins[kBatch];
    for (size_t j = 0; j < picks.size(); ++j) {
      // A square that has overflowed is still known to be above the largest number.
      const double next = std::min(second[j], std::numeric_limits<T>::max());
      margins[j] = (1 - slack_) * std::sqrt(next) - (1 + slack_) * std::sqrt(first[j] + kUnderflow);
      labels[j] = static_cast<int32_t>(center[j]);
    }
    settle_doubts(picks, margins, labels);
    size_t changed = 0;
    for (size_t j = 0; j < picks.size(); ++j) {
      margins_[picks[j]] = margins[j];
      changed += std::exchange(labels_[picks[j]], labels[j]) != labels[j] ? 1 : 0;
    }
    return changed;
  }

  void settle_doubts(std::span<const int32_t> picks, const double* margins, int32_t* labels) const {
    Buffer<T> queries;
    size_t places[kBatch], count = 0;
    for (size_t j = 0; j < picks.size(); ++j) {
      if (margins[j] > 0) continue;
      queries.insert(queries.end(), rows_.row(picks[j]), rows_.row(picks[j] + 1));
      places[count++] = j;
    }
    if (count == 0) return;
    int32_t found[kBatch];
    double distances[kBatch];
    matrix::find_nearest(centers_, {matrix::Metric::euclidean,
                                    {queries.data(), queries.size(), kTypeOf<T>},
                                    count,
                                    1,
                                    found,
                                    {distances, count, Type::f64}});
    for (size_t j = 0; j < count; ++j) labels[places[j]] = found[j];
  }

  Points<T> rows_;
  Points<T> centers_;
  int32_t* labels_;
  double slack_;            // more than the relative error of a distance
  Buffer<double> margins_;  // lower bounds of how much nearer a row's centre is than the next
  Buffer<double> drift_;
};

}  // namespace corvec::stats
