#pragma once

#include <tuple>

#include "runtime/array.h"

// Element-wise functions of interleaved complex numbers. The arrays of a call have one float type.
namespace corvec::signal {

enum class ComplexOp { add, sub, mul, div, scale, conj, exp, from_parts, from_polar };

// How many values make an element of each operand: 2 if it is complex, and 0 if there is none.
struct OperandParts {
  size_t a;
  size_t b;
};

constexpr OperandParts parts_of(ComplexOp op) {
  if (op <= ComplexOp::div) return {2, 2};
  if (op <= ComplexOp::exp) return {2, op == ComplexOp::scale ? 1U : 0U};
  return {1, 1};
}

// An operand of one element goes with every element of the other. `out` may be an operand.
void map_complex(ComplexOp op, const AnyArray& a, const AnyArray& b, const AnyArray& out);

// The real and imaginary parts, or the moduli and angles. An empty output is left out.
void split_complex(const AnyArray& z, bool polar, const AnyArray& first, const AnyArray& second);

std::tuple<double, double> dot_complex(const AnyArray& z, const AnyArray& w, bool conjugates);

}  // namespace corvec::signal
