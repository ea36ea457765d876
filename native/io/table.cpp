#include "io/table.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <exception>
#include <mutex>
#include <numeric>

#include "runtime/parallel.h"

namespace corvec::io {
namespace {

struct OpenQuote {
  const char* place;
};

// Walks through records and their cells.
class Cursor {
 public:
  Cursor(Text text, const Dialect& dialect)
      : p(text.data()), end_(p + text.size()), dialect_(dialect) {}

  bool next_record() {
    for (; p < end_; p = is_line_end(*p) ? p + 1 : find_line_end(p, end_)) {
      const char* first = skip_padding(p);
      if (first < end_ && !is_line_end(*first) && !is_comment(first)) return true;
    }
    return false;
  }

  // The way through most cells: a number with nothing around it.
  bool try_plain_number(Text& cell, double& value) {
    const char* first = dialect_.delimiter == ' ' ? skip_padding(p) : p;
    const auto [stop, error] = std::from_chars(first, end_, value);
    if (error != std::errc() || (stop < end_ && *stop != dialect_.delimiter && !is_line_end(*stop)))
      return false;
    cell = {first, stop};
    p = stop;
    return true;
  }

  Text take_cell() {
    p = skip_padding(p);
    const char* first = p;
    const bool is_quoted = p < end_ && *p == '"';
    if (is_quoted) skip_quoted();
    const char* closed = p;
    while (!is_cell_end(p)) ++p;
    const bool is_enclosed = is_quoted && skip_blanks(closed, p) == p;
    return is_enclosed ? trimmed(first + 1, closed - 1) : trimmed(first, p);
  }

  bool next_cell() {
    if (dialect_.delimiter != ' ') return p < end_ && *p == dialect_.delimiter && (++p, true);
    p = skip_padding(p);
    if (is_comment(p) && *p != '%') p = find_line_end(p, end_);
    return p < end_ && !is_line_end(*p);
  }

  const char* p;

 private:
  const char* skip_padding(const char* q) const {
    while (q < end_ && (*q == ' ' || (*q == '\t' && dialect_.delimiter != '\t'))) ++q;
    return q;
  }

  bool is_cell_end(const char* q) const {
    return q == end_ || *q == dialect_.delimiter || is_line_end(*q) ||
           (*q == '\t' && dialect_.delimiter == ' ');
  }

  void skip_quoted() {
    const char* opening = p;
    do {
      p = std::find(p + 1, end_, '"');
      if (p == end_) throw OpenQuote{opening};
    } while (++p < end_ && *p == '"');
  }

  static Text trimmed(const char* first, const char* last) {
    first = skip_blanks(first, last);
    while (last > first && (last[-1] == ' ' || last[-1] == '\t' || last[-1] == '\0')) --last;
    if (Text(first, last).ends_with("\xC2\xA0")) last -= 2;
    return {first, last};
  }

  bool is_comment(const char* q) const {
    if (dialect_.comment != "auto")
      return !dialect_.comment.empty() && Text(q, end_).starts_with(dialect_.comment);
    if (!starts_comment(q, end_)) return false;
    // In "#ff0000,3" or "#,name" the mark belongs to a cell.
    const Text line(q, find_line_end(q, end_));
    const size_t cut = line.find(dialect_.delimiter);
    if (dialect_.delimiter == ' ' || cut == Text::npos ||
        line.substr(0, cut).find(' ') != Text::npos)
      return true;
    const auto opens_number = [&](char a, char b) {
      return a == dialect_.delimiter && (is_digit(b) || b == '-');
    };
    return cut > 1 && std::ranges::adjacent_find(line, opens_number) == line.end();
  }

  const char* end_;
  const Dialect& dialect_;
};

Census empty_census(size_t columns) {
  return {0, Buffer<int32_t>(columns * kCountedKinds, 0),
          Buffer<int32_t>(columns * kCountedKinds, INT32_MAX)};
}

struct Parser {
  Text text;
  const Dialect& dialect;
  const Columns& columns;

  [[noreturn]] void fail_ragged(const char* place, size_t cells) const {
    const bool is_short = cells < columns.required;
    fail("ERR_PARSE", describe_place(text, place), ": the row has ", is_short ? "" : "at least ",
         cells, " cells, but the table has ", columns.targets.size(),
         is_short
             ? "; the option fill pads short rows, and skipLines or skipFooter leaves lines out"
             : "; check the options delimiter and decimal, or leave lines out with skipLines or "
               "skipFooter");
  }

