#pragma once

#include <cstdint>
#include <span>

#include "io/cell.h"
#include "runtime/memory.h"

namespace corvec::io {

struct Dialect {
  char delimiter;  // ' ' stands for any run of blanks
  Text comment;    // what starts a comment line; "auto" takes the usual marks, and "" none
  CellRules rules;
};

// The first records, for lib/io/layout.ts to make sense of. Each is its start, its end and its
// number of cells, followed by each cell's start, end and kind.
Buffer<int32_t> sample_records(Text text, size_t start, const Dialect& dialect, size_t most);

struct Columns {
  std::span<const int32_t> targets;  // each cell's column in the result, or -1
  size_t required;                   // the fewest cells that a record may have
  size_t width;                      // of the result
};

inline constexpr size_t kCountedKinds = static_cast<size_t>(Cell::missing);

// For each column and each kind up to text: how many cells there are, and where the first one is.
struct Census {
  size_t rows = 0;
  Buffer<int32_t> counts;
  Buffer<int32_t> firsts;
};

// The most rows that parse_table can find.
size_t most_rows(Text body, const Columns& columns);

Census parse_table(Text text, size_t start, const Dialect& dialect, const Columns& columns,
                   std::span<double> out);

}  // namespace corvec::io
