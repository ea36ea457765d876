#pragma once

#include <cstddef>
#include <span>

// The parts of a SIMD quicksort of float or double, each on the calling thread. Highway's own sort
// of floats misplaces infinities and close values, and its sort of integers is slower.
namespace corvec::vector {

using std::size_t;

// What comparisons cannot order.
struct Unordered {
  size_t nans;
  size_t negative_zeros;
};

template <class T>
struct SortKernels {
  // Copies n values, with +0 in place of -0. `to` may be `from`.
  Unordered (*copy)(const T* from, T* to, size_t n);

  // Moves the values below the pivot to the front, and returns how many there are.
  size_t (*partition)(std::span<T> x, T pivot);

  // For values without NaN or -0.
  void (*sort)(std::span<T> x);
};

template <class T>
const SortKernels<T>& sort_kernels();

// Moves the elements that pass to the front, without branches. Returns how many did.
template <class Key, class Test>
size_t partition_by(std::span<Key> keys, const Test& passes) {
  size_t count = 0;
  for (Key& slot : keys) {
    const Key key = slot;
    slot = keys[count];
    keys[count] = key;
    count += passes(key) ? 1 : 0;
  }
  return count;
}

}  // namespace corvec::vector
