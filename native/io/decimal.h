#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "io/text.h"

// The quick way through ordinary decimal numbers. Whatever it declines goes to read_real.
namespace corvec::io {

// How many bytes read_quickly may look at.
inline constexpr size_t kLookAhead = 64;

namespace detail {

using Wide = unsigned __int128;

// Any 19 digits times such a power give a normal double.
inline constexpr int kMostExponent = 280;

// mantissa · 2^(exponent − 63), rounded down.
struct Power {
  uint64_t mantissa;
  int exponent;
};

// Each step keeps 124 bits, so the error of all of them stays far below the 64 that are stored.
inline constexpr auto kPowersOfTen = [] {
  std::array<Power, 2 * kMostExponent + 1> powers{};
  for (const int step : {1, -1}) {
    Wide mantissa = Wide{1} << 127;
    int exponent = 0;
    for (int k = 0; k <= kMostExponent; ++k) {
      powers[kMostExponent + step * k] = {static_cast<uint64_t>(mantissa >> 64), exponent};
      mantissa = step > 0 ? (mantissa >> 4) * 10 : mantissa / 10;
      for (exponent += step > 0 ? 4 : 0; mantissa >> 127 == 0; --exponent) mantissa <<= 1;
    }
  }
  return powers;
}();

// Appends up to eight digits at p to `digits`, and returns how many there were.
inline int take_eight(const char* p, uint64_t& digits) {
  static constexpr uint32_t kScales[] = {1,      10,      100,      1000,     10000,
                                         100000, 1000000, 10000000, 100000000};
  constexpr uint64_t kEach = 0x0101010101010101;
  uint64_t word = 0;
  std::memcpy(&word, p, 8);
  word ^= '0' * kEach;
  const int count = std::countr_zero(((word + 0x76 * kEach) | word) & (0x80 * kEach)) / 8;
  // In two halves, because a shift by 64 is undefined.
  word = word << (32 - 4 * count) << (32 - 4 * count);
  word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF;
  word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF;
  digits = digits * kScales[count] + static_cast<uint32_t>(word * 10000 + (word >> 32));
  return count;
}

// The bits of digits · 10^exponent. The product's upper half is less than 3 too small, so only
// one that is this close to halfway between two doubles is declined.
inline bool scale(uint64_t digits, int exponent, uint64_t& bits) {
  const Power power = kPowersOfTen[kMostExponent + exponent];
  const int zeros = std::countl_zero(digits);
  uint64_t upper = static_cast<uint64_t>(Wide{digits << zeros} * power.mantissa >> 64);
  const int carry = static_cast<int>(upper >> 63);
  upper <<= 1 - carry;
  if ((upper & 0x7FF) - (0x400 - 6) <= 6) return false;
  // The leading one of the mantissa, and a carry out of it, add to the exponent.
  bits = (static_cast<uint64_t>(1085 + power.exponent - zeros + carry) << 52) +
         (((upper >> 10) + 1) >> 1);
  return true;
}

}  // namespace detail

struct Quick {
  const char* end;
  double value;
  char mark;         // the decimal mark that it has, or 0
  bool could_group;  // like 1.234
};

// Reads a number of up to 19 digits, whose decimal mark is either of two.
[[gnu::always_inline]] inline bool read_quickly(const char* p, char mark, char other,
                                                Quick& number) {
  const bool is_negative = *p == '-';
  p += is_negative ? 1 : 0;
  const char* first = p;
  if (!is_digit(*p)) return false;
  uint64_t digits = *p++ - '0';
  if (is_digit(*p)) {
    const int count = detail::take_eight(p, digits);
    p += count == 8 ? 8 + detail::take_eight(p + 8, digits) : count;
  }
  const ptrdiff_t whole = p - first;
  int places = 0;
  number.mark = 0;
  if (*p == mark || *p == other) {
    number.mark = *p++;
    places = detail::take_eight(p, digits);
    if (places == 8) {
      const int more = detail::take_eight(p + 8, digits);
      places += more + (more == 8 ? detail::take_eight(p + 16, digits) : 0);
    }
    p += places;
    // Zeros before the first other digit cannot overflow.
    if (whole + places > 19 &&
        Text(first, p).find_first_not_of("0.,") < static_cast<size_t>(p - first - 19))
      return false;
  } else if (digits >> 53 != 0) {
    return false;
  }
  number.could_group = (places == 3) & (whole <= 3) & (*first != '0');
  int exponent = -places;
  if ((*p | 0x20) == 'e') {
    const bool is_small = p[1] == '-';
    p += is_small || p[1] == '+' ? 2 : 1;
    uint64_t size = 0;
    const int count = detail::take_eight(p, size);
    if (count == 0 || size > detail::kMostExponent - 24) return false;
    p += count;
    exponent += is_small ? -static_cast<int>(size) : static_cast<int>(size);
    number.could_group = false;
  }
  uint64_t bits = 0;
  if (digits != 0 && !detail::scale(digits, exponent, bits)) return false;
  number.value = std::bit_cast<double>(bits | static_cast<uint64_t>(is_negative) << 63);
  number.end = p;
  return true;
}

}  // namespace corvec::io
