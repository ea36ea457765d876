#pragma once

#include <cstdint>
#include <span>

#include "runtime/array.h"
#include "vector/elementwise.h"

// Element-wise work on whole arrays: one operation, or a fused sequence of them.
namespace corvec::vector {

// How an array covers a row-major result: entry by entry, as each of its rows, or as each column.
enum class Spread { whole, row, column };

// An array of any element type, or a scalar.
struct Input {
  AnyArray array;
  double scalar = 0;
  bool is_scalar = false;
  Spread spread = Spread::whole;
  size_t cols = 1;  // of the result
};

// What the inputs that cover the whole result hold for each of its elements.
size_t bytes_per_element(std::span<const Input> inputs);

// The grain for a loop of n elements that does little but move this many bytes for each.
size_t sweep_grain(size_t n, size_t bytes);

// out = op(inputs). The work is done in the type of `out`, which is float or double.
void map(Op op, std::span<const Input> inputs, const AnyArray& out);

// A program is a list of steps, each five integers: an Op, the slot for its result, and three slots
// to read. The first slots are the inputs and the next kMaxRegisters hold intermediate blocks.
inline constexpr size_t kStepSize = 5;
inline constexpr size_t kMaxInputs = 256;
inline constexpr size_t kMaxRegisters = 64;

enum class Reduction { sum, min, max, norm, mean };

// Stores the result of the last step. Refuses a malformed program before it writes anything.
void evaluate(std::span<const int32_t> program, std::span<const Input> inputs, const AnyArray& out);

// Reduces the n results of the last step, computed in `type`, without storing them.
double evaluate(std::span<const int32_t> program, std::span<const Input> inputs, size_t n,
                Type type, Reduction reduction);

}  // namespace corvec::vector
