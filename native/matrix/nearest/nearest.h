#pragma once

#include <cstdint>

#include "matrix/nearest/costs.h"

namespace corvec::matrix {

struct Search {
  Metric metric;
  AnyArray queries;
  size_t count;
  size_t k;  // at most the number of points
  int32_t* indices;
  AnyArray values;  // distances, cosines or dot products
};

// For each query the k nearest points: best first, ties by index, and NaN last.
template <class T>
void find_nearest(Points<T> points, const Search& search);

}  // namespace corvec::matrix
