#include <cmath>
#include <numeric>

#include "io/decimal.h"
#include "io/scan.h"
#include "runtime/parallel.h"

namespace corvec::io {
namespace {

class EntryReader {
 public:
  EntryReader(Text text, Text piece, const Entries& entries)
      : text_(text), p_(piece.data()), end_(p_ + piece.size()), entries_(entries) {}

  // Reads up to `room` entries into the places from `first` on, and returns how many there were.
  size_t read(size_t first, size_t room) {
    size_t k = first;
    for (; k < first + room && (p_ = skip_filler(p_, end_)) < end_; ++k) {
      entries_.i[k] = read_index("row", entries_.rows);
      entries_.j[k] = read_index("column", entries_.cols);
      if (!entries_.real.empty()) entries_.real[k] = read_value();
      if (!entries_.imag.empty()) entries_.imag[k] = read_value();
      if (entries_.base == 1 && p_ < end_ && !is_line_end(*p_) && !starts_comment(p_, end_)) {
        fail("ERR_PARSE", describe_place(text_, p_),
             ": the entry has more numbers than the header allows");
      }
    }
    return k - first;
  }

  const char* place() const { return p_; }

 private:
  double read_value() {
    const char* word = p_;
    if (Quick quick; static_cast<size_t>(end_ - p_) >= kLookAhead &&
                     read_quickly(p_, '.', '.', quick) && is_line_end(*quick.end)) {
      p_ = quick.end;
      return quick.value;
    }
    double value = 0;
    if (read_real(p_, end_, value)) {
      if (entries_.is_exact && is_rounded_integer({word, p_}, value))
        fail("ERR_OVERFLOW", describe_place(text_, word),
             ": a double cannot hold this integer exactly");
      if (ends_word()) return value;
    }
    const bool is_cut = word == text_.data() + text_.size();
    fail(is_cut ? "ERR_TRUNCATED" : "ERR_PARSE", describe_place(text_, word),
         ": a number with a decimal point was expected");
  }

  int32_t read_index(const char* name, size_t length) {
    const char* word = p_;
    size_t whole = 0;
    for (; p_ < end_ && p_ - word < 12 && is_digit(*p_); ++p_) whole = whole * 10 + (*p_ - '0');
    if (p_ == word || !ends_word()) {
      p_ = word;
      const double value = read_value();
      whole = value >= 0 && value < 1e12 && value == std::floor(value) ? static_cast<size_t>(value)
                                                                       : SIZE_MAX;
    }
    if (whole - entries_.base < length) return static_cast<int32_t>(whole - entries_.base);
    fail("ERR_PARSE", describe_place(text_, word), ": the ", name, " must be an integer from ",
         entries_.base, " to below ", length + entries_.base);
  }

  bool ends_word() {
    const char* stop = std::exchange(p_, skip_blanks(p_, end_));
    return p_ != stop || p_ == end_ || is_line_end(*p_);
  }

  Text text_;
  const char* p_;
  const char* end_;
  const Entries& entries_;
};

// Works where every line that is not empty is an entry. Otherwise one pass finds the reason.
bool read_by_pieces(Text text, size_t start, const Entries& entries) try {
  const std::vector<Text> pieces = split_at_lines(text.substr(start), size_t{1} << 18);
  std::vector<size_t> offsets(pieces.size() + 1);
  parallel_for(pieces.size(), [&](size_t k) { offsets[k + 1] = count_filled_lines(pieces[k]); });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  if (offsets.back() != entries.i.size()) return false;
  parallel_for(pieces.size(), [&](size_t k) {
    const size_t room = offsets[k + 1] - offsets[k];
    EntryReader reader(text, pieces[k], entries);
    if (reader.read(offsets[k], room) != room ||
        find_line_end(reader.place(), text.data() + text.size()) != reader.place()) {
      fail("ERR_PARSE", "a line is not one entry");
    }
  });
  return true;
} catch (const Error&) {
  return false;
}

}  // namespace

size_t scan_entries(Text text, size_t start, const Entries& entries) {
  if (entries.base == 1 && read_by_pieces(text, start, entries)) return text.size();
  EntryReader reader(text, text.substr(start), entries);
  const size_t found = reader.read(0, entries.i.size());
  if (found < entries.i.size())
    fail("ERR_TRUNCATED", "the header promises ", entries.i.size(), " entries, but there are only ",
         found);
  return reader.place() - text.data();
}

}  // namespace corvec::io
