#pragma once

#include "runtime/memory.h"
#include "vector/convert.h"

namespace corvec::signal {

// A part of any array as doubles: itself if it has that type, and otherwise a copy in `spare`.
inline const double* read_doubles(const AnyArray& part, Buffer<double>& spare) {
  if (part.type == Type::f64) return static_cast<const double*>(part.data);
  spare.resize(part.size);
  vector::convert_block(part, {spare.data(), part.size, Type::f64});
  return spare.data();
}

// Calls fill(double*) for the values of a part of a float array, through `spare` if need be.
template <class Fill>
void write_doubles(const AnyArray& part, Buffer<double>& spare, const Fill& fill) {
  if (part.type == Type::f64) return fill(static_cast<double*>(part.data));
  spare.resize(part.size);
  fill(spare.data());
  vector::convert_block({spare.data(), part.size, Type::f64}, part);
}

}  // namespace corvec::signal
