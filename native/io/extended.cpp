#include <bit>
#include <cmath>
#include <cstring>

#include "io/print.h"

namespace corvec::io {
namespace {

constexpr int kBias = 16383;
constexpr int kSpecial = 0x7FFF;
constexpr uint64_t kLeadingBit = uint64_t{1} << 63;

double nearest_double(uint64_t digits, int exponent) {
  if (digits == 0) return 0;
  const int top = exponent + 63 - std::countl_zero(digits);
  if (top >= -1022) return std::ldexp(static_cast<double>(digits), exponent);
  // A subnormal result has fewer digits, and must be rounded only once.
  const int dropped = -1074 - exponent;
  if (dropped <= 0) return std::ldexp(static_cast<double>(digits), exponent);
  if (dropped > 64) return 0;
  const uint64_t kept = dropped == 64 ? 0 : digits >> dropped;
  const uint64_t rest = digits << (64 - dropped);
  return std::ldexp(static_cast<double>(kept + (rest > kLeadingBit - kept % 2 ? 1 : 0)), -1074);
}

}  // namespace

void to_extended(std::span<const double> numbers, uint8_t* bytes) {
  for (const double value : numbers) {
    uint64_t digits = kLeadingBit | std::bit_cast<uint64_t>(value) << 11;
    int exponent = kSpecial;
    if (std::isfinite(value)) {
      digits = static_cast<uint64_t>(std::ldexp(std::frexp(std::abs(value), &exponent), 64));
      exponent = value == 0 ? 0 : exponent - 1 + kBias;
    }
    const auto head = static_cast<uint16_t>(exponent | (std::signbit(value) ? 0x8000 : 0));
    std::memcpy(bytes, &digits, 8);
    std::memcpy(bytes + 8, &head, 2);
    bytes += 10;
  }
}

void from_extended(const uint8_t* bytes, std::span<double> numbers) {
  for (double& value : numbers) {
    uint64_t digits = 0;
    uint16_t head = 0;
    std::memcpy(&digits, bytes, 8);
    std::memcpy(&head, bytes + 8, 2);
    bytes += 10;
    const int exponent = head & kSpecial;
    value = exponent != kSpecial ? nearest_double(digits, exponent - kBias - 63)
                                 : (digits << 1 == 0 ? INFINITY : NAN);
    if (head > kSpecial) value = -value;
  }
}

}  // namespace corvec::io
