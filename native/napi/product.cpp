#include "matrix/product.h"

#include "napi/operation.h"

namespace corvec::napi {
namespace {

auto multiply(Call& call) {
  const size_t m = call.size("m");
  const size_t n = call.size("n");
  const size_t k = call.size("k");
  const double alpha = call.number("alpha");
  const AnyArray a = call.floats("the matrix", Access::in, m * k);
  const bool transpose_a = call.flag("transposeA");
  const AnyArray b = call.array("b", Access::in, a.type, k * n);
  const bool transpose_b = call.flag("transposeB");
  const double beta = call.number("beta");
  const AnyArray c = call.array("out", beta == 0 ? Access::out : Access::inout, a.type, m * n);
  return [=] {
    c.visit_float([&]<class T>(std::span<T> out) {
      matrix::multiply<T>(m, n, k, static_cast<T>(alpha),
                          {a.as<T>().data(), transpose_a ? m : k, transpose_a},
                          {b.as<T>().data(), transpose_b ? k : n, transpose_b},
                          static_cast<T>(beta), out.data(), n);
    });
  };
}

const Export kExports[] = {operation<multiply>("multiply")};

}  // namespace
}  // namespace corvec::napi
