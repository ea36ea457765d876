#include "vector/math/far_angle.h"

#include <bit>
#include <cmath>
#include <cstdint>

namespace corvec::vector {
namespace {

using Wide = unsigned __int128;

// The binary digits of 2/π, after a word of zeros for those before the point.
constexpr uint64_t kDigits[] = {0,
                                0xa2f9836e4e441529,
                                0xfc2757d1f534ddc0,
                                0xdb6295993c439041,
                                0xfe5163abdebbc561,
                                0xb7246e3a424dd2e0,
                                0x06492eea09d1921c,
                                0xfe1deb1cb129a73e,
                                0xe88235f52ebb4484,
                                0xe99c7026b45f7e41,
                                0x3991d639835339f4,
                                0x9c845f8bbdf9283b,
                                0x1ff897ffde05980f,
                                0xef2f118b5a0a6d1f,
                                0x6d367ecf27cb09b7,
                                0x4f463f669e5fea2d,
                                0x7527bac7ebe5f17b,
                                0x3d0739f78a5292ea,
                                0x6bfb5fb11f8d5d08,
                                0x56033046fc7b6bab};

// π/2 times 2⁶³.
constexpr uint64_t kHalfPi = 0xc90fdaa22168c235;

uint64_t digits_from(int bit) {
  const Wide both = Wide{kDigits[bit / 64]} << 64 | kDigits[bit / 64 + 1];
  return static_cast<uint64_t>(both >> (64 - bit % 64));
}

}  // namespace

FarAngle reduce_far_angle(double x) {
  const auto bits = std::bit_cast<uint64_t>(x);
  const uint64_t mantissa = (bits << 12 >> 12) | uint64_t{1} << 52;
  const int exponent = static_cast<int>(bits << 1 >> 53) - 1075;
  // Earlier digits add whole turns. The product's top two bits are then the quadrant.
  const int first = exponent + 62;
  const Wide turns = (Wide{mantissa * digits_from(first)} << 64) +
                     Wide{mantissa} * digits_from(first + 64) +
                     (Wide{mantissa} * digits_from(first + 128) >> 64);
  const bool is_past_half = (turns >> 125 & 1) != 0;
  const auto quadrant = static_cast<unsigned>(turns >> 126) + (is_past_half ? 1 : 0);
  const Wide fraction = is_past_half ? -(turns << 2) : turns << 2;
  const int zeros = std::countl_zero(static_cast<uint64_t>(fraction >> 64) | 1);
  const Wide angle = (fraction << zeros >> 64) * kHalfPi;
  const auto top = static_cast<uint64_t>(angle >> 64);
  const double unit = std::ldexp(is_past_half == (x < 0) ? 1.0 : -1.0, -63 - zeros);
  return {static_cast<double>(top >> 11 << 11) * unit, static_cast<double>(top & 2047) * unit,
          x < 0 ? -quadrant : quadrant};
}

}  // namespace corvec::vector
