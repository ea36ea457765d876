#pragma once

#include <cstdint>
#include <span>

#include "io/text.h"
#include "runtime/array.h"
#include "runtime/memory.h"

// Numbers between whitespace.
namespace corvec::io {

enum class Syntax {
  words,       // one stray character may follow each number
  pairs,       // complex numbers, all or none of them in brackets
  punctuated,  // commas and brackets count as blanks
};

struct Scan {
  Type type;
  Syntax syntax;
  size_t limit;  // stops after this many numbers, or SIZE_MAX
  int radix;
  char decimal;
  bool wraps;     // lets integers wrap instead of overflowing
  bool by_lines;  // requires every line to hold as many numbers as the first
  bool is_exact;  // refuses an integer that a double would round
};

struct Scanned {
  Buffer<uint8_t> bytes;
  size_t end = 0;
  size_t per_line = 0;
};

Scanned scan_numbers(Text text, size_t start, const Scan& scan);

// Lines of a row, a column and up to two values, as in a Matrix Market file.
struct Entries {
  size_t rows;
  size_t cols;
  size_t base;    // the number of the first row and column
  bool is_exact;  // refuses an integer that a double would round
  std::span<int32_t> i;
  std::span<int32_t> j;
  std::span<double> real;  // empty for a pattern
  std::span<double> imag;
};

// Reads as many entries as there is room for, and returns where they end.
size_t scan_entries(Text text, size_t start, const Entries& entries);

}  // namespace corvec::io
