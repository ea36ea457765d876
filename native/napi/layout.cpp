#include "matrix/layout.h"

#include "matrix/product.h"
#include "napi/operation.h"
#include "runtime/blas/routines.h"

namespace corvec::napi {
namespace {

using matrix::packed_length;

auto transpose(Call& call) {
  const size_t rows = call.size("rows");
  const size_t cols = call.size("cols");
  const AnyArray a = call.floats("the matrix", Access::in, rows * cols);
  const AnyArray out = call.array("out", Access::out, a.type, a.size);
  return [=] {
    out.visit_float([&]<class T>(std::span<T> to) {
      matrix::transpose(rows, cols, a.as<const T>().data(), to.data());
    });
  };
}

auto unpack(Call& call) {
  const size_t n = call.size("order");
  const auto packed = call.in<double>("the matrix", packed_length(n));
  const auto full = call.out<double>("out", n * n);
  return [=] { matrix::unpack(n, packed.data(), full.data()); };
}

// The arguments alpha, beta and out of an update to a packed matrix.
struct Update {
  Update(Call& call, size_t n)
      : alpha(call.number("alpha")),
        beta(call.number("beta")),
        out(call.out<double>("out", packed_length(n), beta == 0 ? Access::out : Access::inout)
                .data()) {}

  double alpha;
  double beta;
  double* out;
};

auto pack(Call& call) {
  const size_t n = call.size("order");
  const std::string name = call.text("name");
  const auto full = call.in<double>("the matrix", n * n);
  const auto part = call.choice("part", matrix::Part::symmetric);
  return [=, to = Update(call, n)] {
    matrix::pack(n, full.data(), to.out, part, to.alpha, to.beta, name.c_str());
  };
}

auto rank_update(Call& call) {
  const size_t n = call.size("order");
  const size_t k = call.size("k");
  const auto a = call.in<double>("a", n * k);
  const bool transposed = call.flag("transpose");
  return [=, to = Update(call, n)] {
    Buffer<double> full(n * n);
    blas::syrk(n, k, 1, {a.data(), transposed ? n : k, !transposed}, 0, {full.data(), n});
    matrix::pack(n, full.data(), to.out, matrix::Part::upper, to.alpha, to.beta);
  };
}

auto packed_times(Call& call) {
  call.tolerate_races();
  const size_t n = call.size("order");
  const double alpha = call.number("alpha");
  const auto packed = call.in<double>("the matrix", packed_length(n));
  const auto x = call.in<double>("b", n);
  const double beta = call.number("beta");
  const auto y = call.out<double>("out", n, beta == 0 ? Access::out : Access::inout);
  call.expect_one_pass();
  return [=] {
    Scratch<double, 256> product(n);
    Buffer<double> spare;
    matrix::symmetric_product({n, packed.data(), n, true}, x.data(), product.data(), spare);
    for (size_t i = 0; i < n; ++i) y[i] = alpha * product[i] + (beta == 0 ? 0 : beta * y[i]);
  };
}

// A block within an array of any length: where it starts, and how far apart its rows are.
struct Placed {
  Placed(Call& call, size_t rows, size_t cols, const AnyArray& array)
      : start(call.size("start")), stride(call.size("stride")) {
    if (rows > 0 && cols > 0 && (stride < cols || start + (rows - 1) * stride + cols > array.size))
      fail("ERR_DIMENSION", "the block must lie within the matrix");
  }

  size_t start;
  size_t stride;
};

auto copy_block(Call& call) {
  const size_t rows = call.size("rows"), cols = call.size("cols");
  const AnyArray from = call.floats("the matrix", Access::in);
  const Placed source(call, rows, cols, from);
  const AnyArray to = call.array("out", Access::inout, from.type);
  return [=, target = Placed(call, rows, cols, to)] {
    if (rows == 0 || cols == 0) return;
    from.visit_float([&]<class T>(std::span<T> all) {
      matrix::copy_block<T>(rows, cols, &all[source.start], source.stride,
                            &to.as<T>()[target.start], target.stride);
    });
  };
}

const Export kExports[] = {operation<transpose>("transpose"),
                           operation<unpack>("unpack"),
                           operation<pack>("pack"),
                           operation<rank_update>("rankUpdate"),
                           operation<packed_times>("packedTimes"),
                           operation<copy_block>("copyBlock")};

}  // namespace
}  // namespace corvec::napi
