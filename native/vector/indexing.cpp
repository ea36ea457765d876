#include "vector/indexing.h"

#include <array>
#include <cstring>
#include <functional>
#include <numeric>

#include "runtime/error.h"
#include "runtime/parallel.h"

namespace corvec::vector {
namespace {

constexpr size_t kGrain = 65536;

template <class T>
size_t count_in(const T* flags, size_t begin, size_t end) {
  uint32_t count = 0;
  for (size_t i = begin; i < end; ++i) count += flags[i] != 0 ? 1 : 0;
  return count;
}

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

size_t count_nonzero(const AnyArray& mask) {
  return mask.visit([](auto flags) {
    const auto count = [&](size_t begin, size_t end) { return count_in(flags.data(), begin, end); };
    return parallel_reduce(flags.size(), 2 * kGrain, count, std::plus());
  });
}

void find_nonzero(const AnyArray& mask, std::span<int32_t> places) {
  const Blocks blocks(mask.size, kGrain);
  std::array<size_t, Blocks::kMaxCount + 1> starts;
  starts[0] = 0;
  mask.visit([&](auto flags) {
    parallel_for(blocks.count(), [&](size_t b) {
      starts[b + 1] = count_in(flags.data(), blocks.begin(b), blocks.end(b));
    });
    std::partial_sum(starts.data(), &starts[blocks.count()] + 1, starts.data());
    if (starts[blocks.count()] != places.size())
      fail("ERR_STATE", "the mask changed while it was read");
    parallel_for(blocks.count(), [&](size_t b) {
      int32_t *next = places.data() + starts[b], *last = places.data() + starts[b + 1];
      for (size_t i = blocks.begin(b), end = blocks.end(b); i < end && next < last; ++i) {
        *next = static_cast<int32_t>(i);
        next += flags[i] != 0 ? 1 : 0;
      }
      std::fill(next, last, 0);
    });
  });
}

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
