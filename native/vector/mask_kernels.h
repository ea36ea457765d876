#pragma once

#include <cstdint>

#include "vector/elementwise.h"

// The loops over masks at the CPU's SIMD level. A flag is a byte, and is set unless it is 0.
namespace corvec::vector {

// Every comparison and logical operation is one of these, or its negation.
enum class Test { less, less_equal, equal, finite, both, either };

// Sets n flags to the test's result, or its negation, as 1 or 0. They may replace an operand.
// `both` and `either` take flags, and the others float or double.
template <class T>
void test_block(Test test, bool negates, Operand<T> x, Operand<T> y, size_t n, uint8_t* flags);

size_t count_flags(const uint8_t* flags, size_t n);

// Copies the elements of x whose flag is set, and returns how many. It may write all n of `out`.
template <class T>
size_t compress_values(const uint8_t* flags, size_t n, const T* x, T* out);

// The same for the numbers from `first` up.
size_t compress_indices(const uint8_t* flags, size_t n, int32_t first, int32_t* out);

}  // namespace corvec::vector
