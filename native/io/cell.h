#pragma once

#include "io/text.h"

namespace corvec::io {

// What a table's cell holds. lib/io/cells.ts has these too.
enum class Cell {
  plain,         // a number that says nothing about the decimal mark
  point,         // one that needs a decimal point
  comma,         // one that needs a decimal comma
  unsure_point,  // like 1.234
  unsure_comma,  // like 1,234
  text,
  missing,
  empty
};

struct CellRules {
  char decimal;  // 0 if it is not known: an unsure mark is then read as the decimal one
  std::vector<Text> missing;
};

// `cell` has no quotes or blanks around it. Anything but a number gives NaN.
Cell read_cell(Text cell, const CellRules& rules, double& value);

// The kind of an ordinary number with at most a decimal point.
Cell kind_with_point(Text number);

}  // namespace corvec::io
