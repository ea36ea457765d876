#include "matrix/product.h"

#include "matrix/mixed_product.h"
#include "napi/operation.h"

namespace corvec::napi {
namespace {

auto multiply(Call& call) {
  call.tolerate_races();
  const size_t m = call.size("m");
  const size_t n = call.size("n");
  const size_t k = call.size("k");
  const double alpha = call.number("alpha");
  const AnyArray a = call.floats("the matrix", Access::in, m * k);
  const bool transpose_a = call.flag("transposeA");
  const AnyArray b = call.floats("b", Access::in, k * n);
  const bool transpose_b = call.flag("transposeB");
  const double beta = call.number("beta");
  const Type type = a.type == b.type ? a.type : Type::f64;
  const AnyArray c = call.array("out", beta == 0 ? Access::out : Access::inout, type, m * n);
  call.expect(1.0 * m * n * k + 4.0 * (a.size + b.size + c.size));
  return [=] {
    a.visit_float([&]<class A>(std::span<A> left) {
      b.visit_float([&]<class B>(std::span<B> right) {
        using T = std::common_type_t<A, B>;
        matrix::multiply(m, n, k, static_cast<T>(alpha),
                         matrix::Factor<A>{left.data(), transpose_a ? m : k, transpose_a},
                         matrix::Factor<B>{right.data(), transpose_b ? k : n, transpose_b},
                         static_cast<T>(beta), c.as<T>().data(), n);
      });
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
