#include "io/table.h"

#include <cmath>
#include <exception>
#include <numeric>

#include "io/date.h"
#include "io/decimal.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"

namespace corvec::io {
namespace {

constexpr size_t kListedComments = 100;

constexpr int32_t bit(Cell kind) { return 1 << static_cast<int>(kind); }

// Where rows go, or how many cells of each sort a row has.
template <class Numbers, class Spans>
struct Sorted {
  Numbers numbers;
  Numbers dates;
  Spans spans;
};

using Widths = Sorted<size_t, size_t>;
using Places = Sorted<double*, Span*>;

Widths widths_of(std::span<const Role> roles) {
  const auto count = [&](Role role) {
    return static_cast<size_t>(std::ranges::count(roles, role));
  };
  const size_t numbers = count(Role::number), spans = count(Role::text);
  return {numbers, roles.size() - numbers - spans - count(Role::counted), spans};
}

Places row_at(const Places& first, const Widths& widths, size_t row) {
  return {first.numbers + row * widths.numbers, first.dates + row * widths.dates,
          first.spans + row * widths.spans};
}

// Room for a row that is not kept.
struct SpareRow {
  explicit SpareRow(const Widths& widths)
      : values(widths.numbers + widths.dates), spans(widths.spans) {}
  Places places() { return {values.data(), values.data(), spans.data()}; }

  Buffer<double> values;
  Buffer<Span> spans;
};

struct Found {
  size_t offset;
  size_t column;
};

struct Part {
  Lines lines;
  Buffer<Tally> tallies;
  std::exception_ptr error;
};

class Parser {
 public:
  explicit Parser(const Body& body, std::span<const int32_t> wanted = {})
      : body_(body), rules_(body.dialect.rules), widths_(widths_of(body.roles)), wanted_(wanted) {
    const bool hides_numbers = std::ranges::any_of(rules_.missing, [](Text word) {
      return word.substr(0, 2).find_first_of("0123456789") != Text::npos;
    });
    if (wanted.empty() && !hides_numbers && body.text.size() > kLookAhead)
      quick_size_ = body.text.size() - kLookAhead;
  }

  // Keeps up to `room` rows. With `stops`, a record whose quote is open ends the piece.
  Part parse(Text piece, size_t room, const Places& out, bool stops) const {
    Part part{{}, Buffer<Tally>(body_.roles.size(), Tally{}), nullptr};
    Lines& lines = part.lines;
    Cursor cursor(piece, body_.dialect);
    SpareRow spare(widths_);
    for (; cursor.p < cursor.end; cursor.p = skip_line_end(cursor.p, cursor.end)) {
      if (!is_digit(*cursor.p) && skip_unless_record(cursor, lines)) continue;
      const char* start = cursor.p;
      cursor.quoted_lines = 0;
      try {
        const Places row = lines.rows < room ? row_at(out, widths_, lines.rows) : spare.places();
        const bool is_filled = parse_record(cursor, part.tallies.data(), row);
        lines.rows += is_filled ? 1 : 0;
        (is_filled ? lines.data : lines.blanks) += 1 + cursor.quoted_lines;
      } catch (const OpenQuote& quote) {
        if (!stops || !quote.may_close) throw;
        cursor.p = start;
        break;
      }
    }
    lines.end = offset(cursor.p);
    return part;
  }

 private:
  size_t offset(const char* p) const { return p - body_.text.data(); }

  // Moves to the end of a blank line or a comment, and returns whether it was one.
  bool skip_unless_record(Cursor& cursor, Lines& lines) const {
    const char* first = cursor.skip_padding(cursor.p);
    if (first == cursor.end || is_line_end(*first)) {
      cursor.p = first;
      ++lines.blanks;
      return true;
    }
    if (!cursor.is_marked(first)) return false;
    const Text line(first, find_line_end(first, cursor.end));
    if (cursor.is_mark_in_cell(line)) return false;
    if (body_.dialect.guesses_comments() && is_row(line)) {
      if (line.starts_with("% ")) lines.percent_row = std::min(lines.percent_row, offset(first));
      return false;
    }
    if (lines.comments++ < kListedComments)
      lines.comment_starts.push_back(static_cast<int32_t>(offset(first)));
    lines.has_percent_comment |= *first == '%';
    cursor.p = first + line.size();
    return true;
  }

