// Lloyd's iteration (1982): each centre moves to the mean of its rows, and each row then joins its
// nearest centre. A centre that is left without rows moves to the row that is farthest from its
// own.
#include <numeric>

#include "runtime/blas/tiles.h"
#include "stats/kmeans/assignment.h"
#include "stats/kmeans/kmeans.h"
#include "vector/reduce.h"

namespace corvec::stats {
namespace {

template <class T>
class Lloyd {
 public:
  Lloyd(Points<T> rows, Clustering<T>& state)
      : rows_(rows),
        d_(rows.dimension),
        k_(state.centers.size() / d_),
        state_(state),
        assignment_(rows, {k_, d_, state.centers.data()}, state.labels.data()) {
    forget_sums();
  }

  // Gives each row its nearest centre, and each centre a row. Returns how many labels have changed.
  size_t assign() {
    size_t changed = 0;
    do {
      changed += assignment_.update();
      tally();
    } while (relocate_empty());
    return changed;
  }

  // Drops the rounding errors that rows have left in the sums of clusters they passed through.
  void sum_afresh() {
    forget_sums();
    tally();
  }

  void move_to_means() {
    Buffer<double> mean(d_);
    for (size_t c = 0; c < k_; ++c) {
      const T* center = &state_.centers[c * d_];
      double* sum = &sums_[c * d_];
      for (size_t j = 0; j < d_; ++j) {
        mean[j] = static_cast<T>(center[j] + sum[j] / counts_[c]);
        sum[j] -= counts_[c] * (mean[j] - center[j]);
      }
      move(c, mean);
    }
  }

  double inertia() const { return vector::sum<double>(assignment_.squares()); }

 private:
  void forget_sums() {
    tallied_.assign(rows_.count, -1);
    sums_.assign(k_ * d_, 0.0);
    counts_.assign(k_, 0.0);
  }

  // Brings the sums up to date with the labels. Each cluster meets its rows in their order, however
  // the clusters are shared among threads.
  void tally() {
    moved_.clear();
    for (size_t i = 0; i < rows_.count; ++i) {
      if (state_.labels[i] != tallied_[i]) moved_.push_back(static_cast<int32_t>(i));
    }
    const size_t threads = d_ < kMinSharedColumns ? 1 : blas::threads_for(8.0 * moved_.size() * d_);
    blas::for_parts({k_, std::min(k_, threads)}, [&](size_t first, size_t count) {
      const auto is_own = [=](int32_t c) { return static_cast<size_t>(c) - first < count; };
      for (const int32_t i : moved_) {
        if (is_own(tallied_[i])) add_row(i, tallied_[i], -1);
        if (is_own(state_.labels[i])) add_row(i, state_.labels[i], 1);
      }
    });
    for (const int32_t i : moved_) {
      if (tallied_[i] >= 0) --counts_[tallied_[i]];
      ++counts_[tallied_[i] = state_.labels[i]];
    }
  }

  void add_row(size_t i, size_t c, double sign) {
    const T *row = rows_.row(i), *center = &state_.centers[c * d_];
    double* sum = &sums_[c * d_];
    for (size_t j = 0, d = d_; j < d; ++j) sum[j] += sign * (double{row[j]} - center[j]);
  }

  void move(size_t c, const Buffer<double>& place) {
    assignment_.note_move(c, place.data());
    std::ranges::copy(place, &state_.centers[c * d_]);
  }

  // Returns whether a cluster was empty. Each such round lowers the inertia, so they come to an
  // end.
  bool relocate_empty() {
    const auto empty = std::ranges::count(counts_, 0.0);
    if (empty == 0) return false;
    const Buffer<double> squares = assignment_.squares();
    Buffer<size_t> farthest(rows_.count);
    std::iota(farthest.begin(), farthest.end(), 0);
    std::ranges::partial_sort(farthest, farthest.begin() + empty, {},
                              [&](size_t i) { return std::pair(-squares[i], i); });
    for (size_t c = 0, next = 0; c < k_; ++c) {
      if (counts_[c] > 0) continue;
      const size_t row = farthest[next++];
      if (squares[row] == 0) fail_too_few_distinct(k_);
      move(c, Buffer<double>(rows_.row(row), rows_.row(row + 1)));
      std::fill_n(&sums_[c * d_], d_, 0.0);
    }
    return true;
  }

  // With fewer columns, threads would write to the same cache lines.
  static constexpr size_t kMinSharedColumns = 32;

  Points<T> rows_;
  size_t d_;
  size_t k_;
  Clustering<T>& state_;
  Assignment<T> assignment_;
  Buffer<int32_t> tallied_;  // the cluster whose sum holds each row, or -1
  Buffer<int32_t> moved_;
  Buffer<double> sums_;  // of row − centre, so that an offset in the data costs no digits
  Buffer<double> counts_;
};

}  // namespace

template <class T>
Clustering<T> improve_centers(Points<T> rows, Buffer<T> centers, const Stopping& stopping) {
  Clustering<T> state{std::move(centers), Buffer<int32_t>(rows.count, 0)};
  Lloyd<T> lloyd(rows, state);
  lloyd.assign();
  // The last step always starts from fresh sums, and confirms that the labels have settled.
  for (bool is_settled = false; !state.converged && state.iterations < stopping.max_iterations;) {
    if (++state.iterations == stopping.max_iterations || is_settled) lloyd.sum_afresh();
    lloyd.move_to_means();
    const bool is_still = lloyd.assign() <= stopping.tolerance * static_cast<double>(rows.count);
    state.converged = is_still && (is_settled || state.iterations == stopping.max_iterations);
    is_settled = is_still;
  }
  state.inertia = lloyd.inertia();
  return state;
}

template Clustering<float> improve_centers(Points<float>, Buffer<float>, const Stopping&);
template Clustering<double> improve_centers(Points<double>, Buffer<double>, const Stopping&);

}  // namespace corvec::stats
