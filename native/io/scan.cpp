#include "io/scan.h"

#include <algorithm>
#include <cstring>
#include <limits>

namespace corvec::io {
namespace {

int digit_value(char c) {
  const int lower = c | 0x20;
  return is_digit(c) ? c - '0' : (lower >= 'a' && lower <= 'z' ? lower - 'a' + 10 : 99);
}

template <class T>
class Scanner {
 public:
  Scanner(Text text, size_t start, const Scan& scan)
      : text_(text), p_(text.data() + start), end_(text.data() + text.size()), scan_(scan) {}

  Scanned run() {
    while (count_ < scan_.limit) {
      const char* last = p_;
      skip();
      if (scan_.by_lines && (p_ == end_ || find_line_end(last, p_) != p_)) end_line(last);
      if (p_ == end_) break;
      if (scan_.by_lines && scan_.syntax == Syntax::words) note_tabs(last);
      scan_.syntax == Syntax::pairs ? read_pair() : read_word();
    }
    result_.bytes.resize(count_ * sizeof(T));
    result_.end = p_ - text_.data();
    return std::move(result_);
  }

 private:
  template <class... Parts>
  [[noreturn]] void refuse(const char* code, const char* place, Parts... parts) const {
    fail(code, describe_place(text_, place), ": ", parts...);
  }

  bool is_punctuation() const {
    return scan_.syntax == Syntax::punctuated && p_ < end_ && Text(",(){}").find(*p_) != Text::npos;
  }
  bool is_gap() const {
    return p_ == end_ || is_line_end(*p_) || blank_at(p_, end_) != 0 || is_punctuation();
  }

  void skip() {
    for (p_ = skip_filler(p_, end_); is_punctuation();) p_ = skip_filler(p_ + 1, end_);
  }

  // Counts the tabs before the number at p_, back to the one before or to the start of the line.
  void note_tabs(const char* last) {
    for (const char* q = p_; q > last && !is_line_end(q[-1]); --q)
      tabs_.count += q[-1] == '\t' ? 1 : 0;
    tabs_.places = tabs_.places * 1000003 + tabs_.count;
  }

  // Lines with equally many tabs, but with their numbers between different ones, have empty cells.
  void check_tabs(const char* place) {
    tabs_.count += std::count(place, find_line_end(place, end_), '\t');
    if (result_.per_line == 0) first_tabs_ = tabs_;
    if (tabs_.count == first_tabs_.count && tabs_.places != first_tabs_.places &&
        tabs_.count >= result_.per_line)
      refuse("ERR_AMBIGUOUS", place,
             "there are empty cells between the tabs; readTable makes them NaN, and the option "
             "cols ignores them");
    tabs_ = {};
  }

  void end_line(const char* place) {
    const size_t found = count_ - std::exchange(line_start_, count_);
    if (found != 0) check_tabs(place);
    if (result_.per_line == 0) result_.per_line = found;
    if (found == 0 || found == result_.per_line) return;
    refuse("ERR_PARSE", place, "the line has ", found, " numbers, but the first has ",
           result_.per_line, "; with the options rows and cols, line ends don't matter");
  }

  T read_integer() {
    const char* word = p_;
    const bool is_negative = read_sign(p_, end_);
    const auto radix = static_cast<uint64_t>(scan_.radix);
    if (radix == 16 && end_ - p_ > 2 && p_[0] == '0' && (p_[1] | 0x20) == 'x') p_ += 2;
    const char* first = p_;
    uint64_t size = 0;
    bool overflows = false;
    for (; p_ < end_ && digit_value(*p_) < scan_.radix; ++p_) {
      overflows |= size > (UINT64_MAX - digit_value(*p_)) / radix;
      size = size * radix + digit_value(*p_);
    }
    const bool has_digits = p_ > first;
    // "12.0" is whole.
    if (p_ < end_ && *p_ == '.' && Text(p_, end_).substr(0, 4).find_first_not_of(".0") != 1 &&
        !Text(p_, end_).starts_with(".000")) {
      for (++p_; p_ < end_ && *p_ == '0';) ++p_;
    }
    const bool goes_on = p_ < end_ && (is_digit(*p_) || (radix > 10 && digit_value(*p_) < 36) ||
                                       (*p_ == '.' && end_ - p_ > 1 && is_digit(p_[1])));
    if (!has_digits || goes_on)
      refuse("ERR_PARSE", word, "this is no integer in radix ", radix,
             "; see the options type and radix");
    const uint64_t most = std::numeric_limits<T>::max();
    if (!scan_.wraps &&
        (overflows || size > (is_negative ? (std::is_signed_v<T> ? most + 1 : 0) : most))) {
      refuse("ERR_OVERFLOW", word,
             "this does not fit the type; the option wrap keeps its lowest bits");
    }
    return static_cast<T>(is_negative ? 0 - size : size);
  }