  // Whether a line that starts like a comment has the shape of the rows around it.
  bool is_row(Text line) const {
    const bool by_blanks = body_.dialect.delimiter == ' ';
    Cursor cursor(line, body_.dialect);
    const Text label = cursor.take_cell().text;
    size_t count = 1, filled = 1, values = 0, marks = 0;
    for (; cursor.next_cell(); ++count) {
      Text cell;
      try {
        cell = cursor.take_cell().bare();
      } catch (const OpenQuote&) {
        return false;
      }
      double value = 0;
      const Cell kind = read_cell(cell, rules_, value);
      values += kind != Cell::text ? 1 : 0;
      marks += cell.starts_with('#') ? 1 : 0;
      if (kind != Cell::empty) filled = count + 1;
    }
    const size_t width = body_.roles.size();
    if (filled > width || count < std::max(body_.required, std::min<size_t>(width, 2)))
      return false;
    const size_t after = label.find_first_not_of("#%/`");
    const bool stands_apart = after == Text::npos || label[after] == ' ';
    // Unless the first column is text, only a row of a spreadsheet's errors can start so.
    if (!body_.has_labels) return !stands_apart && marks > 0 && marks + 1 == count;
    if (by_blanks ? stands_apart || values == 0 : stands_apart && values == 0) return false;
    if (line[0] == '%' || line.starts_with("# of ") || (!by_blanks && !stands_apart)) return true;
    fail("ERR_AMBIGUOUS", describe_place(body_.text, line.data()),
         ": this line may be a row or a comment; the option comment ('' or its mark) settles it");
  }

  [[noreturn]] void fail_ragged(const char* place, size_t cells) const {
    const bool is_short = cells < body_.required;
    fail("ERR_PARSE", describe_place(body_.text, place), ": the row has ",
         is_short ? "" : "at least ", cells, " cells, but the table has ", body_.roles.size(),
         is_short
             ? "; the option fill pads short rows, and skipLines or skipFooter leaves lines out"
             : "; check the options delimiter and decimal, or leave lines out with skipLines or "
               "skipFooter");
  }

  // Returns the bits that the cell adds to its column's tally.
  int32_t read_day(Text cell, Role role, double& value) const {
    value = NAN;
    if (cell.empty()) return bit(Cell::empty);
    if (is_missing(cell, rules_)) return bit(Cell::missing);
    DateReadings times;
    if (!read_date(cell, times))
      return bit(cell == "NaN" || cell == "nan" ? Cell::missing : Cell::text);
    int32_t bits = bit(Cell::date);
    for (int k = 2; k >= 0; --k) {
      if (std::isnan(times[k])) {
        bits |= 1 << (kFirstOrderBit + k);
        continue;
      }
      if (!std::isnan(value) && value != times[k]) bits |= 1 << (kFirstOrderBit + 3);
      value = times[k];
    }
    if (role != Role::date) value = times[static_cast<int>(role) - static_cast<int>(Role::dmy)];
    return bits;
  }

  // Any cell, the slow way. Returns whether it holds anything.
  bool store(const RawCell& raw, size_t column, Tally& tally, Places& row) const {
    const Role role = body_.roles[column];
    if (role == Role::text) {
      *row.spans++ = {static_cast<uint32_t>(offset(raw.text.data())),
                      static_cast<uint32_t>(raw.text.size()), raw.is_quoted ? 1U : 0U};
      return raw.is_quoted || !raw.text.empty();
    }
    const Text cell = raw.bare();
    int32_t bits = 0;
    if (role >= Role::date) {
      bits = read_day(cell, role, *row.dates++);
    } else {
      double value = 0;
      const Cell kind = read_cell(cell, rules_, value);
      if (role == Role::number) *row.numbers++ = value;
      tally.numbers += kind < Cell::text && kind != Cell::bare_exponent ? 1 : 0;
      tally.texts += kind == Cell::text ? 1 : 0;
      bits = bit(kind);
    }
    tally.seen |= bits;
    if (!wanted_.empty() && (wanted_[column] & bits) != 0) throw Found{offset(cell.data()), column};
    // pandas writes a lone missing value as "", to tell it from a blank line.
    return !cell.empty() || (raw.is_quoted && body_.roles.size() == 1);
  }

