#pragma once

#include <algorithm>

#include "matrix/stack/member.h"

// SIMD across members: a group of them is interleaved, so that each vector holds one entry of all,
// and each lane runs the textbook algorithm on its own member.
namespace corvec::matrix::stack {

// Does what `factor_member` does, for a group. It returns a bit for each lane whose results it
// vouches for. It never finds that a member fails, but leaves any doubt to `factor_member`.
using LaneKernel = unsigned (*)(const Shape& shape, const double* in, double* out, double* work);

// The vectors of `work` that any kernel may use.
inline size_t work_size(const Shape& s) {
  return (s.rows + s.cols + s.width + 5) * std::min(s.rows, s.cols);
}

struct LaneKernels {
  size_t lanes;

  // In the order of `Operation`.
  LaneKernel factor[6];

  // y = op(A)·x for a group, where op(A) is m×k.
  void (*times_vector)(size_t m, size_t k, const double* a, bool is_transposed, const double* x,
                       double* y);

  // Move `count` members of `size` entries, from `first` on, into a group or out of one. An array
  // with one member fills every lane.
  void (*load)(const AnyArray& from, size_t first, size_t count, size_t size, double* group);
  void (*store)(const double* group, size_t first, size_t count, size_t size, const AnyArray& to);

  // A bit for each lane whose entries are all at most `limit` in magnitude.
  unsigned (*within)(const double* group, size_t size, double limit);
};

const LaneKernels& lane_kernels();

}  // namespace corvec::matrix::stack
