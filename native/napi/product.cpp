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

// The plain product, with as few arguments as it can have.
template <bool kTransposeB>
auto multiply_plain(Call& call) {
  const size_t m = call.size("m");
  const size_t n = call.size("n");
  const size_t k = call.size("k");
  const double* a = call.in<double>("the matrix", m * k).data();
  const double* b = call.in<double>("b", k * n).data();
  double* c = call.out<double>("out", m * n).data();
  return [=] {
    matrix::multiply<double>(m, n, k, 1, {a, k}, {b, kTransposeB ? k : n, kTransposeB}, 0, c, n);
  };
}

const Export kExports[] = {operation<multiply>("multiply"),
                           float64_shortcut<multiply_plain<false>>("multiplyFloat64"),
                           float64_shortcut<multiply_plain<true>>("multiplyTransposedFloat64")};

}  // namespace
}  // namespace corvec::napi
