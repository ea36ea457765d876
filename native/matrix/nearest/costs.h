#pragma once

#include "matrix/nearest/scores.h"
#include "runtime/array.h"
#include "runtime/memory.h"

// How far a point is from a query, as exactly as doubles allow. Less is nearer.
namespace corvec::matrix {

// The costs are |p − q|, 1 − cos and −p·q.
enum class Metric { euclidean, cosine, dot };

// The most points for one call of find_costs.
inline constexpr size_t kCostBlock = 256;

// Some rows of `all` in double, and for the cosine at length 1.
Buffer<double> prepare_queries(Metric metric, const AnyArray& all, size_t dimension, size_t first,
                               size_t count);

// Divides x by its length, and returns that. Zeros become NaN.
double normalize(size_t n, double* x);

template <class T>
void find_costs(Metric metric, Points<T> points, const double* query, double* out);

// out(i, j) is the cost of point j from row i of `queries`.
template <class T>
void pairwise_costs(Metric metric, Points<T> points, const AnyArray& queries, size_t count,
                    double* out);

}  // namespace corvec::matrix
