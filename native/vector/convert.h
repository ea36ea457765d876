#pragma once

#include "runtime/array.h"

namespace corvec::vector {

// Copies between arrays of one length. Floats round to nearest. Integer results drop the fraction
// and saturate, and NaN becomes 0.
void convert(const AnyArray& from, const AnyArray& to);

// The same on the calling thread.
void convert_block(const AnyArray& from, const AnyArray& to);

// The first element that would saturate in `type`, or is NaN for an integer type; else the length.
size_t find_out_of_range(const AnyArray& array, Type type);

}  // namespace corvec::vector
