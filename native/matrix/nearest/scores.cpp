#include "matrix/nearest/scores.h"

#include <utility>

#include "runtime/simd.h"
#include "vector/safe_square.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matrix/nearest/scores.cpp"
#include <hwy/foreach_target.h>

#include "vector/widen-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using corvec::HWY_NAMESPACE::load_wide;

constexpr hn::ScalableTag<double> d;
constexpr size_t kLanes = hn::MaxLanes(d);
constexpr size_t kAheadBytes = 2048;

enum class Term { dot, gap, dot_and_square };

template <Term kTerm, class D, class T, class V>
HWY_INLINE void add_term(D tag, const T* p, const double* q, V& sum, V& square) {
  const V x = load_wide(tag, p), y = hn::LoadU(tag, q);
  sum = kTerm == Term::gap ? hn::MulAdd(x - y, x - y, sum) : hn::MulAdd(x, y, sum);
  if constexpr (kTerm == Term::dot_and_square) square = hn::MulAdd(x, x, square);
}

template <Term kTerm, class T>
void score_rows(Points<T> points, const double* q, double* out) {
  constexpr hn::CappedTag<double, 1> one;
  const size_t n = points.dimension;
  for (size_t i = 0; i < points.count; ++i) {
    const T* p = points.row(i);
    auto total = hn::Zero(one), squares = hn::Zero(one);
    size_t j = 0;
    if (n >= kLanes) {
      auto a = hn::Zero(d), b = a, a_square = a, b_square = a;
      for (; j + 2 * kLanes <= n; j += 2 * kLanes) {
        __builtin_prefetch(p + j + kAheadBytes / sizeof(T));
        add_term<kTerm>(d, p + j, q + j, a, a_square);
        add_term<kTerm>(d, p + j + kLanes, q + j + kLanes, b, b_square);
      }
      for (; j + kLanes <= n; j += kLanes) add_term<kTerm>(d, p + j, q + j, a, a_square);
      total = hn::Set(one, hn::GetLane(hn::SumOfLanes(d, a + b)));
      squares = hn::Set(one, hn::GetLane(hn::SumOfLanes(d, a_square + b_square)));
    }
    for (; j < n; ++j) add_term<kTerm>(one, p + j, q + j, total, squares);
    *out++ = hn::GetLane(total);
    if constexpr (kTerm == Term::dot_and_square) *out++ = hn::GetLane(squares);
  }
}

template <class T>
void squares(Points<T> points, const T* center, T* moved, double* out) {
  constexpr hn::ScalableTag<T> full;
  const size_t n = points.dimension;
  for (size_t i = 0; i < points.count; ++i) {
    const T* p = points.row(i);
    auto sum = hn::Zero(full);
    size_t j = 0;
    for (; j + hn::MaxLanes(full) <= n; j += hn::MaxLanes(full)) {
      __builtin_prefetch(p + j + kAheadBytes / sizeof(T));
      auto x = hn::LoadU(full, p + j);
      if (center != nullptr)
        hn::StoreU(x = x - hn::LoadU(full, center + j), full, moved + i * n + j);
      sum = hn::MulAdd(x, x, sum);
    }
    T total = hn::GetLane(hn::SumOfLanes(full, sum));
    for (; j < n; ++j) {
      const T x = center != nullptr ? moved[i * n + j] = p[j] - center[j] : p[j];
      total += x * x;
    }
    out[i] = total;
  }
}

template <class T>
size_t next_candidate(const T* s, const double* w, const double* u, size_t j, size_t end,
                      double bar) {
  for (; j + kLanes <= end; j += kLanes) {
    const auto hope = hn::MulAdd(load_wide(d, s + j), hn::LoadU(d, w + j), hn::LoadU(d, u + j));
    const auto is_out = hn::Lt(hope, hn::Set(d, bar));
    if (!hn::AllTrue(d, is_out)) return j + hn::FindFirstTrue(d, hn::Not(is_out));
  }
  while (j < end && s[j] * w[j] + u[j] < bar) ++j;
  return j;
}

uint64_t column_gaps(const double* columns, size_t stride, size_t dimension, size_t count,
                     const double* q, double limit, double* out) {
  uint64_t near = 0;
  for (size_t i = 0; i < count; i += 2 * kLanes) {
    hn::Vec<decltype(d)> sums[2] = {hn::Zero(d), hn::Zero(d)};
    for (size_t j = 0; j < dimension; ++j) {
      for (size_t t = 0; t < 2; ++t) {
        const auto gap = hn::LoadU(d, columns + j * stride + i + t * kLanes) - hn::Set(d, q[j]);
        sums[t] = hn::MulAdd(gap, gap, sums[t]);
      }
    }
    for (size_t t = 0; t < 2; ++t) {
      uint8_t bits[8];
      hn::StoreU(sums[t], d, out + i + t * kLanes);
      hn::StoreMaskBits(d, hn::Le(sums[t], hn::Set(d, limit)), bits);
      near |= uint64_t{bits[0]} << (i + t * kLanes);
    }
  }
  return near & ~uint64_t{0} >> (kColumnBlock - count);
}

bool safe_roots(size_t count, double* x) {
  bool is_all_safe = true;
  const auto take = [&](auto tag, double* place) HWY_ATTR {
    const auto square = hn::LoadU(tag, place);
    const auto is_safe =
        hn::And(square >= hn::Set(tag, vector::kLeastSafeSquare), square < hn::Set(tag, INFINITY));
    is_all_safe &= hn::AllTrue(tag, is_safe);
    hn::StoreU(hn::IfThenElse(is_safe, hn::Sqrt(square), hn::Set(tag, NAN)), tag, place);
  };
  size_t i = 0;
  for (; i + kLanes <= count; i += kLanes) take(d, x + i);
  for (; i < count; ++i) take(hn::CappedTag<double, 1>(), x + i);
  return is_all_safe;
}

template <class T>
constexpr ScoreKernels<T> kScoreKernels{score_rows<Term::dot, T>,
                                        score_rows<Term::gap, T>,
                                        score_rows<Term::dot_and_square, T>,
                                        squares<T>,
                                        next_candidate<T>,
                                        column_gaps,
                                        kLanes - 1,
                                        safe_roots};

std::pair<const ScoreKernels<float>*, const ScoreKernels<double>*> score_tables() {
  return {&kScoreKernels<float>, &kScoreKernels<double>};
}

}  // namespace corvec::matrix::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::matrix {

HWY_EXPORT(score_tables);

template <class T>
const ScoreKernels<T>& score_kernels() {
  static const auto* const table =
      std::get<const ScoreKernels<T>*>(HWY_DYNAMIC_DISPATCH(score_tables)());
  return *table;
}

template const ScoreKernels<float>& score_kernels();
template const ScoreKernels<double>& score_kernels();

}  // namespace corvec::matrix
#endif
