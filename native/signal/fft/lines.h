#pragma once

#include "runtime/array.h"

namespace corvec::signal {

enum class Transform { forward, inverse, from_real, to_real };

// A transform of each row or each column of a matrix, whose entries are real or complex.
struct LineTransform {
  Transform kind;
  bool by_column;
  size_t lines;
  size_t given;   // entries in a line of the input, which is cut or padded with zeros
  size_t length;  // of the signal
  double scale;

  size_t in_parts() const { return kind == Transform::from_real ? 1 : 2; }
  size_t out_parts() const { return kind == Transform::to_real ? 1 : 2; }
  size_t in_entries() const { return kind == Transform::to_real ? length / 2 + 1 : length; }
  size_t out_entries() const { return kind == Transform::from_real ? length / 2 + 1 : length; }
  bool is_complex() const { return in_parts() == out_parts(); }
};

// The arrays have one type, and may be the same for a complex transform.
void transform_lines(const LineTransform& t, const AnyArray& in, const AnyArray& out);

}  // namespace corvec::signal
