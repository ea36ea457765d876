#pragma once

#include <complex>

#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <lapack.h>

#include "runtime/blas.h"
#include "runtime/error.h"
#include "runtime/memory.h"

namespace corvec::lapack {

using blas::Int;

// Runs call(&info). Throws for an illegal argument, and returns any other INFO to be judged.
// LAPACK can hang on NaN or infinity: check the input first.
template <class Call>
[[nodiscard]] Int run(const char* routine, double flops, const Call& call) {
  Int info = 0;
  blas::run(flops, [&] { call(&info); });
  if (info < 0) fail("ERR_INTERNAL", routine, " rejected its argument ", -info);
  return info;
}

// Runs call(work, &length, &info) twice: to ask for the workspace's length, then with the
// workspace.
template <class Call>
[[nodiscard]] Int run_with_workspace(const char* routine, double flops, const Call& call) {
  double wanted = 0;
  Int length = -1;
  if (const Int info = run(routine, 0, [&](Int* status) { call(&wanted, &length, status); }))
    return info;
  // LAPACK works the length out in 32 bits, where it can wrap.
  if (wanted < 0) fail("ERR_TOO_LARGE", routine, " needs more workspace than LAPACK can address");
  length = blas::stride(static_cast<std::size_t>(wanted));
  Buffer<double> work(length);
  return run(routine, flops, [&](Int* status) { call(work.data(), &length, status); });
}

}  // namespace corvec::lapack
