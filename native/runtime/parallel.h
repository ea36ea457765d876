#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

// The one door to threads. No result may depend on how many there are.
namespace corvec {

using std::size_t;

namespace detail {
using Task = void (*)(const void* body, size_t index);
void run_tasks(size_t count, Task task, const void* body);
void run_with_affinity(size_t count, Task task, const void* body);
}  // namespace detail

// How many threads a loop would get now. For choosing a split that leaves the result unchanged.
size_t available_threads();

// Whether this thread is inside a task of a parallel loop.
bool in_parallel_task();

// Calls body(i) for each i below count. Threads take tasks in order as they become free, so a task
// should be worth 5 µs or more. Loops may nest. The first exception stops the loop and is rethrown.
template <class Body>
void parallel_for(size_t count, const Body& body) {
  if (count == 1) return body(size_t{0});
  const auto task = [](const void* f, size_t i) { (*static_cast<const Body*>(f))(i); };
  if (count != 0) detail::run_tasks(count, task, &body);
}

// As parallel_for, for tasks that are consecutive parts of some arrays, in no fixed order. Each
// thread starts on the same stretch of them in every loop, whose data its caches may still hold.
template <class Body>
void parallel_parts(size_t count, const Body& body) {
  if (count == 1) return body(size_t{0});
  const auto task = [](const void* f, size_t i) { (*static_cast<const Body*>(f))(i); };
  if (count != 0) detail::run_with_affinity(count, task, &body);
}

// A split of [0, n) that depends on n and the grain alone.
class Blocks {
 public:
  static constexpr size_t kMaxCount = 256;

  // Blocks are whole multiples of `grain`; below two grains there is one block.
  Blocks(size_t n, size_t grain) : n_(n), size_(n) {
    if (n < 2 * grain) return;
    size_ = ((n - 1) / (kMaxCount * grain) + 1) * grain;
    count_ = (n - 1) / size_ + 1;
  }

  size_t count() const { return count_; }
  size_t begin(size_t block) const { return block * size_; }
  size_t end(size_t block) const { return std::min(n_, (block + 1) * size_); }

 private:
  size_t n_;
  size_t size_;
  size_t count_ = 1;
};

// Calls body(begin, end) over [0, n), in blocks of at least `grain` (which is 1 or more).
template <class Body>
void parallel_ranges(size_t n, size_t grain, const Body& body) {
  const Blocks blocks(n, grain);
  parallel_parts(blocks.count(), [&](size_t i) { body(blocks.begin(i), blocks.end(i)); });
}

// Combines map(begin, end) of the same blocks in a fixed tree, left operand first.
template <class Map, class Combine>
auto parallel_reduce(size_t n, size_t grain, const Map& map, const Combine& combine) {
  const Blocks blocks(n, grain);
  if (blocks.count() == 1) return map(size_t{0}, n);
  std::array<decltype(map(n, n)), Blocks::kMaxCount> parts;
  parallel_parts(blocks.count(), [&](size_t i) { parts[i] = map(blocks.begin(i), blocks.end(i)); });
  for (size_t step = 1; step < blocks.count(); step *= 2) {
    for (size_t i = 0; i + step < blocks.count(); i += 2 * step) {
      parts[i] = combine(parts[i], parts[i + step]);
    }
  }
  return parts[0];
}

// memcpy on all threads.
void parallel_copy(void* to, const void* from, size_t bytes);

}  // namespace corvec
