#include <hwy/cache_control.h>

#include <cmath>

#include "runtime/error.h"
#include "runtime/parallel.h"
#include "sparse/csr.h"

namespace corvec::sparse {
namespace {

void require_in_range(Indices indices, size_t length, const char* name) {
  parallel_ranges(indices.size(), size_t{1} << 17, [&](size_t begin, size_t end) {
    uint32_t bad = 0;
    for (size_t k = begin; k < end; ++k)
      bad |= static_cast<uint32_t>(indices[k]) >= static_cast<uint32_t>(length) ? 1 : 0;
    for (size_t k = begin; k < end && bad != 0; ++k) {
      if (static_cast<size_t>(indices[k]) < length) continue;
      fail("ERR_INDEX", name, "[", k, "] must be an integer from 0 to below ", length, ", but is ",
           indices[k]);
    }
  });
}

// The indices may lie in a SharedArrayBuffer that another thread changes after they were checked.
[[noreturn]] void fail_changed() { fail("ERR_INDEX", "the indices changed during the call"); }

// A stable counting sort. Each part of the input has its own counts, and so its own places.
void distribute(Csr& a, Indices line_of, Indices j, Doubles values) {
  const size_t n = values.size(), lines = a.lines();
  const size_t parts =
      std::clamp<size_t>(std::min(n / 16384, 2 * n / (lines + 1)), 1, available_threads());
  constexpr size_t kAhead = 24;
  const bool is_large = n > 200000;
  Buffer<Index> places(parts * lines);
  const auto for_entries = [&](size_t part, const auto& visit) {
    Index* own = places.data() + part * lines;
    for (size_t k = n * part / parts, end = n * (part + 1) / parts; k < end; ++k) {
      const auto line = static_cast<size_t>(line_of[k]);
      if (line >= lines) fail_changed();
      if (is_large && k + 2 * kAhead < end) {
        // Shuffled entries miss the cache twice: for their line's place, and at that place.
        hwy::Prefetch(own + std::min<size_t>(line_of[k + 2 * kAhead], lines - 1));
        if (!a.values.empty()) {
          const size_t place =
              std::min<size_t>(own[std::min<size_t>(line_of[k + kAhead], lines - 1)], n - 1);
          hwy::Prefetch(a.indices.data() + place);
          hwy::Prefetch(a.values.data() + place);
        }
      }
      visit(k, own[line]);
    }
  };
  parallel_for(parts, [&](size_t part) {
    std::fill_n(places.data() + part * lines, lines, 0);
    for_entries(part, [](size_t, Index& count) { ++count; });
  });
  Index total = 0;
  for (size_t line = 0; line < lines; ++line) {
    for (size_t part = 0; part < parts; ++part)
      total += std::exchange(places[part * lines + line], total);
    a.starts[line + 1] = total;
  }
  a.indices.resize(n);
  a.values.resize(n);
  parallel_for(parts, [&](size_t part) {
    for_entries(part, [&](size_t k, Index& next) {
      const auto place = static_cast<size_t>(next++);
      if (place >= n) fail_changed();
      a.indices[place] = j[k];
      a.values[place] = values[k];
    });
  });
}

class LineSorter {
 public:
  // Stable, so that duplicates are summed in their given order.
  void sort(size_t n, Index* j, double* values) {
    if (n <= 40) return insert(n, j, values);
    if (std::is_sorted(j, j + n)) return;
    keys_.resize(n);
    for (size_t k = 0; k < n; ++k) keys_[k] = uint64_t{static_cast<uint32_t>(j[k])} << 32 | k;
    std::sort(keys_.begin(), keys_.end());
    old_.assign(values, values + n);
    for (size_t k = 0; k < n; ++k) {
      j[k] = static_cast<Index>(keys_[k] >> 32);
      values[k] = old_[static_cast<uint32_t>(keys_[k])];
    }
  }

 private:
  static void insert(size_t n, Index* j, double* values) {
    for (size_t k = 1; k < n; ++k) {
      const Index column = j[k];
      const double value = values[k];
      size_t place = k;
      for (; place > 0 && j[place - 1] > column; --place) {
        j[place] = j[place - 1];
        values[place] = values[place - 1];
      }
      j[place] = column;
      values[place] = value;
    }
  }

  Buffer<uint64_t> keys_;
  Buffer<double> old_;
};

Index merge_duplicates(size_t n, Index* j, double* values, size_t cols, double tolerance) {
  Index kept = 0;
  for (size_t k = 0; k < n;) {
    const Index column = j[k];
    if (static_cast<size_t>(column) >= cols) fail_changed();
    double sum = values[k];
    while (++k < n && j[k] == column) sum += values[k];
    j[kept] = column;
    values[kept] = sum;
    kept += std::abs(sum) <= tolerance ? 0 : 1;
  }
  return kept;
}

}  // namespace

Csr assemble(size_t rows, size_t cols, Indices i, Indices j, Doubles values, double tolerance) {
  require_in_range(i, rows, "i");
  require_in_range(j, cols, "j");
  Csr a{rows, cols, is_mostly_empty(rows, values.size())};
  Buffer<Index> ranks;
  if (a.is_listed) {
    ranks.assign(i.begin(), i.end());
    a.ids = compress_indices(ranks);
    require_in_range(a.ids, rows, "i");
    i = ranks;
  }
  a.starts.resize((a.is_listed ? a.ids.size() : rows) + 1);
  distribute(a, i, j, values);
  Buffer<Index> lengths(a.lines());
  parallel_ranges(a.lines(), 1 + 8192 * a.lines() / (values.size() + 1),
                  [&](size_t begin, size_t end) {
                    LineSorter sorter;
                    for (size_t line = begin; line < end; ++line) {
                      const size_t start = a.starts[line], n = a.starts[line + 1] - start;
                      sorter.sort(n, a.indices.data() + start, a.values.data() + start);
                      lengths[line] = merge_duplicates(n, a.indices.data() + start,
                                                       a.values.data() + start, cols, tolerance);
                    }
                  });
  compact(a, lengths);
  return a;
}

}  // namespace corvec::sparse
