#pragma once

#include "runtime/array.h"

namespace corvec::signal {

enum class Method { automatic, direct, fft, overlap_add };

// The full convolution of x with h, or with h reversed, from index `first` on. The arrays have one
// float type. A NaN or an infinity changes only the outputs that have it as a term.
void convolve(const AnyArray& x, const AnyArray& h, bool reverses, Method method, size_t first,
              const AnyArray& out);

}  // namespace corvec::signal