  // Returns whether the record holds anything.
  bool parse_record(Cursor& cursor, Census& census, double* row) const {
    const bool tries_plain = dialect.rules.decimal != ',' && dialect.rules.missing.empty();
    bool is_filled = false;
    size_t k = 0;
    do {
      Text cell;
      double value = 0;
      Cell kind = Cell::plain;
      const bool is_inside = k < columns.targets.size();
      if (!tries_plain || !cursor.try_plain_number(cell, value)) {
        kind = read_cell(cell = cursor.take_cell(), dialect.rules, value);
      } else if (is_inside && dialect.rules.decimal == 0 &&
                 census.counts[k * kCountedKinds + static_cast<size_t>(Cell::point)] == 0) {
        kind = kind_with_point(cell);
      }
      is_filled |= kind != Cell::empty;
      if (!is_inside && kind != Cell::empty) fail_ragged(cell.data(), k + 1);
      if (is_inside && row != nullptr && columns.targets[k] >= 0) row[columns.targets[k]] = value;
      const size_t slot = k++ * kCountedKinds + static_cast<size_t>(kind);
      if (kind < Cell::missing && census.counts[slot]++ == 0)
        census.firsts[slot] = static_cast<int32_t>(cell.data() - text.data());
    } while (cursor.next_cell());
    if (is_filled && k < columns.required) fail_ragged(cursor.p, k);
    for (; is_filled && row != nullptr && k < columns.targets.size(); ++k) {
      if (columns.targets[k] >= 0) row[columns.targets[k]] = NAN;
    }
    return is_filled;
  }

  Census parse(Text piece, size_t room, double* out) const {
    Census census = empty_census(columns.targets.size());
    for (Cursor cursor(piece, dialect); cursor.next_record();) {
      census.rows += parse_record(cursor, census,
                                  census.rows < room ? out + census.rows * columns.width : nullptr)
                         ? 1
                         : 0;
    }
    if (census.rows > room) fail("ERR_STATE", "the text changed while it was being read");
    return census;
  }
};

std::vector<Text> pieces_of(Text body, const Columns& columns) {
  return split_at_lines(body, (size_t{1} << 18) + 1024 * columns.targets.size());
}

// The first row of each piece, if none has a comment or a blank row.
std::vector<size_t> row_offsets(const std::vector<Text>& pieces, const Columns& columns) {
  std::vector<size_t> offsets(pieces.size() + 1);
  parallel_for(pieces.size(), [&](size_t k) {
    offsets[k + 1] = std::min(count_filled_lines(pieces[k]),
                              pieces[k].size() / std::max<size_t>(columns.required, 1) + 1);
  });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  return offsets;
}

}  // namespace

Buffer<int32_t> sample_records(Text text, size_t start, const Dialect& dialect, size_t most) {
  Buffer<int32_t> list;
  const auto offset = [&](const char* p) { return static_cast<int32_t>(p - text.data()); };
  Cursor cursor(text.substr(start), dialect);
  for (size_t count = 0;
       count < most && (count < 8 || list.size() < 1000000) && cursor.next_record();) {
    const size_t head = list.size();
    list.insert(list.end(), {offset(cursor.p), 0, 0});
    bool is_filled = false;
    try {
      do {
        double value = 0;
        const Text cell = cursor.take_cell();
        const Cell kind = read_cell(cell, dialect.rules, value);
        list.insert(list.end(), {offset(cell.data()), offset(cell.data() + cell.size()),
                                 static_cast<int32_t>(kind)});
        is_filled |= kind != Cell::empty;
        if (++list[head + 2] > 1 << 20)
          fail("ERR_TOO_LARGE", "a row has more than ", 1 << 20, " cells");
      } while (cursor.next_cell());
    } catch (const OpenQuote&) {
      is_filled = false;
    }
    list[head + 1] = offset(cursor.p);
    is_filled ? (void)++count : list.resize(head);
  }
  return list;
}

size_t most_rows(Text body, const Columns& columns) {
  return row_offsets(pieces_of(body, columns), columns).back();
}

// Pieces are parsed on the guess that no quoted cell spans two. If one does, there is one piece.
Census parse_table(Text text, size_t start, const Dialect& dialect, const Columns& columns,
                   std::span<double> out) try {
  const Parser parser{text, dialect, columns};
  const std::vector<Text> pieces = pieces_of(text.substr(start), columns);
  const std::vector<size_t> offsets = row_offsets(pieces, columns);
  if (offsets.back() * columns.width > out.size()) fail("ERR_DIMENSION", "out is too short");
  std::vector<Census> parts(pieces.size());
  std::vector<std::exception_ptr> errors(pieces.size());
  parallel_for(pieces.size(), [&](size_t k) {
    try {
      parts[k] = parser.parse(pieces[k], offsets[k + 1] - offsets[k],
                              out.data() + offsets[k] * columns.width);
    } catch (...) {
      errors[k] = std::current_exception();
    }
  });
  Census all = empty_census(columns.targets.size());
  for (size_t k = 0; k < parts.size(); ++k) {
    try {
      if (errors[k]) std::rethrow_exception(errors[k]);
    } catch (const OpenQuote&) {
      return parser.parse(text.substr(start), offsets.back(), out.data());
    }
    if (all.rows != offsets[k])
      std::copy_n(out.data() + offsets[k] * columns.width, parts[k].rows * columns.width,
                  out.data() + all.rows * columns.width);
    all.rows += parts[k].rows;
    for (size_t slot = 0; slot < all.counts.size(); ++slot) {
      all.counts[slot] += parts[k].counts[slot];
      all.firsts[slot] = std::min(all.firsts[slot], parts[k].firsts[slot]);
    }
  }
  return all;
} catch (const OpenQuote& quote) {
  fail("ERR_PARSE", describe_place(text, quote.place), ": the quote is never closed");
}

}  // namespace corvec::io
