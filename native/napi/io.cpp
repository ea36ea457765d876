#include "io/print.h"
#include "io/scan.h"
#include "io/table.h"
#include "napi/operation.h"

namespace corvec::napi {
namespace {

struct Source {
  explicit Source(Call& call) {
    const auto bytes = call.in<uint8_t>("the text");
    text = {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
    start = call.size("start", text.size());
  }

  io::Text text;
  size_t start;
};

char read_character(Call& call, const char* name) {
  return static_cast<char>(call.size(name, 127));
}

int read_radix(Call& call) { return static_cast<int>(std::max<size_t>(call.size("radix", 36), 2)); }

// Owns the strings that a Dialect points to. The missing values end in a line feed each.
struct DialectArguments {
  explicit DialectArguments(Call& call)
      : delimiter(read_character(call, "delimiter")),
        decimal(read_character(call, "decimal")),
        comment(call.text("comment")),
        missing(call.text("missing")) {
    if (io::is_line_end(delimiter)) fail("ERR_INVALID_VALUE", "delimiter must not be a line end");
  }

  io::Dialect view() const {
    io::Dialect dialect{delimiter, comment, {decimal, {}}};
    for (size_t begin = 0, end = 0; (end = missing.find('\n', begin)) != missing.npos;
         begin = end + 1) {
      dialect.rules.missing.push_back(io::Text(missing).substr(begin, end - begin));
    }
    return dialect;
  }

  char delimiter;
  char decimal;
  std::string comment;
  std::string missing;
};

struct ColumnArguments {
  explicit ColumnArguments(Call& call) {
    const auto given = call.in<int32_t>("targets");
    targets.assign(given.begin(), given.end());
    required = call.size("required", targets.size());
    for (const int32_t target : targets)
      width = std::max<size_t>(width, std::max(target, -1) + size_t{1});
  }

  io::Columns view() const { return {targets, required, width}; }

  Buffer<int32_t> targets;
  size_t required;
  size_t width = 0;
};

auto sample_records(Call& call) {
  const Source in(call);
  const DialectArguments dialect(call);
  return io::sample_records(in.text, in.start, dialect.view(), call.size("most"));
}

size_t most_rows(Call& call) {
  const Source in(call);
  return io::most_rows(in.text.substr(in.start), ColumnArguments(call).view());
}

auto parse_table(Call& call) {
  const Source in(call);
  const DialectArguments dialect(call);
  const ColumnArguments columns(call);
  return [=, out = call.out<double>("out")] {
    io::Census census = io::parse_table(in.text, in.start, dialect.view(), columns.view(), out);
    return std::tuple(census.rows, std::move(census.counts), std::move(census.firsts));
  };
}

auto scan_numbers(Call& call) {
  const Source in(call);
  const io::Scan scan{call.choice("type", Type::u64),
                      call.choice("syntax", io::Syntax::punctuated),
                      call.skip_undefined() ? SIZE_MAX : call.size("limit"),
                      read_radix(call),
                      read_character(call, "decimal"),
                      call.flag("wrap"),
                      call.flag("byLines")};
  return [=] {
    io::Scanned scanned = io::scan_numbers(in.text, in.start, scan);
    return std::tuple(std::move(scanned.bytes), scanned.end, scanned.per_line);
  };
}

auto scan_entries(Call& call) {
  const Source in(call);
  io::Entries entries{call.size("rows"),
                      call.size("cols"),
                      call.size("base", 1),
                      call.out<int32_t>("i"),
                      {},
                      {},
                      {}};
  entries.j = call.out<int32_t>("j", entries.i.size());
  if (call.remaining() > 0) entries.real = call.out<double>("real", entries.i.size());
  if (call.remaining() > 0) entries.imag = call.out<double>("imag", entries.i.size());
  return [=] { return io::scan_entries(in.text, in.start, entries); };
}

size_t skip_filler(Call& call) {
  const Source in(call);
  return io::skip_filler(in.text.data() + in.start, in.text.data() + in.text.size()) -
         in.text.data();
}

std::string describe_place(Call& call) {
  const Source in(call);
  return io::describe_place(in.text, in.text.data() + in.start);
}

auto print_numbers(Call& call) {
  const AnyArray numbers = call.any("x", Access::in);
  const io::Style style{std::max<size_t>(call.size("perLine"), 1),
                        call.size("column"),
                        call.size("integers"),
                        static_cast<int>(call.size("precision", 40)),
                        read_radix(call),
                        read_character(call, "delimiter"),
                        read_character(call, "decimal"),
                        call.flag("asPairs")};
  return [=] { return io::print_numbers(numbers, style); };
}

auto to_extended(Call& call) {
  const auto numbers = call.in<double>("x");
  return [=, bytes = call.out<uint8_t>("out", 10 * numbers.size())] {
    io::to_extended(numbers, bytes.data());
  };
}

auto from_extended(Call& call) {
  const auto numbers = call.out<double>("out");
  return [=, bytes = call.in<uint8_t>("bytes", 10 * numbers.size())] {
    io::from_extended(bytes.data(), numbers);
  };
}

const Export kExports[] = {
    immediate<sample_records>("sampleRecords"), immediate<most_rows>("mostRows"),
    operation<parse_table>("parseTable"),       operation<scan_numbers>("scanNumbers"),
    operation<scan_entries>("scanEntries"),     immediate<skip_filler>("skipFiller"),
    immediate<describe_place>("describePlace"), operation<print_numbers>("printNumbers"),
    operation<to_extended>("toExtended"),       operation<from_extended>("fromExtended")};

}  // namespace
}  // namespace corvec::napi
