// Only exactly rounded operations are used, and no FMA, so every SIMD level gives the same bits.
#include "stats/random.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "runtime/parallel.h"
#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stats/random.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace corvec::stats::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> d;
constexpr hn::ScalableTag<uint64_t> du;
constexpr size_t kLanes = hn::MaxLanes(d);
constexpr size_t kChunk = 64;
using Real = hn::Vec<decltype(d)>;
using Bits = hn::Vec<decltype(du)>;

HWY_INLINE Real real(double value) { return hn::Set(d, value); }
HWY_INLINE Bits bits(uint64_t value) { return hn::Set(du, value); }

// Each lane holds a 32-bit word in its lower half, and anything in the upper one.
HWY_INLINE Bits wide_product(Bits word, uint32_t factor) {
#if HWY_TARGET == HWY_SCALAR
  return bits((hn::GetLane(word) & UINT32_MAX) * factor);
#else
  constexpr hn::ScalableTag<uint32_t> halves;
  return hn::MulEven(hn::BitCast(halves, word), hn::Set(halves, factor));
#endif
}

// Two independent vectors of blocks hide the multiplier's latency.
HWY_INLINE void philox(const Stream& stream, uint32_t kind, uint64_t block, uint64_t* first,
                       uint64_t* second) {
  Bits c[2][4];
  for (size_t v = 0; v < 2; ++v) {
    c[v][0] = hn::Add(bits(block + v * kLanes), hn::Iota(du, 0));
    c[v][1] = hn::ShiftRight<32>(c[v][0]);
    c[v][2] = bits(kind);
    c[v][3] = bits(stream.number);
  }
#pragma GCC unroll 10
  for (uint32_t round = 0; round < 10; ++round) {
#pragma GCC unroll 2
    for (auto& w : c) {
      const Bits left = wide_product(w[0], 0xD2511F53);
      const Bits right = wide_product(w[2], 0xCD9E8D57);
      w[0] = hn::Xor(hn::ShiftRight<32>(right),
                     hn::Xor(w[1], bits(stream.key[0] + round * 0x9E3779B9)));
      w[2] = hn::Xor(hn::ShiftRight<32>(left),
                     hn::Xor(w[3], bits(stream.key[1] + round * 0xBB67AE85)));
      w[1] = right;
      w[3] = left;
    }
  }
  for (size_t v = 0; v < 2; ++v) {
    hn::StoreU(hn::Or(hn::ShiftLeft<32>(c[v][0]), hn::And(c[v][1], bits(UINT32_MAX))), du,
               first + v * kLanes);
    hn::StoreU(hn::Or(hn::ShiftLeft<32>(c[v][2]), hn::And(c[v][3], bits(UINT32_MAX))), du,
               second + v * kLanes);
  }
}

// The upper 52 bits as the fraction of a number in [1, 2).
HWY_INLINE Real one_to_two(Bits word) {
  return hn::Or(hn::BitCast(d, hn::ShiftRight<12>(word)), real(1));
}

// The sum of term(k)·xᵏ, as two interleaved chains.
template <int kCount, class Term>
HWY_INLINE Real series(Real x, const Term& term) {
  const Real square = hn::Mul(x, x);
  Real even = real(term(kCount - 2)), odd = real(term(kCount - 1));
#pragma GCC unroll 8
  for (int k = kCount - 4; k >= 0; k -= 2) {
    even = hn::Add(hn::Mul(even, square), real(term(k)));
    odd = hn::Add(hn::Mul(odd, square), real(term(k + 1)));
  }
  return hn::Add(even, hn::Mul(odd, x));
}

// -2·log(u) for u in (0, 1], from u = 2ᵉ·m and log m = 2·atanh((m − 1)/(m + 1)).
HWY_INLINE Real squared_radius(Real u) {
  const Bits exponent = hn::ShiftRight<52>(hn::BitCast(du, hn::Mul(u, real(std::numbers::sqrt2))));
  const Real m = hn::Mul(u, hn::BitCast(d, hn::ShiftLeft<52>(hn::Sub(bits(2046), exponent))));
  const Real halvings =
      hn::Sub(real(0x1p52 + 1023), hn::Or(hn::BitCast(d, exponent), real(0x1p52)));
  const Real s = hn::Div(hn::Sub(m, real(1)), hn::Add(m, real(1)));
  const Real rest = hn::Mul(s, series<10>(hn::Mul(s, s), [](int k) { return 4.0 / (2 * k + 1); }));
  return hn::Sub(hn::Mul(halvings, real(2 * std::numbers::ln2)), rest);
}

