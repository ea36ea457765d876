#pragma once

#include <cstddef>

#include "vector/compensated.h"

// Single-threaded SIMD reductions of float or double, accumulated in double.
namespace corvec::vector {

using std::size_t;

struct Moments {
  double first;
  Compensated second;
};

template <class T>
struct ReduceKernels {
  double (*sum)(const T* x, size_t n);
  double (*dot)(const T* x, const T* y, size_t n);
  Compensated (*scaled_sum)(const T* x, size_t n, double scale);

  // The sums of d and d², where d = x·scale − shift.
  Moments (*moments)(const T* x, size_t n, double scale, double shift);

  // The least of sign·x, or NaN if there is one; sign is 1 or -1.
  double (*least)(const T* x, size_t n, T sign);

  // The first place that holds `wanted` or NaN, or n if none does.
  size_t (*find)(const T* x, size_t n, T wanted);
};

template <class T>
const ReduceKernels<T>& reduce_kernels();

}  // namespace corvec::vector
