#include "matrix/balance.h"

#include <cmath>

#include "matrix/layout.h"
#include "runtime/parallel.h"
#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matrix/balance.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Sets the sums of |A| along the lines [begin, end), and adds to those across them.
void add_magnitudes(size_t n, const double* a, bool is_packed, size_t begin, size_t end,
                    double* along, double* across) {
  constexpr hn::ScalableTag<double> d;
  constexpr size_t kLanes = hn::MaxLanes(d);
  for (size_t i = begin; i < end; ++i) {
    const double* line = a + (is_packed ? packed_column(n, i) : i * n);
    size_t j = is_packed ? i + 1 : 0;
    double rest = is_packed ? std::abs(line[i]) : 0;
    // Whole vectors of `across` keep their places from line to line, so their stores are forwarded.
    for (; j < n && j % kLanes != 0; ++j) rest += std::abs(line[j]), across[j] += std::abs(line[j]);
    auto sum = hn::Zero(d);
    for (; j + kLanes <= n; j += kLanes) {
      const auto size = hn::Abs(hn::LoadU(d, line + j));
      sum = sum + size;
      hn::StoreU(hn::LoadU(d, across + j) + size, d, across + j);
    }
    for (; j < n; ++j) rest += std::abs(line[j]), across[j] += std::abs(line[j]);
    along[i] = rest + hn::GetLane(hn::SumOfLanes(d, sum));
  }
}

}  // namespace corvec::matrix::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::matrix {

HWY_EXPORT(add_magnitudes);

double balanced_norm(size_t n, const double* a, bool is_packed) {
  // Lines that differ by more can cost a solve without scaling over two digits.
  constexpr double kMostRatio = 256;
  const Blocks blocks(n, 128);
  Scratch<double, 512> memory((blocks.count() + 1) * n);
  double *along = memory.data(), *across = along + n;
  std::fill_n(across, blocks.count() * n, 0.0);
  parallel_for(blocks.count(), [&](size_t b) {
    HWY_DYNAMIC_DISPATCH(add_magnitudes)
    (n, a, is_packed, blocks.begin(b), blocks.end(b), along, across + b * n);
  });
  double least = INFINITY, most = 0, total = 0;
  for (size_t k = 0; k < n; ++k) {
    for (size_t b = 1; b < blocks.count(); ++b) across[k] += across[b * n + k];
    if (is_packed) across[k] = along[k] += across[k];
    least = std::min({least, along[k], across[k]});
    most = std::max(most, along[k]);
    total += along[k];
  }
  return total < 1e100 && least > 1e-100 && most <= kMostRatio * least ? most : 0;
}

}  // namespace corvec::matrix
#endif
