#pragma once

#include <cblas.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>

// The one door to BLAS: every call happens inside blas::run or lapack::run.
namespace corvec::blas {

using Int = blasint;

// Refuses a size that BLAS's 32-bit integers cannot hold.
Int to_int(std::size_t size);

// A leading dimension, which must be at least 1 even for an empty matrix.
inline Int stride(std::size_t size) { return to_int(std::max<std::size_t>(size, 1)); }

// Lends OpenBLAS the free threads while it lives, if `flops` repay them. Only one caller at a time
// gets threads, because OpenBLAS's surplus callers busy-wait; the rest, and tasks, run serially.
class Lease {
 public:
  explicit Lease(double flops);
  ~Lease();
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;

  // The threads that OpenBLAS may use from this thread.
  static uint32_t threads();

 private:
  bool seated_ = false;
  bool threaded_ = false;
};

// Runs `calls`, which do about `flops` operations in BLAS.
template <class Calls>
decltype(auto) run(double flops, const Calls& calls) {
  const Lease lease(flops);
  return calls();
}

void initialize();
std::string library();
std::string kernel();

}  // namespace corvec::blas
