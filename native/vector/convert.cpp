#include "vector/convert.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "runtime/parallel.h"

namespace corvec::vector {
namespace {

constexpr size_t kGrain = 32768;

template <class To, class From>
bool fits(From value) {
  using Limits = std::numeric_limits<To>;
  if constexpr (std::is_floating_point_v<To>) {
    return true;
  } else if constexpr (std::is_integral_v<From>) {
    return std::in_range<To>(value);
  } else {
    // Both bounds are exact in floating point; the greatest integer itself may not be.
    constexpr auto low = static_cast<From>(Limits::min());
    constexpr From end = 2 * static_cast<From>(Limits::max() / 2 + 1);  // NOLINT(*integer-division)
    return value - low > -1 && value < end;
  }
}

template <class To, class From>
To saturate(From value) {
  if (fits<To>(value)) return static_cast<To>(value);
  if (value > 0) return std::numeric_limits<To>::max();
  return value == value ? std::numeric_limits<To>::min() : 0;  // NOLINT(misc-redundant-expression)
}

}  // namespace

void convert_block(const AnyArray& from, const AnyArray& to) {
  from.visit([&]<class From>(std::span<From> source) {
    to.visit([&]<class To>(std::span<To> target) {
      std::transform(source.begin(), source.end(), target.begin(),
                     [](From v) { return saturate<To>(v); });
    });
  });
}

void convert(const AnyArray& from, const AnyArray& to) {
  parallel_ranges(from.size, kGrain, [&](size_t begin, size_t end) {
    convert_block(from.slice(begin, end - begin), to.slice(begin, end - begin));
  });
}

size_t find_out_of_range(const AnyArray& array, Type type) {
  return array.visit([&]<class From>(std::span<From> x) {
    return with_type(type, [&]<class To>(To) -> size_t {
      return std::find_if_not(x.begin(), x.end(), [](From v) { return fits<To>(v); }) - x.begin();
    });
  });
}

}  // namespace corvec::vector
