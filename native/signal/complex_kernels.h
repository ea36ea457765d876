#pragma once

#include <array>
#include <cstddef>

// Loops over n interleaved complex numbers, on the calling thread. `out` may be an input.
namespace corvec::signal {

using std::size_t;

template <class T>
struct ComplexKernels {
  void (*split)(const T* z, size_t n, T* re, T* im);
  void (*merge)(const T* re, const T* im, size_t n, T* out);
  void (*conjugate)(const T* z, size_t n, T* out);
  void (*scale)(const T* z, const T* factors, size_t n, T* out);
  void (*divide)(const T* z, const T* w, size_t n, T* out);
};

template <class T>
const ComplexKernels<T>& complex_kernels();

// The sums of re·re, im·im, re·im and im·re, with z's part first.
std::array<double, 4> part_products(const double* z, const double* w, size_t n);

}  // namespace corvec::signal
