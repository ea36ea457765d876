#pragma once

#include <cmath>
#include <functional>

#include "matrix/nearest/costs.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"

namespace corvec::stats {

// Keeps each row's nearest centre while the centres move. The distances and the rule for ties are
// those of `nearest`, but the triangle inequality rules most of them out (Elkan, 2003). A row has
// an upper bound for its own centre, and a lower bound for each group of the others, as in Yinyang
// k-means (Ding et al., 2015). With about a group for each column, the bounds cost no more to read
// than the rows.
template <class T>
class Assignment {
 public:
  // `labels` starts as any guess. The caller owns it and the centres.
  Assignment(matrix::Points<T> rows, matrix::Points<T> centers, int32_t* labels)
      : rows_(rows),
        centers_(centers),
        labels_(labels),
        group_size_(std::min((centers.count - 1) / rows.dimension + 1, matrix::kCostBlock)),
        groups_((centers.count - 1) / group_size_ + 1),
        upper_(rows.count),
        lower_(rows.count * groups_),
        separation_(centers.count * groups_),
        drift_(centers.count, 0.0),
        group_drift_(groups_, 0.0) {}

  // Call it just before a centre moves to `place`.
  void note_move(size_t center, const double* place) {
    drift_[center] += kUp * distance(center, place);
    double& largest = group_drift_[center / group_size_];
    largest = std::max(largest, drift_[center]);
  }

  // Returns how many labels have changed.
  size_t update() {
    find_separations();
    const size_t changed = parallel_reduce(
        rows_.count, 1 + kTaskEntries / (rows_.dimension + 8),
        [&](size_t begin, size_t end) { return update_rows(begin, end); }, std::plus<>());
    std::ranges::fill(drift_, 0.0);
    std::ranges::fill(group_drift_, 0.0);
    has_bounds_ = true;
    return changed;
  }

  // The exact distance of each row from its centre.
  Buffer<double> distances() const {
    Buffer<double> all(rows_.count);
    parallel_ranges(rows_.count, 1 + kTaskEntries / rows_.dimension, [&](size_t i, size_t end) {
      Buffer<double> spare(rows_.dimension);
      for (; i < end; ++i) all[i] = distance(labels_[i], widened(rows_.row(i), spare));
    });
    return all;
  }

 private:
  // These widen each bound by more than the rounding errors of a distance.
  static constexpr double kUp = 1 + 1e-9;
  static constexpr double kDown = 1 - 1e-9;
  static constexpr size_t kTaskEntries = 1 << 14;

  static const double* widened(const T* row, Buffer<double>& spare) {
    if constexpr (std::is_same_v<T, double>) {
      return row;
    } else {
      std::copy_n(row, spare.size(), spare.data());
      return spare.data();
    }
  }

  double distance(size_t center, const double* point) const {
    double cost = 0;
    matrix::find_costs(matrix::Metric::euclidean, centers_.part(center, 1), point, &cost);
    return cost;
  }

  // Calls visit(center, distance) for the centres of a group.
  template <class Visit>
  void measure_group(size_t group, const double* point, const Visit& visit) const {
    const size_t first = group * group_size_, count = std::min(group_size_, centers_.count - first);
    double costs[matrix::kCostBlock];
    matrix::find_costs(matrix::Metric::euclidean, centers_.part(first, count), point, costs);
    for (size_t j = 0; j < count; ++j) visit(first + j, costs[j]);
  }

  // The distance from each centre to the nearest other one of each group.
  void find_separations() {
    const size_t grain = 1 + 4 * kTaskEntries / (centers_.count * (rows_.dimension + 8));
    parallel_ranges(centers_.count, grain, [&](size_t begin, size_t end) {
      Buffer<double> spare(rows_.dimension);
      for (size_t center = begin; center < end; ++center) {
        jobs::stop_if_cancelled();
        const double* point = widened(centers_.row(center), spare);
        for (size_t g = 0; g < groups_; ++g) {
          double least = INFINITY;
          measure_group(g, point, [&](size_t other, double cost) {
            if (other != center) least = std::min(least, cost);
          });
          separation_[center * groups_ + g] = kDown * least;
        }
      }
    });
  }

  size_t update_rows(size_t begin, size_t end) {
    jobs::stop_if_cancelled();
    Buffer<double> spare(rows_.dimension);
    if (!has_bounds_) std::fill_n(&lower_[begin * groups_], (end - begin) * groups_, 0.0);
    size_t changed = 0;
    for (size_t i = begin; i < end; ++i) {
      if (has_bounds_ && follow_drift(i)) continue;
      const int32_t before = labels_[i];
      search(i, widened(rows_.row(i), spare));
      changed += labels_[i] != before ? 1 : 0;
    }
    return changed;
  }

  // Loosens a row's bounds by the centres' moves. Returns whether they still prove its label.
  bool follow_drift(size_t i) {
    const double upper = upper_[i] += drift_[labels_[i]];
    const double *separation = &separation_[labels_[i] * groups_], *drift = group_drift_.data();
    double* lower = &lower_[i * groups_];
    double least = INFINITY;
    for (size_t g = 0; g < groups_; ++g) {
      lower[g] = std::max(lower[g] - drift[g], separation[g] - upper);
      least = std::min(least, lower[g]);
    }
    return upper < least;
  }

  void search(size_t i, const double* point) {
    size_t best = labels_[i];
    double least = distance(best, point);
    const double* separation = &separation_[best * groups_];
    double* lower = &lower_[i * groups_];
    for (size_t g = 0; g < groups_; ++g) lower[g] = std::max(lower[g], separation[g] - kUp * least);
    for (size_t g = 0; g < groups_; ++g) {
      if (lower[g] > least) continue;
      lower[g] = INFINITY;
      measure_group(g, point, [&](size_t center, double cost) {
        if (center == best) return;
        size_t group = g;
        // The loser of the two enters the lower bound of its group.
        if (std::pair(cost, center) < std::pair(least, best)) {
          group = best / group_size_;
          best = center;
          std::swap(cost, least);
        }
        lower[group] = std::min(lower[group], kDown * cost);
      });
    }
    labels_[i] = static_cast<int32_t>(best);
    upper_[i] = kUp * least;
  }

  matrix::Points<T> rows_;
  matrix::Points<T> centers_;
  int32_t* labels_;
  size_t group_size_;
  size_t groups_;
  bool has_bounds_ = false;
  Buffer<double> upper_;
  Buffer<double> lower_;
  Buffer<double> separation_;
  Buffer<double> drift_;
  Buffer<double> group_drift_;
};

}  // namespace corvec::stats
