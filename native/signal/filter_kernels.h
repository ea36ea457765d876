#pragma once

#include <cstddef>

// The inner loops of convolution, resampling, recursive filters and spectra, on the calling thread.
namespace corvec::signal {

using std::size_t;

template <class T>
struct TapKernels {
  // Unlike the one of vector/, it is quick on a few dozen terms.
  T (*dot)(const T* x, const T* taps, size_t m);

  // out[i] is the dot product of x + i with the taps.
  void (*slide)(const T* x, const T* taps, size_t m, size_t count, T* out);
};

template <class T>
const TapKernels<T>& tap_kernels();

// b0, b1, b2, 1, a1 and a2; and the two delays of the transposed direct form II.
inline constexpr size_t kSectionSize = 6;
inline constexpr size_t kSectionState = 2;

// Passes n samples, `step` apart, through the sections in turn. `out` may be x.
void run_cascade(const double* sections, size_t count, double* state, const double* x, size_t n,
                 std::ptrdiff_t step, double* out);

// The same for b and a, which follow one another and have order + 1 coefficients each.
void run_direct_form(const double* coefficients, size_t order, double* state, const double* x,
                     size_t n, std::ptrdiff_t step, double* out);

// (x − level − slope·ramp)·window
void taper(const double* x, double level, double slope, const double* ramp, const double* window,
           size_t n, double* out);

// Adds the squared moduli of n complex numbers to `power`.
void add_power(const double* z, size_t n, double* power);

}  // namespace corvec::signal
