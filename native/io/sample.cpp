#include "io/sample.h"

#include <cmath>

#include "io/date.h"

namespace corvec::io {
namespace {

// These bound the sample of a table of any shape.
constexpr size_t kListedCells = 128;
constexpr size_t kSampleBytes = size_t{1} << 20;
constexpr size_t kRecordsPastBytes = 4;

class Sampler {
 public:
  Sampler(Text text, const Dialect& dialect) : text_(text), dialect_(dialect) {}

  // Lists the record at the cursor, and returns whether it holds anything.
  bool add(Cursor& cursor, bool is_comment) {
    const size_t head = list.size();
    const char* start = cursor.p;
    list.resize(head + 6);
    size_t count = 0, filled = 0;
    do {
      const RawCell cell = take(cursor);
      if (count++ < kListedCells) add_cell(cell);
      if (!cell.bare().empty()) filled = count;
    } while (cursor.next_cell());
    const size_t fields[] = {offset(start), offset(cursor.p), is_comment ? 1U : 0U,
                             count,         filled,           std::min(count, kListedCells)};
    std::ranges::copy(fields, list.data() + head);
    if (filled == 0) list.resize(head);
    return filled > 0;
  }

  Buffer<double> list;

 private:
  size_t offset(const char* p) const { return p - text_.data(); }

  // An open quote may only mean that this is the wrong dialect, or a title.
  static RawCell take(Cursor& cursor) try {
    return cursor.take_cell();
  } catch (const OpenQuote& quote) {
    cursor.p = find_line_end(quote.place, cursor.end);
    return {{quote.place, cursor.p}, false};
  }

  void add_cell(const RawCell& raw) {
    const Text cell = raw.bare();
    double value = NAN;
    Cell kind = read_cell(cell, dialect_.rules, value);
    if (DateReadings times; kind == Cell::text && read_date(cell, times)) kind = Cell::date;
    list.insert(list.end(), {static_cast<double>(offset(cell.data())),
                             static_cast<double>(offset(cell.data()) + cell.size()),
                             static_cast<double>(kind), raw.is_quoted ? 1.0 : 0.0, value,
                             static_cast<double>(std::ranges::count_if(cell, is_digit))});
  }

  Text text_;
  const Dialect& dialect_;
};

}  // namespace

Buffer<double> sample_records(Text text, size_t start, const Dialect& dialect, size_t most) {
  Sampler sampler(text, dialect);
  size_t records = 0, comments = 0, bytes = 0, late = 0;
  Text unlisted;  // the latest comment, once there are many: it may hold the names
  const auto add_comment = [&](Text line) {
    Cursor inner(line, dialect);
    sampler.add(inner, true);
  };
  for (Cursor cursor(text.substr(start), dialect);
       cursor.p < cursor.end && records < most && late < kRecordsPastBytes;
       cursor.p = skip_line_end(cursor.p, cursor.end)) {
    const char* begin = cursor.p;
    if (const char* first = cursor.skip_padding(begin); cursor.is_marked(first)) {
      const Text line(first, find_line_end(first, cursor.end));
      if (!cursor.is_mark_in_cell(line)) {
        comments++ < most ? add_comment(line) : (void)(unlisted = line);
        cursor.p = line.data() + line.size();
        continue;
      }
    }
    if (!unlisted.empty()) add_comment(std::exchange(unlisted, {}));
    if (!sampler.add(cursor, false)) continue;
    ++records;
    bytes += cursor.p - begin;
    late += bytes > kSampleBytes ? 1 : 0;
  }
  return std::move(sampler.list);
}

}  // namespace corvec::io
