#pragma once

#include <algorithm>
#include <cstddef>

#include "runtime/parallel.h"

// How dense work is shared among threads. BLAS packs both operands of each tile, so there are as
// few tiles as keep the threads busy. The split can therefore change the last bits.
namespace corvec::blas {

// About 5 µs of work, which repays handing it to another thread.
inline constexpr double kFlopsPerThread = 2.5e5;

// The threads that repay work of this size. A task splits further only if several threads are idle.
inline size_t threads_for(double flops) {
  if (!(flops >= 2 * kFlopsPerThread)) return 1;
  const size_t free = available_threads();
  if (in_parallel_task() && free <= 2) return 1;
  return static_cast<size_t>(std::min(flops / kFlopsPerThread, static_cast<double>(free)));
}

// [0, n) in nearly equal parts, whose borders suit the kernels' register tiles. Some may be empty.
struct Parts {
  size_t n;
  size_t count;

  size_t begin(size_t part) const {
    const size_t unit = n >= 128 * count ? 16 : (n >= 16 * count ? 4 : 1);
    return part >= count ? n : std::min(n, (n * part / count + unit / 2) / unit * unit);
  }
  size_t size(size_t part) const { return begin(part + 1) - begin(part); }
};

// Calls body(i) for each i below count: on the threads, if all together repay that.
template <class Body>
void for_each(size_t count, double flops, const Body& body) {
  if (threads_for(flops) > 1) return parallel_for(count, body);
  for (size_t i = 0; i < count; ++i) body(i);
}

// Calls body(begin, size) for each part, on the threads.
template <class Body>
void for_parts(Parts parts, const Body& body) {
  parallel_for(parts.count, [&](size_t part) { body(parts.begin(part), parts.size(part)); });
}

}  // namespace corvec::blas
