// libFuzzer's entry to the native parsers. The first four bytes choose the parser and its options.
#include <algorithm>
#include <cstdlib>

#include "io/scan.h"
#include "io/table.h"
#include "runtime/parallel.h"

// The parsers need only this of the runtime. Exact allocations let the sanitizer see overruns.
namespace corvec {
void* allocate(size_t bytes) { return ::operator new(bytes); }
void deallocate(void* data, size_t /*bytes*/) noexcept { ::operator delete(data); }
void require_memory(double /*bytes*/, const char* /*what*/) {}
void detail::run_tasks(size_t count, void (*task)(const void*, size_t), const void* body) {
  for (size_t i = 0; i < count; ++i) task(body, i);
}
}  // namespace corvec

namespace {

using namespace corvec;

void numbers(io::Text text, const uint8_t* choice) {
  const auto type = static_cast<Type>(choice[1] % 11);
  const bool is_float = type == Type::f32 || type == Type::f64;
  const size_t limit = choice[3] & 1 ? SIZE_MAX : choice[3] >> 4;
  io::scan_numbers(
      text, 0,
      {type, static_cast<io::Syntax>(choice[1] / 11 % 3), limit, is_float ? 10 : 2 + choice[2] % 35,
       choice[3] & 2 ? ',' : '.', (choice[3] & 4) != 0, (choice[3] & 8) != 0});
}

void entries(io::Text text, const uint8_t* choice) {
  const size_t count = choice[1] % 8, parts = choice[2] % 3;
  Buffer<int32_t> i(count), j(count);
  Buffer<double> real(parts > 0 ? count : 0), imag(parts > 1 ? count : 0);
  io::scan_entries(text, 0, {choice[3], 9, choice[2] / 3U % 2, i, j, real, imag});
}

void table(io::Text text, const uint8_t* choice) {
  constexpr io::Text kComments[] = {"auto", "", "!"};
  const io::Dialect dialect{",;\t |" [choice[1] % 5], kComments[choice[1] / 5 % 3], {
                              "\0.," [choice[2] % 3], { "-", "99" }
                            }};
  io::sample_records(text, 0, dialect, 20);
  const int32_t targets[] = {1, 0, -1, 2};
  const size_t count = 2 + choice[3] % 3;
  const io::Columns columns{{targets, count}, choice[3] & 4 ? count : 1, count == 4 ? 3U : 2U};
  Buffer<double> out(io::most_rows(text, columns) * columns.width);
  io::parse_table(text, 0, dialect, columns, out);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 4) return 0;
  const io::Text text(reinterpret_cast<const char*>(data) + 4, size - 4);
  try {
    (data[0] % 3 == 0 ? numbers : (data[0] % 3 == 1 ? entries : table))(text, data);
  } catch (const Error& error) {
    if (std::string_view(error.code()) == "ERR_INTERNAL") std::abort();
  }
  return 0;
}
