#include "matrix/layout.h"

#include "matrix/lines.h"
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
  const size_t n = call.size("order");
  const double alpha = call.number("alpha");
  const auto packed = call.in<double>("the matrix", packed_length(n));
  const auto x = call.in<double>("b", n);
  const double beta = call.number("beta");
  const auto y = call.out<double>("out", n, beta == 0 ? Access::out : Access::inout);
  return [=] {
    Scratch<double, 256> product(n);
    Buffer<double> spare;
    matrix::symmetric_product({n, packed.data(), n, true}, x.data(), product.data(), spare);
    for (size_t i = 0; i < n; ++i) y[i] = alpha * product[i] + (beta == 0 ? 0 : beta * y[i]);
  };
}

struct Lines {
  explicit Lines(Call& call)
      : rows(call.size("rows")),
        cols(call.size("cols")),
        a(call.floats("the matrix", Access::in, rows * cols)),
        by_row(call.flag("byRow")) {}

  size_t count() const { return by_row ? rows : cols; }

  size_t rows;
  size_t cols;
  AnyArray a;
  bool by_row;
};

auto reduce_lines(Call& call) {
  const Lines in(call);
  const auto kind = call.choice("kind", matrix::LineReduction::sum_of_squares);
  const auto weights = call.optional<double>("weights", in.by_row ? in.cols : in.rows);
  const auto out = call.out<double>("out", in.count());
  return [=] {
    in.a.visit_float([&]<class T>(std::span<T> a) {
      matrix::reduce_lines<T>(in.rows, in.cols, a.data(), in.by_row, kind, weights, out.data());
    });
  };
}

auto scale_lines(Call& call) {
  const Lines in(call);
  const auto factors = call.in<double>("factors", in.count());
  const AnyArray out = call.array("out", Access::out_or_input, in.a.type, in.a.size);
  return [=] {
    in.a.visit_float([&]<class T>(std::span<T> a) {
      matrix::scale_lines<T>(in.rows, in.cols, a.data(), in.by_row, factors.data(),
                             out.as<T>().data());
    });
  };
}

const Export kExports[] = {operation<transpose>("transpose"),
                           operation<unpack>("unpack"),
                           operation<pack>("pack"),
                           operation<rank_update>("rankUpdate"),
                           operation<packed_times>("packedTimes"),
                           operation<reduce_lines>("reduceLines"),
                           operation<scale_lines>("scaleLines")};

}  // namespace
}  // namespace corvec::napi
