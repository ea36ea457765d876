#include "matrix/stack/lanes.h"

#include <cmath>

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matrix/stack/lanes.cpp"
#include <hwy/foreach_target.h>

#include "matrix/stack/elimination-inl.h"
#include "matrix/stack/spectra-inl.h"
#include "vector/unroll-inl.h"
#include "vector/widen-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::stack::HWY_NAMESPACE {

void times_vector(size_t m, size_t k, const double* a, bool is_transposed, const double* x,
                  double* y) {
  for (size_t i = 0; i < m; ++i) {
    const Source row = is_transposed ? Source{a + i * kLanes, m} : Source{a + i * k * kLanes, 1};
    V sum = hn::Zero(d);
    for (size_t p = 0; p < k; ++p) sum = hn::MulAdd(row(p, 0), hn::Load(d, x + p * kLanes), sum);
    hn::Store(sum, d, y + i * kLanes);
  }
}

// Transposes a square of vectors, by exchanging single lanes, then pairs, and then halves.
template <size_t kApart = 1, class Vector>
HWY_INLINE void transpose_square([[maybe_unused]] Vector* rows) {
#if HWY_TARGET != HWY_SCALAR
  CORVEC_UNROLL
  for (size_t pair = 0; pair < kLanes / 2; ++pair) {
    const size_t i = pair / kApart * 2 * kApart + pair % kApart;
    const Vector a = rows[i], b = rows[i + kApart];
    if constexpr (kApart == 1) {
      rows[i] = hn::InterleaveLower(d, a, b);
      rows[i + kApart] = hn::InterleaveUpper(d, a, b);
    } else if constexpr (2 * kApart < kLanes) {
      rows[i] = hn::OddEvenBlocks(hn::SwapAdjacentBlocks(b), a);
      rows[i + kApart] = hn::OddEvenBlocks(b, hn::SwapAdjacentBlocks(a));
    } else {
      rows[i] = hn::ConcatLowerLower(d, b, a);
      rows[i + kApart] = hn::ConcatUpperUpper(d, b, a);
    }
  }
  if constexpr (2 * kApart < kLanes) transpose_square<2 * kApart>(rows);
#endif
}

// These two move a whole group whose members fill a vector. The last square overlaps the one before
// it. Meanwhile they fetch the memory of the next group.
template <class T>
void interleave(const T* members, size_t size, double* group) {
  for (size_t next = 0; next < size; next += kLanes) {
    const size_t k = std::min(next, size - kLanes);
    V rows[kLanes];
    CORVEC_UNROLL
    for (size_t lane = 0; lane < kLanes; ++lane) {
      rows[lane] = corvec::HWY_NAMESPACE::load_wide(d, members + lane * size + k);
      __builtin_prefetch(members + (size + next + lane) * kLanes, 0, 2);
    }
    transpose_square(rows);
    vector::HWY_NAMESPACE::store_vectors(rows, d, group + k * kLanes);
  }
}

template <class T>
void separate(const double* group, size_t size, T* members) {
  for (size_t next = 0; next < size; next += kLanes) {
    const size_t k = std::min(next, size - kLanes);
    V rows[kLanes];
    vector::HWY_NAMESPACE::load_vectors(d, group + k * kLanes, rows);
    transpose_square(rows);
    CORVEC_UNROLL
    for (size_t lane = 0; lane < kLanes; ++lane) {
      T* place = members + lane * size + k;
      if constexpr (std::is_same_v<T, double>) {
        hn::StoreU(rows[lane], d, place);
      } else if constexpr (kLanes == 1) {
        *place = static_cast<float>(hn::GetLane(rows[lane]));
      } else {
        constexpr hn::Rebind<float, decltype(d)> narrow;
        hn::StoreU(hn::DemoteTo(narrow, rows[lane]), narrow, place);
      }
      __builtin_prefetch(members + (size + next + lane) * kLanes, 0, 2);
    }
  }
}

// Lanes without a member of their own get the last one.
template <class T>
void load_members(const T* members, size_t count, size_t size, double* group) {
  if (count == kLanes && size >= kLanes) return interleave(members, size, group);
  for (size_t k = 0; k < size; ++k) {
    CORVEC_UNROLL
    for (size_t lane = 0; lane < kLanes; ++lane)
      group[k * kLanes + lane] = members[std::min(lane, count - 1) * size + k];
  }
}

template <class T>
void store_members(const double* group, size_t count, size_t size, T* members) {
  if (count == kLanes && size >= kLanes) return separate(group, size, members);
  for (size_t k = 0; k < size; ++k) {
    CORVEC_UNROLL
    for (size_t lane = 0; lane < kLanes; ++lane) {
      if (lane < count) members[lane * size + k] = static_cast<T>(group[k * kLanes + lane]);
    }
  }
}

void load(const AnyArray& from, size_t first, size_t count, size_t size, double* group) {
  const bool is_single = from.size == size;
  from.visit_float([&](auto values) {
    load_members(values.data() + (is_single ? 0 : first * size), is_single ? 1 : count, size,
                 group);
  });
}

void store(const double* group, size_t first, size_t count, size_t size, const AnyArray& to) {
  to.visit_float(
      [&](auto values) { store_members(group, count, size, values.data() + first * size); });
}

unsigned within(const double* group, size_t size, double limit) {
  Mask is_within = every_lane();
  for (size_t k = 0; k < size; ++k)
    is_within = hn::And(is_within, hn::Abs(hn::Load(d, group + k * kLanes)) <= all(limit));
  return bits_of(is_within);
}

LaneKernels lane_table() {
  return {kLanes,       {inverse, solve, determinant, cholesky, symmetric_eigen, svd},
          times_vector, load,
          store,        within};
}

}  // namespace corvec::matrix::stack::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::matrix::stack {

HWY_EXPORT(lane_table);

const LaneKernels& lane_kernels() {
  static const LaneKernels table = HWY_DYNAMIC_DISPATCH(lane_table)();
  return table;
}

}  // namespace corvec::matrix::stack
#endif
