#pragma once

#include "signal/fft/lines.h"
#include "signal/fft/tables.h"

// The FFT's loops at the CPU's SIMD level. They do forward transforms; an inverse one is the same
// with its input and its output conjugated. A group is as many lines as a register has lanes.
namespace corvec::signal {

// The value is the factor of the imaginary parts on the way in and out.
enum class Direction { forward = 1, inverse = -1 };

// Where value k of line l is: at l·line + k·element.
struct Strides {
  size_t line;
  size_t element;
};

// How to transform lines a group at a time.
template <class T>
struct GroupPlan {
  const LineTransform& t;
  const LanePlan<T>& stages;  // of half the length, if the lines are real and that is even
  const T* twiddles;          // then those of `untangle`

  size_t group_size(size_t lanes) const { return 2 * lanes * (stages.length + 1); }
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

  // Transforms `count` complex columns, whose rows are `pitch` numbers apart. `scratch` has a
  // register for each element and group.
  void (*side_by_side)(const LanePlan<T>& plan, const T* in, size_t pitch, size_t count,
                       Direction direction, T scale, T* scratch, T* out);

  // Transforms `count` lines. `scratch` holds one group more than they fill.
  void (*in_groups)(const GroupPlan<T>& plan, const T* in, size_t count, T* scratch, T* out);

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
