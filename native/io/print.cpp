#include "io/print.h"

#include <charconv>
#include <cmath>
#include <string_view>

#include "runtime/parallel.h"

namespace corvec::io {
namespace {

// A 64-bit integer in radix 2, with its sign, brackets and separator.
constexpr size_t kLongest = 72;

template <class T>
char* print_number(char* p, T value, const Style& style, bool is_index) {
  char* end = p + kLongest;
  if constexpr (std::is_integral_v<T>) {
    return std::to_chars(p, end, value, style.radix).ptr;
  } else {
    if (!std::isfinite(value))
      return std::ranges::copy(
                 std::string_view(std::isnan(value) ? "NaN" : (value < 0 ? "-Inf" : "Inf")), p)
          .out;
    if (is_index && std::abs(value) < 1e18)
      return std::to_chars(p, end, static_cast<int64_t>(value)).ptr;
    end = (style.precision == 0
               ? std::to_chars(p, end, value)
               : std::to_chars(p, end, value, std::chars_format::general, style.precision))
              .ptr;
    if (style.decimal != '.') std::replace(p, end, '.', style.decimal);
    return end;
  }
}

template <class T>
size_t print_block(std::span<T> numbers, size_t column, const Style& style, char* start) {
  char* p = start;
  for (const T value : numbers) {
    const bool opens = style.as_pairs && column % 2 == 0;
    if (opens) *p++ = '(';
    p = print_number(p, value, style, column < style.integers);
    if (style.as_pairs) *p++ = opens ? ',' : ')';
    if (++column == style.per_line) column = 0;
    *p++ = column == 0 ? '\n' : style.delimiter;
  }
  return p - start;
}

}  // namespace

Buffer<uint8_t> print_numbers(const AnyArray& numbers, const Style& style) {
  const Blocks blocks(numbers.size, 1024);
  std::vector<std::string> parts(blocks.count());
  parallel_for(blocks.count(), [&](size_t k) {
    Buffer<char> room((blocks.end(k) - blocks.begin(k)) * kLongest);
    numbers.slice(blocks.begin(k), room.size() / kLongest).visit([&](auto block) {
      parts[k].assign(room.data(),
                      print_block(block, (style.column + blocks.begin(k)) % style.per_line, style,
                                  room.data()));
    });
  });
  size_t total = 0;
  for (const std::string& part : parts) total += part.size();
  Buffer<uint8_t> text(total);
  auto* p = reinterpret_cast<char*>(text.data());
  for (const std::string& part : parts) p = std::ranges::copy(part, p).out;
  return text;
}

}  // namespace corvec::io