  // Takes a run of numbers with nothing around them, from cell k on, and returns where it stopped.
  // That is at the start of a cell, or else at the line's end with `is_done` set.
  [[gnu::noinline]] const char* take_numbers(const char* p, const char* end, size_t& column,
                                             Tally* tallies, double*& numbers,
                                             bool& is_done) const {
    const char delimiter = body_.dialect.delimiter;
    const char mark = rules_.decimal != 0 ? rules_.decimal : '.';
    const char other = rules_.decimal != 0 || delimiter == ',' ? mark : ',';
    if (mark == delimiter) return p;
    const char* limit = std::min(end, body_.text.data() + quick_size_);
    const Role* roles = body_.roles.data();
    const size_t width = body_.roles.size();
    double* out = numbers;
    size_t k = column;
    while (k < width && roles[k] <= Role::number) {
      const char* first = p;
      while (first < limit && *first == ' ') ++first;
      Quick number;
      if (first >= limit || !read_quickly(first, mark, other, number)) break;
      const bool goes_on = *number.end == delimiter;
      if (!goes_on && !is_line_end(*number.end)) break;
      if (roles[k] == Role::number) *out++ = number.value;
      Tally& tally = tallies[k++];
      ++tally.numbers;
      // One sure point says all that any other could.
      if (number.mark != '.' || (tally.seen & bit(Cell::point)) == 0) {
        const int32_t sure = number.mark == ',' ? bit(Cell::comma) : bit(Cell::point);
        static_assert(bit(Cell::point) << 2 == bit(Cell::unsure_point));
        tally.seen |= number.mark == 0 ? bit(Cell::plain) : sure << (number.could_group ? 2 : 0);
      }
      p = number.end;
      if (!goes_on) {
        is_done = true;
        break;
      }
      ++p;
    }
    column = k;
    numbers = out;
    return p;
  }

  // Returns whether the record holds anything.
  bool parse_record(Cursor& cursor, Tally* tallies, Places row) const {
    const size_t width = body_.roles.size();
    bool is_filled = false;
    size_t k = 0;
    do {
      if (k < width && body_.roles[k] <= Role::number) {
        const size_t before = k;
        bool is_done = false;
        cursor.p = take_numbers(cursor.p, cursor.end, k, tallies, row.numbers, is_done);
        is_filled |= k > before;
        // After a blank, the line may end without another cell.
        if (is_done || (k > before && body_.dialect.delimiter == ' ' && !cursor.next_cell())) break;
      }
      const RawCell cell = cursor.take_cell();
      if (k < width) {
        is_filled |= store(cell, k, tallies[k], row);
      } else if (!cell.bare().empty()) {
        fail_ragged(cell.text.data(), k + 1);
      }
      ++k;
    } while (cursor.next_cell());
    if (is_filled && k < body_.required) fail_ragged(cursor.p, k);
    for (; is_filled && k < width; ++k) store({{cursor.p, 0}, false}, k, tallies[k], row);
    return is_filled;
  }