constexpr double kSineTerms[] = {1,
                                 -1 / 6.0,
                                 1 / 120.0,
                                 -1 / 5040.0,
                                 1 / 362880.0,
                                 -1 / 39916800.0,
                                 1 / 6227020800.0,
                                 -1 / 1307674368000.0};

// Box and Muller's transform. The angle covers a quarter of the circle, and two spare bits turn it.
HWY_INLINE void to_normals(Bits first, Bits second, Real& x, Real& y) {
  const Real radius = hn::Sqrt(squared_radius(hn::Sub(real(2), one_to_two(first))));
  const Real angle = hn::Mul(hn::Sub(one_to_two(second), real(1.5)), real(std::numbers::pi / 2));
  const Real sine =
      hn::Mul(angle, series<8>(hn::Mul(angle, angle), [](int k) { return kSineTerms[k]; }));
  const Real cosine = hn::Xor(hn::Sqrt(hn::Sub(real(1), hn::Mul(sine, sine))),
                              hn::BitCast(d, hn::ShiftLeft<63>(second)));
  const auto swaps = hn::RebindMask(d, hn::TestBit(second, bits(2)));
  x = hn::Mul(radius, hn::IfThenElse(swaps, sine, cosine));
  y = hn::Mul(radius, hn::IfThenElse(swaps, cosine, sine));
}

void draw_numbers(const Stream& stream, Distribution distribution, size_t n, double* out) {
  uint64_t words[2][kChunk];
  double pairs[2 * kChunk];
  const uint32_t kind = static_cast<uint32_t>(distribution) + 2 * stream.round;
  uint64_t block = stream.position / 2;
  for (size_t skip = stream.position % 2; n > 0; skip = 0, block += kChunk) {
    const size_t count = std::min(n, 2 * kChunk - skip);
    const size_t blocks = (count + skip + 1) / 2;
    for (size_t k = 0; k < blocks; k += 2 * kLanes)
      philox(stream, kind, block + k, words[0] + k, words[1] + k);
    for (size_t k = 0; k < blocks; k += kLanes) {
      const Bits first = hn::LoadU(du, words[0] + k), second = hn::LoadU(du, words[1] + k);
      Real x = hn::Sub(one_to_two(first), real(1)), y = hn::Sub(one_to_two(second), real(1));
      if (distribution == Distribution::normal) to_normals(first, second, x, y);
      hn::StoreInterleaved2(x, y, d, pairs + 2 * k);
    }
    out = std::copy_n(pairs + skip, count, out);
    n -= count;
  }
}

}  // namespace corvec::stats::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::stats {

HWY_EXPORT(draw_numbers);

void draw(const Stream& stream, Distribution distribution, size_t n, double* out) {
  HWY_DYNAMIC_DISPATCH(draw_numbers)(stream, distribution, n, out);
}

void fill_random(const Stream& stream, Distribution distribution, double a, double b,
                 const AnyArray& out) {
  const bool is_uniform = distribution == Distribution::uniform;
  out.visit_float([&]<class T>(std::span<T> all) {
    // Rounding could carry a uniform number up to its open end.
    const T most = is_uniform ? std::nextafter(static_cast<T>(b), static_cast<T>(a)) : INFINITY;
    const double offset = a, factor = is_uniform ? b - a : b;
    parallel_ranges(all.size(), 8192, [=, &stream](size_t begin, size_t end) {
      Stream part = stream;
      double block[512];
      for (size_t i = begin; i < end; i += std::size(block)) {
        const size_t n = std::min(std::size(block), end - i);
        part.position = stream.position + i;
        draw(part, distribution, n, block);
        std::transform(block, block + n, all.data() + i, [=](double x) {
          return std::min(most, static_cast<T>(offset + factor * x));
        });
      }
    });
  });
}

}  // namespace corvec::stats
#endif
