// Included once for each SIMD level.
#if defined(CORVEC_BLAS_TRANSPOSE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef CORVEC_BLAS_TRANSPOSE_INL_H_
#undef CORVEC_BLAS_TRANSPOSE_INL_H_
#else
#define CORVEC_BLAS_TRANSPOSE_INL_H_
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace corvec::blas::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET <= HWY_AVX2
constexpr size_t kSquare = 4;

// Loading by halves leaves one shuffle for each result.
HWY_INLINE void transpose_square(const double* from, size_t from_stride, double* to,
                                 size_t to_stride) {
  constexpr hn::FixedTag<double, 4> quad;
  constexpr hn::FixedTag<double, 2> pair;
  for (size_t j = 0; j < 4; j += 2) {
    const auto even =
        hn::Combine(quad, hn::LoadU(pair, from + 2 * from_stride + j), hn::LoadU(pair, from + j));
    const auto odd = hn::Combine(quad, hn::LoadU(pair, from + 3 * from_stride + j),
                                 hn::LoadU(pair, from + from_stride + j));
    hn::StoreU(hn::InterleaveLower(quad, even, odd), quad, to + j * to_stride);
    hn::StoreU(hn::InterleaveUpper(quad, even, odd), quad, to + (j + 1) * to_stride);
  }
}
#elif HWY_TARGET != HWY_SCALAR
constexpr size_t kSquare = 2;

HWY_INLINE void transpose_square(const double* from, size_t from_stride, double* to,
                                 size_t to_stride) {
  constexpr hn::FixedTag<double, 2> pair;
  const auto upper = hn::LoadU(pair, from), lower = hn::LoadU(pair, from + from_stride);
  hn::StoreU(hn::InterleaveLower(pair, upper, lower), pair, to);
  hn::StoreU(hn::InterleaveUpper(pair, upper, lower), pair, to + to_stride);
}
#else
constexpr size_t kSquare = 1;

HWY_INLINE void transpose_square(const double* from, size_t /*from_stride*/, double* to,
                                 size_t /*to_stride*/) {
  *to = *from;
}
#endif

// Takes kRows rows at a time, for as long as there are that many. Returns where it stopped.
template <size_t kRows>
HWY_INLINE size_t transpose_rows(size_t i, size_t rows, size_t cols, const double* from,
                                 size_t from_stride, double* to, size_t to_stride) {
  for (; i + kRows <= rows; i += kRows) {
    const double* source = from + i * from_stride;
    size_t j = 0;
    for (; j + kSquare <= cols && kRows >= kSquare; j += kSquare) {
#pragma GCC unroll 8
      for (size_t t = 0; t < kRows; t += kSquare)
        transpose_square(source + t * from_stride + j, from_stride, to + j * to_stride + i + t,
                         to_stride);
    }
    for (; j < cols; ++j) {
      for (size_t t = 0; t < kRows; ++t) to[j * to_stride + i + t] = source[t * from_stride + j];
    }
  }
  return i;
}

// The row-major `to` becomes the transpose of the rows×cols block `from`. Eight rows fill a line of
// the cache.
inline void transpose_block(size_t rows, size_t cols, const double* from, size_t from_stride,
                            double* to, size_t to_stride) {
  size_t i = transpose_rows<8>(0, rows, cols, from, from_stride, to, to_stride);
  i = transpose_rows<kSquare>(i, rows, cols, from, from_stride, to, to_stride);
  transpose_rows<1>(i, rows, cols, from, from_stride, to, to_stride);
}

}  // namespace corvec::blas::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