  const Body& body_;
  const CellRules& rules_;
  Widths widths_;
  std::span<const int32_t> wanted_;
  size_t quick_size_ = 0;  // how much of the text read_quickly may start in
};

// Whole lines. Each piece has its own tallies, so the pieces grow with the table's width.
std::vector<Text> pieces_of(const Body& body) {
  const size_t size = (size_t{1} << 18) + 64 * body.roles.size();
  const char* end = body.text.data() + body.text.size();
  std::vector<Text> pieces;
  for (const char* p = body.text.data() + body.start; p < end; p += pieces.back().size()) {
    const char* cut = find_line_end(p + std::min<size_t>(size, end - p), end);
    pieces.emplace_back(p, skip_line_end(cut, end));
  }
  return pieces;
}

void append(Parsed& all, const Part& part) {
  Lines& lines = all.lines;
  lines.rows += part.lines.rows;
  lines.data += part.lines.data;
  lines.comments += part.lines.comments;
  lines.blanks += part.lines.blanks;
  lines.end = part.lines.end;
  lines.percent_row = std::min(lines.percent_row, part.lines.percent_row);
  lines.has_percent_comment |= part.lines.has_percent_comment;
  for (const int32_t start : part.lines.comment_starts) {
    if (lines.comment_starts.size() < kListedComments) lines.comment_starts.push_back(start);
  }
  for (size_t k = 0; k < all.tallies.size(); ++k) {
    all.tallies[k].numbers += part.tallies[k].numbers;
    all.tallies[k].texts += part.tallies[k].texts;
    all.tallies[k].seen |= part.tallies[k].seen;
  }
}

[[noreturn]] void fail_quote(const Body& body, const OpenQuote& quote) {
  fail("ERR_PARSE", describe_place(body.text, quote.place), ": the quote is never closed");
}

// A piece that starts inside a quoted cell has gone wrong, and so has the one before it.
bool ends_in_quote(const Part& part) try {
  if (part.error) std::rethrow_exception(part.error);
  return false;
} catch (const OpenQuote&) {
  return true;
}

}  // namespace

Buffer<int32_t> count_rows(const Body& body) {
  const std::vector<Text> pieces = pieces_of(body);
  Buffer<int32_t> rooms(pieces.size());
  parallel_for(pieces.size(), [&](size_t k) {
    const size_t most = pieces[k].size() / std::max<size_t>(body.required, 1) + 1;
    rooms[k] = static_cast<int32_t>(std::min(count_filled_lines(pieces[k]), most));
  });
  return rooms;
}

// Pieces are parsed on the guess that no quoted cell spans two. From one that does, the rest is
// one.
Parsed parse_table(const Body& body, std::span<const int32_t> rooms, std::span<double> numbers,
                   std::span<double> dates) try {
  const std::vector<Text> pieces = pieces_of(body);
  if (rooms.size() != pieces.size()) fail("ERR_STATE", "the text changed while it was being read");
  std::vector<size_t> offsets(pieces.size() + 1);
  for (size_t k = 0; k < pieces.size(); ++k)
    offsets[k + 1] = offsets[k] + std::min<size_t>(rooms[k], pieces[k].size());
  const Widths widths = widths_of(body.roles);
  const size_t most = offsets.back();
  if (most * widths.numbers > numbers.size() || most * widths.dates > dates.size())
    fail("ERR_DIMENSION", "numbers or dates is too short");
  if (most * widths.spans > INT32_MAX)
    fail("ERR_TOO_LARGE", "the table has too many cells of text");
  Buffer<Span> spans(most * widths.spans);
  const Places out{numbers.data(), dates.data(), spans.data()};

  const Parser parser(body);
  std::vector<Part> parts(pieces.size());
  parallel_for(pieces.size(), [&](size_t k) {
    jobs::stop_if_cancelled();
    try {
      parts[k] = parser.parse(pieces[k], offsets[k + 1] - offsets[k],
                              row_at(out, widths, offsets[k]), false);
    } catch (...) {
      parts[k].error = std::current_exception();
    }
  });

  Parsed all{{}, Buffer<Tally>(body.roles.size(), Tally{}), {}};
  all.lines.end = body.start;
  for (size_t k = 0; k < parts.size(); ++k) {
    const bool is_last = ends_in_quote(parts[k]);
    const size_t room = (is_last ? most : offsets[k + 1]) - offsets[k];
    const Places from = row_at(out, widths, offsets[k]);
    if (is_last)
      parts[k] = parser.parse(body.text.substr(all.lines.end), room, from, body.is_partial);
    const size_t rows = parts[k].lines.rows;
    if (rows > room) fail("ERR_STATE", "the text changed while it was being read");
    if (all.lines.rows != offsets[k]) {
      const Places to = row_at(out, widths, all.lines.rows);
      std::copy(from.numbers, from.numbers + rows * widths.numbers, to.numbers);
      std::copy(from.dates, from.dates + rows * widths.dates, to.dates);
      std::copy(from.spans, from.spans + rows * widths.spans, to.spans);
    }
    append(all, parts[k]);
    if (is_last) break;
  }
  all.words = collect_words(body.text, std::span(spans).first(all.lines.rows * widths.spans));
  return all;
} catch (const OpenQuote& quote) {
  fail_quote(body, quote);
}

std::pair<size_t, size_t> find_cell(const Body& body, std::span<const int32_t> wanted) try {
  Parser(body, wanted).parse(body.text.substr(body.start), 0, {}, body.is_partial);
  return {body.start, 0};
} catch (const Found& found) {
  return {found.offset, found.column};
} catch (const OpenQuote& quote) {
  fail_quote(body, quote);
}

}  // namespace corvec::io
