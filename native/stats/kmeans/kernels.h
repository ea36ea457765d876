#pragma once

#include <cstdint>

#include "matrix/nearest/scores.h"

// Single-threaded SIMD kernels that compare many rows with a few centres. Each lane holds one row,
// so no sum or minimum crosses lanes, and two columns fill the registers as well as a thousand do.
namespace corvec::stats {

using matrix::Points;
using std::size_t;

// The kernels take rows in panels whose height divides this.
inline constexpr size_t kMaxPanelRows = 32;

// Each array has room for whole panels.
template <class T>
struct TwoClosest {
  T* first;   // the least squared distance
  T* second;  // the next one
  T* center;  // the index of the first, which T holds exactly
};

template <class T>
struct ClusterKernels {
  // Compares the rows at `picks` with all centres, in the arithmetic of T. `panel` has room for
  // kMaxPanelRows rows.
  void (*two_closest)(Points<T> rows, const int32_t* picks, size_t count, Points<T> centers,
                      T* panel, TwoClosest<T> out);

  // after[c·stride + i] = min(before[i], |row i − centre c|²), in double and for whole panels.
  void (*lesser_squares)(Points<T> rows, Points<double> centers, double* panel,
                         const double* before, double* after, size_t stride);
};

template <class T>
const ClusterKernels<T>& cluster_kernels();

}  // namespace corvec::stats