  void read_number() {
    const char* word = p_;
    T value{};
    if constexpr (std::is_integral_v<T>) {
      value = read_integer();
    } else if (!read_real(p_, end_, value, scan_.decimal)) {
      refuse(p_ == end_ ? "ERR_TRUNCATED" : "ERR_PARSE", p_,
             p_ < end_ && *p_ == '('
                 ? "a number was expected; the option type: 'complex128' reads pairs in brackets"
                 : "a number was expected; the option skipLines leaves out a heading");
    } else if (scan_.is_exact && is_rounded_integer({word, p_}, value)) {
      refuse("ERR_OVERFLOW", word,
             "a double cannot hold this integer exactly; readVector and readMatrix keep it with "
             "the option type: 'int64', and round it with 'float64'");
    }
    append(value);
  }

  void append(T value) {
    if (result_.bytes.size() < (count_ + 1) * sizeof(T))
      result_.bytes.resize(2 * result_.bytes.size() + 256);
    std::memcpy(result_.bytes.data() + count_++ * sizeof(T), &value, sizeof(T));
  }

  // A no-break or thin space before three digits separates thousands.
  void refuse_grouping(const char* word) const {
    const char* group = p_ + blank_at(p_, end_);
    const char* first = word;
    read_sign(first, p_);
    if (group > p_ && p_ - first <= 3 && std::all_of(first, p_, is_digit) &&
        std::find_if_not(group, end_, is_digit) - group == 3)
      refuse("ERR_AMBIGUOUS", word,
             "this space may separate thousands; readTable reads such numbers");
  }

  // The "+2j" of Python's 1+2j. Old releases of NumPy write "+-2j".
  bool read_imaginary() {
    if (p_ == end_ || (*p_ != '+' && *p_ != '-')) return false;
    if (Text(p_, end_).starts_with("+-")) ++p_;
    const char* word = p_;
    read_number();
    if (p_ == end_ || (*p_ != 'j' && *p_ != 'i'))
      refuse("ERR_PARSE", word,
             "a blank or a comma must separate the two parts, or the second end in j");
    ++p_;
    return true;
  }

  void read_second_part(const char* word) {
    const char* real_end = p_;
    if (skip(); p_ < end_ && (*p_ == ',' || *p_ == ';')) p_ = skip_filler(p_ + 1, end_);
    if (p_ == real_end && p_ < end_)
      refuse("ERR_PARSE", word, "a blank or a comma must separate the two parts");
    read_number();
  }

  void finish_word(const char* word) {
    if (p_ < end_ && (*p_ & 0x80) != 0) refuse_grouping(word);
    if (is_gap()) return;
    if (const char* q = p_; read_sign(q, end_) && (q == end_ || !is_digit(*q)))
      refuse("ERR_AMBIGUOUS", word,
             "a minus follows the number; readTable reads that with the option formatted");
    const char stray = *p_++;
    while (p_ < end_ && (stray & 0xC0) == 0xC0 && (*p_ & 0xC0) == 0x80) ++p_;
    if (is_gap() && stray != '\0') return;
    if ((stray == ',' || stray == '.') && is_digit(*p_)) {
      refuse("ERR_AMBIGUOUS", word,
             "this mark may be a decimal one or a separator; see the option decimal, or use "
             "readTable");
    }
    refuse("ERR_PARSE", word,
           "only one stray character may follow a number before whitespace; readTable takes "
           "delimited text");
  }

  void read_word() {
    const char* word = p_;
    read_number();
    finish_word(word);
  }

  void read_pair() {
    const char* word = p_;
    const size_t kind = Text("({[").find(*p_);
    const bool is_enclosed = kind != Text::npos;
    if (count_ == 0) is_enclosed_ = is_enclosed;
    if (is_enclosed != is_enclosed_)
      refuse("ERR_PARSE", word, "either all complex numbers are in brackets or none");
    p_ = skip_filler(p_ + (is_enclosed ? 1 : 0), end_);
    read_number();
    if (!read_imaginary()) read_second_part(word);
    if (is_enclosed && (skip(), p_ == end_ || *p_++ != ")}]"[kind]))
      refuse("ERR_PARSE", word, "the bracket is not closed after two numbers");
    if (!is_enclosed || p_ == end_ || *p_ != *word) finish_word(word);
  }

  struct Tabs {
    size_t count = 0;
    size_t places = 0;  // a hash
  };

  Tabs tabs_;
  Tabs first_tabs_;
  Text text_;
  const char* p_;
  const char* end_;
  const Scan& scan_;
  Scanned result_;
  size_t count_ = 0;
  size_t line_start_ = 0;
  bool is_enclosed_ = false;
};

}  // namespace

Scanned scan_numbers(Text text, size_t start, const Scan& scan) {
  return with_type(scan.type, [&]<class T>(T) { return Scanner<T>(text, start, scan).run(); });
}

}  // namespace corvec::io
