#include "vector/indexing.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "runtime/error.h"
#include "runtime/parallel.h"
#include "runtime/results.h"

namespace corvec::vector {
namespace {

constexpr size_t kGrain = 16384;
// Scattered elements and short rows are collected in pieces of this many elements.
constexpr size_t kPiece = 1024;
// A shorter row does not repay a call of memcpy.
constexpr size_t kShortRow = 8;

[[noreturn]] void refuse(size_t k, int32_t index, size_t limit) {
  fail("ERR_INDEX", "indices[", k, "] must be an integer from 0 to below ", limit, ", but is ",
       index);
}

size_t index_at(Indices indices, size_t k, size_t limit) {
  const int32_t index = static_cast<const volatile int32_t*>(indices.data())[k];
  if (static_cast<uint32_t>(index) >= limit) refuse(k, index, limit);
  return index;
}

void check_all(std::optional<Indices> indices, size_t limit) {
  if (!indices) return;
  uint32_t bad = 0;
  for (const int32_t index : *indices)
    bad |= static_cast<uint32_t>(index) >= static_cast<uint32_t>(limit) ? 1 : 0;
  for (size_t k = 0; bad != 0 && k < indices->size(); ++k) index_at(*indices, k, limit);
}

template <class T>
struct Selection {
  size_t rows;
  size_t cols;
  const T* all;
  std::optional<Indices> down;
  std::optional<Indices> across;
  size_t width;

  const T* row(size_t i) const { return all + (down ? index_at(*down, i, rows) : i) * cols; }
};

template <class T>
void pick(const T* from, size_t limit, Indices indices, size_t first, size_t n, T* out) {
  for (size_t k = 0; k < n; ++k) out[k] = from[index_at(indices, first + k, limit)];
}

// Copies n elements of the selection, from `begin` on. It is passed by value to stay in registers.
template <class T>
void collect(const Selection<T> s, size_t begin, size_t n, T* out) {
  if (s.cols == 1 && s.down && !s.across) return pick(s.all, s.rows, *s.down, begin, n, out);
  for (size_t i = begin / s.width, j = begin % s.width; n > 0; ++i, j = 0) {
    const T* row = s.row(i);
    const size_t count = std::min(n, s.width - j);
    if (s.across) {
      pick(row, s.cols, *s.across, j, count, out);
    } else if (count < kShortRow) {
      for (size_t k = 0; k < kShortRow && k < count; ++k) out[k] = row[j + k];
    } else {
      std::memcpy(out, row + j, count * sizeof(T));
    }
    out += count;
    n -= count;
  }
}

}  // namespace

void gather(size_t rows, size_t cols, const AnyArray& from, std::optional<Indices> down,
            std::optional<Indices> across, const AnyArray& to) {
  check_all(down, rows);
  check_all(across, cols);
  if (to.size == 0) return;
  const bool streams = results::should_stream(to.data, to.bytes());
  from.visit_float([&]<class T>(std::span<T> all) {
    const Selection<T> selection{rows, cols,   all.data(),
                                 down, across, across ? across->size() : cols};
    T* out = to.as<T>().data();
    parallel_ranges(to.size, kGrain, [&](size_t begin, size_t end) {
      if (!streams) return collect(selection, begin, end - begin, out + begin);
      const results::Writer writer(true);
      alignas(64) std::array<T, kPiece> piece;
      for (size_t n = 0; begin < end; begin += n) {
        // Pieces end at cache lines.
        n = std::min(kPiece - reinterpret_cast<uintptr_t>(out + begin) % 64 / sizeof(T),
                     end - begin);
        collect(selection, begin, n, piece.data());
        writer.copy(out + begin, piece.data(), n * sizeof(T));
      }
    });
  });
}

void scatter(const AnyArray& x, Indices indices, const AnyArray& values) {
  check_all(indices, x.size);
  x.visit_float([&]<class T>(std::span<T> all) {
    for (size_t k = 0; k < indices.size(); ++k)
      all[index_at(indices, k, all.size())] = values.as<T>()[k];
  });
}

}  // namespace corvec::vector
