#pragma once

#include "signal/fft/tables.h"

// The FFT's loops at the CPU's SIMD level. They do forward transforms; an inverse one is the same
// with its input and its output conjugated. A group is as many lines as a register has lanes.
namespace corvec::signal {

// The value is the factor of the imaginary parts on the way in and out.
enum class Direction { forward = 1, inverse = -1 };

// Where complex number k of line l is: at l·line + k·element, in complex numbers.
struct Strides {
  size_t line;
  size_t element;
};

template <class T>
struct FftKernels {
  size_t lanes;

  // Transforms the grid's groups of columns from `begin` to `end` into `middle`, which has a
  // register for each column and group of rows. `scratch` has one for each row and group given.
  void (*down)(const GridPlan<T>& plan, const T* in, Direction direction, size_t begin, size_t end,
               T* scratch, T* middle);

  // Finishes the groups of rows from `begin` to `end`.
  void (*across)(const GridPlan<T>& plan, T* middle, Direction direction, T scale, size_t begin,
                 size_t end, T* out);

  // Transforms `count` lines. `scratch` has a register for each element and group.
  void (*side_by_side)(const LanePlan<T>& plan, const T* in, Strides strides, size_t count,
                       Direction direction, T scale, T* scratch, T* out);

  // Turns the transform of 2·half real numbers, taken as complex ones, into twice their own, or
  // back. It does the frequencies k and half − k, for k from `begin` to `end`, within [1, half/2].
  // `twiddles` has the real parts of −i·exp(−πi·k/half) from k = 0 to half/2, and then the others.
  void (*untangle)(const T* in, const T* twiddles, size_t half, Direction direction, T scale,
                   size_t begin, size_t end, T* out);

  // scale·a·b for n complex numbers, with b conjugated for the inverse direction.
  void (*multiply)(const T* a, const T* b, Direction direction, T scale, size_t n, T* out);
};

template <class T>
const FftKernels<T>& fft_kernels();

}  // namespace corvec::signal
