#include "io/cell.h"

#include <algorithm>
#include <cmath>

namespace corvec::io {
namespace {

constexpr Text kMissing[] = {"NA",      "N/A",          "n/a",          "na",    "n.a.",    "<NA>",
                             "null",    "NULL",         "None",         "-",     "--",      "?",
                             ".",       "\xE2\x80\x93", "\xE2\x80\x94", "#N/A",  "#DIV/0!", "#NUM!",
                             "#VALUE!", "#REF!",        "#NAME?",       "#NULL!"};

size_t separator_at(const char* p, const char* end, char decimal) {
  if (p == end || *p == '\t') return 0;
  if (*p == (decimal == '.' ? ',' : '.') || *p == '\'') return 1;
  return Text(p, end - p).starts_with("\xE2\x80\x99") ? 3 : blank_at(p, end);
}

// Groups have three digits; in the Indian manner, all but the last have two.
bool read_grouped(Text cell, char decimal, double& value) {
  const char* p = cell.data();
  const char* end = p + cell.size();
  std::string plain = read_sign(p, end) ? "-" : "";
  const char* stop = std::find_if_not(p, end, is_digit);
  if (stop == p || stop - p > 3 || *p == '0') return false;
  plain.append(p, stop);
  const Text separator(stop, separator_at(stop, end, decimal));
  ptrdiff_t last = 0;
  while (!separator.empty() && Text(stop, end - stop).starts_with(separator)) {
    p = stop + separator.size();
    stop = std::find_if_not(p, end, is_digit);
    if (stop - p != 3 && (stop - p != 2 || last == 3 || separator != ",")) return false;
    last = stop - p;
    plain.append(p, stop);
  }
  if (last != 3) return false;
  plain.append(stop, end);
  p = plain.data();
  return read_real(p, plain.data() + plain.size(), value, decimal) &&
         p == plain.data() + plain.size();
}

enum class Reading { none, simple, grouped };

Reading read_with(Text cell, char decimal, double& value) {
  const char* p = cell.data();
  if (read_real(p, cell.data() + cell.size(), value, decimal) && p == cell.data() + cell.size())
    return Reading::simple;
  return read_grouped(cell, decimal, value) ? Reading::grouped : Reading::none;
}

Cell read_number(Text cell, char decimal, double& value) {
  if (decimal != 0)
    return read_with(cell, decimal, value) != Reading::none ? Cell::plain : Cell::text;
  double other = 0;
  const Reading with_point = read_with(cell, '.', value);
  const Reading with_comma = read_with(cell, ',', other);
  if (with_comma == Reading::none) return with_point == Reading::none ? Cell::text : Cell::point;
  if (with_point == with_comma) return Cell::plain;
  if (with_point == Reading::simple) return Cell::unsure_point;
  value = other;
  return with_point == Reading::none ? Cell::comma : Cell::unsure_comma;
}

}  // namespace

Cell read_cell(Text cell, const CellRules& rules, double& value) {
  Cell kind = Cell::missing;
  if (cell.empty()) {
    kind = Cell::empty;
  } else if (std::ranges::find(rules.missing, cell) == rules.missing.end()) {
    kind = read_number(cell, rules.decimal, value);
    if (kind == Cell::text && std::ranges::find(kMissing, cell) != std::end(kMissing))
      kind = Cell::missing;
  }
  if (kind >= Cell::text) value = NAN;
  return kind;
}

Cell kind_with_point(Text number) {
  if (number[0] == '-') number.remove_prefix(1);
  const size_t point = number.find('.');
  if (point == Text::npos) return Cell::plain;
  const bool could_group = point >= 1 && point <= 3 && number[0] != '0' &&
                           number.size() == point + 4 && is_digit(number[point + 1]) &&
                           is_digit(number[point + 2]);
  return could_group ? Cell::unsure_point : Cell::point;
}

}  // namespace corvec::io
