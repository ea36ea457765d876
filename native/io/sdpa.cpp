#include "io/sdpa.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "runtime/error.h"

namespace corvec::io {
namespace {

struct Entry {
  int32_t matrix;
  int32_t row;  // in the lower triangle
  int32_t col;
  int32_t index;
};

bool is_between(double value, double least, double most) {
  return value >= least && value <= most && value == std::floor(value);
}

[[noreturn]] void refuse(std::span<const double> entries, size_t k, const char* reason) {
  const double* e = &entries[5 * k];
  fail("ERR_PARSE", "entry ", k + 1, " (\"", e[0], " ", e[1], " ", e[2], " ", e[3], " ", e[4],
       "\"): ", reason);
}

}  // namespace

BlockTriplets arrange_entries(std::span<const double> entries, size_t matrices,
                              std::span<const int32_t> blocks) {
  std::vector<double> firsts(blocks.size() + 1);
  for (size_t k = 0; k < blocks.size(); ++k) firsts[k + 1] = firsts[k] + std::abs(1.0 * blocks[k]);
  if (firsts.back() > INT32_MAX)
    fail("ERR_TOO_LARGE", "the blocks add up to order ", firsts.back());

  Buffer<Entry> sorted(entries.size() / 5);
  for (size_t k = 0; k < sorted.size(); ++k) {
    const double matrix = entries[5 * k], number = entries[5 * k + 1];
    const double i = entries[5 * k + 2], j = entries[5 * k + 3];
    if (!is_between(matrix, 0, static_cast<double>(matrices) - 1) ||
        !is_between(number, 1, static_cast<double>(blocks.size())))
      refuse(entries, k, "there is no such matrix or block");
    const auto block = static_cast<size_t>(number) - 1;
    const double first = firsts[block], size = firsts[block + 1] - first;
    if (!is_between(i, 1, size) || !is_between(j, 1, size) || (blocks[block] < 0 && i != j))
      refuse(entries, k, "it lies outside its block");
    if (!std::isfinite(entries[5 * k + 4])) refuse(entries, k, "its value is not finite");
    sorted[k] = {static_cast<int32_t>(matrix), static_cast<int32_t>(first + std::max(i, j) - 1),
                 static_cast<int32_t>(first + std::min(i, j) - 1), static_cast<int32_t>(k)};
  }
  // Files list the upper triangle by rows, which is this order.
  const auto key = [](const Entry& e) { return std::tuple(e.matrix, e.col, e.row, e.index); };
  if (!std::ranges::is_sorted(sorted, {}, key)) std::ranges::sort(sorted, {}, key);

  BlockTriplets all{Buffer<int32_t>(matrices + 1, 0), {}, {}, {}};
  const auto add = [&](const Entry& entry, int32_t i, int32_t j) {
    ++all.starts[entry.matrix + 1];
    all.i.push_back(i);
    all.j.push_back(j);
    all.values.push_back(entries[size_t{5} * entry.index + 4]);
  };
  Entry last{-1, 0, 0, 0};
  for (const Entry& entry : sorted) {
    if (entry.matrix == last.matrix && entry.row == last.row && entry.col == last.col)
      refuse(entries, entry.index, "it has been given before");
    add(entry, entry.row, entry.col);
    if (entry.row != entry.col) add(entry, entry.col, entry.row);
    last = entry;
  }
  std::partial_sum(all.starts.begin(), all.starts.end(), all.starts.begin());
  return all;
}

}  // namespace corvec::io
