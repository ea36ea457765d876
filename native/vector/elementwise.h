#pragma once

#include <array>
#include <cstddef>

// Every element-wise operation, with its number of operands. Comparisons give 1 or 0.
// clang-format off
#define CORVEC_CHEAP_OPERATIONS(X)                                                             \
  X(abs, 1) X(neg, 1) X(sqrt, 1) X(floor, 1) X(ceil, 1) X(trunc, 1) X(round, 1) X(sign, 1)     \
  X(add, 2) X(sub, 2) X(mul, 2) X(div, 2) X(minimum, 2) X(maximum, 2)                          \
  X(less, 2) X(lessEqual, 2) X(greater, 2) X(greaterEqual, 2) X(equal, 2) X(notEqual, 2)       \
  X(isNaN, 1) X(isFinite, 1) X(logicalNot, 1) X(logicalAnd, 2) X(logicalOr, 2)                 \
  X(axpy, 3) X(clamp, 3) X(select, 3) X(addProduct, 3) X(subProduct, 3)
#define CORVEC_OPERATIONS(X) CORVEC_CHEAP_OPERATIONS(X)                                        \
  X(exp, 1) X(expm1, 1) X(log, 1) X(log1p, 1) X(log2, 1) X(log10, 1) X(sin, 1) X(cos, 1)       \
  X(tan, 1) X(asin, 1) X(acos, 1) X(atan, 1) X(sinh, 1) X(cosh, 1) X(tanh, 1) X(erf, 1)        \
  X(erfc, 1) X(lgamma, 1) X(pow, 2) X(atan2, 2) X(hypot, 2) X(rem, 2) X(mod, 2)
// clang-format on

namespace corvec::vector {

using std::size_t;

#define CORVEC_ENUMERATOR(name, arity) name,
enum class Op { CORVEC_OPERATIONS(CORVEC_ENUMERATOR) };
#undef CORVEC_ENUMERATOR

struct OpInfo {
  const char* name;
  size_t arity;
};

#define CORVEC_INFO(name, arity) {#name, arity},
inline constexpr OpInfo kOps[] = {CORVEC_OPERATIONS(CORVEC_INFO)};
#undef CORVEC_INFO

inline constexpr Op kLastOp = static_cast<Op>(std::size(kOps) - 1);
inline constexpr size_t kMaxArity = 3;

constexpr size_t arity(Op op) { return kOps[static_cast<size_t>(op)].arity; }

// Whether an element costs nanoseconds instead of a fraction of one.
constexpr bool is_costly(Op op) { return op >= Op::exp; }

// A scalar, repeated to fill two of the widest SIMD registers.
template <class T>
struct alignas(64) Broadcast : std::array<T, 128 / sizeof(T)> {};

// Element i is data[i & mask], so one loop serves arrays and, with mask 0, a Broadcast.
template <class T>
struct Operand {
  Operand() = default;
  Operand(const T* array, size_t index_mask = ~size_t{0}) : data(array), mask(index_mask) {}

  const T* at(size_t i) const { return data + (i & mask); }

  const T* data;
  size_t mask;
};

// Streaming stores skip the cache, which saves reading a result that is too large to stay there.
enum class Stores { cached, streaming };

// Computes n elements on the calling thread. `out` may be one of the operands.
template <class T>
using Kernel = void (*)(const Operand<T>* operands, T* out, size_t n, Stores stores);

// For float or double, at the chosen SIMD level.
template <class T>
Kernel<T> kernel_for(Op op);

}  // namespace corvec::vector
