#include "matrix/nearest/costs.h"

#include <cmath>

#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "vector/reduce.h"
#include "vector/safe_square.h"

namespace corvec::matrix {
namespace {

// Below this, 1 − cos has lost digits to cancellation.
constexpr double kNearlyParallel = 1e-4;

template <class T>
double careful_cost(Metric metric, size_t n, const T* p, const double* q) {
  Scratch<double, 1024> memory(n);
  double* x = memory.data();
  std::copy_n(p, n, x);
  if (metric == Metric::cosine) normalize(n, x);
  for (size_t j = 0; j < n; ++j) x[j] -= q[j];
  const std::span<const double> gap(x, n);
  return metric == Metric::cosine ? std::min(vector::dot(gap, gap) / 2, 2.0) : vector::norm(gap);
}

// Turns squared distances into distances.
template <class T>
void take_roots(Points<T> points, const double* query, double* out) {
  if (score_kernels<T>().safe_roots(points.count, out)) return;
  for (size_t i = 0; i < points.count; ++i) {
    if (std::isnan(out[i]))
      out[i] = careful_cost(Metric::euclidean, points.dimension, points.row(i), query);
  }
}

// In so few dimensions a point would not fill a vector, so each lane takes a point of its own.
template <class T>
void distances_by_columns(Points<T> points, Points<double> queries, double* out, size_t stride) {
  const size_t d = points.dimension;
  Buffer<double> columns(d * kColumnBlock, 0.0);
  double squares[kColumnBlock];
  for (size_t first = 0; first < points.count; first += kColumnBlock) {
    const Points<T> part = points.part(first, std::min(kColumnBlock, points.count - first));
    for (size_t j = 0; j < d; ++j) {
      for (size_t i = 0; i < part.count; ++i) columns[j * kColumnBlock + i] = part.row(i)[j];
    }
    for (size_t i = 0; i < queries.count; ++i) {
      score_kernels<T>().column_gaps(columns.data(), kColumnBlock, d, part.count, queries.row(i), 0,
                                     squares);
      take_roots(part, queries.row(i), squares);
      std::copy_n(squares, part.count, out + i * stride + first);
    }
  }
}

}  // namespace

double normalize(size_t n, double* x) {
  const std::span<const double> all(x, n);
  double length = vector::norm(all), scale = 1;
  if (!vector::is_safe_square(length * length) && n > 0) {
    scale = vector::safe_scale(all);
    for (size_t j = 0; j < n; ++j) x[j] *= scale;
    length = vector::norm(all);
  }
  for (size_t j = 0; j < n; ++j) x[j] /= length;
  return length / scale;
}

Buffer<double> prepare_queries(Metric metric, const AnyArray& all, size_t dimension, size_t first,
                               size_t count) {
  Buffer<double> queries(count * dimension);
  parallel_ranges(count, 1 + 16384 / (dimension + 1), [&](size_t begin, size_t end) {
    all.visit_float([&](auto values) {
      std::copy_n(values.data() + (first + begin) * dimension, (end - begin) * dimension,
                  queries.data() + begin * dimension);
    });
    for (size_t i = begin; i < end && metric == Metric::cosine; ++i)
      normalize(dimension, queries.data() + i * dimension);
  });
  return queries;
}

template <class T>
void find_costs(Metric metric, Points<T> points, const double* query, double* out) {
  const auto careful = [&](size_t i) {
    return careful_cost(metric, points.dimension, points.row(i), query);
  };
  if (metric == Metric::dot) {
    score_kernels<T>().dots(points, query, out);
    for (size_t i = 0; i < points.count; ++i) out[i] = -out[i];
  } else if (metric == Metric::euclidean) {
    score_kernels<T>().gaps(points, query, out);
    take_roots(points, query, out);
  } else {
    double pairs[2 * kCostBlock];
    score_kernels<T>().dots_and_squares(points, query, pairs);
    for (size_t i = 0; i < points.count; ++i) {
      const double cost = std::min(1 - pairs[2 * i] / std::sqrt(pairs[2 * i + 1]), 2.0);
      out[i] =
          vector::is_safe_square(pairs[2 * i + 1]) && !(cost < kNearlyParallel) ? cost : careful(i);
    }
  }
}

template <class T>
void pairwise_costs(Metric metric, Points<T> points, const AnyArray& queries, size_t count,
                    double* out) {
  const size_t d = points.dimension, n = points.count;
  const size_t block = std::clamp<size_t>(4096 / (d + 1), 4, kCostBlock);
  parallel_ranges(count, 32, [&](size_t first, size_t last) {
    const Buffer<double> own = prepare_queries(metric, queries, d, first, last - first);
    parallel_ranges(n, 16 * block, [&](size_t begin, size_t end) {
      for (size_t j = begin; j < end; j += block) {
        jobs::stop_if_cancelled();
        if (metric == Metric::euclidean && d <= score_kernels<T>().max_serial_dimension) {
          distances_by_columns(points.part(j, std::min(block, end - j)),
                               {last - first, d, own.data()}, out + first * n + j, n);
          continue;
        }
        for (size_t i = first; i < last; ++i) {
          find_costs(metric, points.part(j, std::min(block, end - j)), own.data() + (i - first) * d,
                     out + i * n + j);
        }
      }
    });
  });
}

template void find_costs(Metric, Points<float>, const double*, double*);
template void find_costs(Metric, Points<double>, const double*, double*);
template void pairwise_costs(Metric, Points<float>, const AnyArray&, size_t, double*);
template void pairwise_costs(Metric, Points<double>, const AnyArray&, size_t, double*);

}  // namespace corvec::matrix
