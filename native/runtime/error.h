#pragma once

#include <array>
#include <charconv>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace corvec {

// Reaches JavaScript as the class that lib/runtime/errors.ts lists for its code.
class Error : public std::runtime_error {
 public:
  Error(const char* code, const std::string& message) : std::runtime_error(message), code_(code) {}
  const char* code() const { return code_; }

 private:
  const char* code_;
};

template <class Part>
void append_text(std::string& text, const Part& part) {
  if constexpr (std::is_arithmetic_v<Part>) {
    std::array<char, 32> digits;
    text.append(digits.data(), std::to_chars(digits.data(), digits.data() + 32, part).ptr);
  } else {
    text += std::string_view(part);
  }
}

// Throws an Error whose message joins `parts`, which are strings and numbers.
template <class... Parts>
[[noreturn]] void fail(const char* code, Parts... parts) {
  std::string message;
  (append_text(message, parts), ...);
  throw Error(code, message);
}

}  // namespace corvec
