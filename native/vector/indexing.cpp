#include "vector/indexing.h"

#include <cstring>

#include "runtime/error.h"
#include "runtime/parallel.h"

namespace corvec::vector {
namespace {

constexpr size_t kGrain = 65536;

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

}  // namespace

void gather(size_t rows, size_t cols, const AnyArray& from, std::optional<Indices> down,
            std::optional<Indices> across, const AnyArray& to) {
  check_all(down, rows);
  check_all(across, cols);
  if (to.size == 0) return;
  const size_t width = across ? across->size() : cols, height = to.size / width;
  from.visit_float([&]<class T>(std::span<T> all) {
    parallel_ranges(height, 1 + 2 * kGrain / (width + 3), [&](size_t begin, size_t end) {
      T* out = to.as<T>().data() + begin * width;
      for (size_t i = begin; i < end; ++i, out += width) {
        const T* row = all.data() + (down ? index_at(*down, i, rows) : i) * cols;
        if (across) {
          for (size_t j = 0; j < width; ++j) out[j] = row[index_at(*across, j, cols)];
        } else if (width == 1) {
          *out = *row;
        } else {
          std::memcpy(out, row, width * sizeof(T));
        }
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
