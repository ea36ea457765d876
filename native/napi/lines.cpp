#include "matrix/lines.h"

#include "napi/operation.h"

namespace corvec::napi {
namespace {

struct Lines {
  explicit Lines(Call& call)
      : rows(call.size("rows")),
        cols(call.size("cols")),
        a(call.floats("the matrix", Access::in, rows * cols)),
        by_row(call.flag("byRow")) {}

  size_t count() const { return by_row ? rows : cols; }
  size_t length() const { return by_row ? cols : rows; }

  // Calls use(matrix::Lines<T>).
  template <class Use>
  void visit(const Use& use) const {
    a.visit_float([&]<class T>(std::span<T> all) {
      use(matrix::Lines<T>{rows, cols, all.data(), by_row});
    });
  }

  size_t rows;
  size_t cols;
  AnyArray a;
  bool by_row;
};

auto reduce(Call& call) {
  const Lines in(call);
  const matrix::LineRequest request{call.choice("kind", matrix::LineReduction::largest),
                                    call.flag("skipNaN"), call.number("ddof"),
                                    call.optional<double>("weights", in.length()).data()};
  return [=, out = call.out<double>("out", in.count())] {
    in.visit([&](const auto& lines) { matrix::reduce_lines(lines, request, out.data()); });
  };
}

auto quantiles(Call& call) {
  const Lines in(call);
  const bool skips = call.flag("skipNaN");
  const auto levels = call.in<double>("q");
  return [=, out = call.out<double>("out", levels.size() * in.count())] {
    in.visit([&](const auto& lines) { matrix::line_quantiles(lines, skips, levels, out.data()); });
  };
}

auto transform(Call& call) {
  const Lines in(call);
  const auto kind = call.choice("kind", matrix::LineTransform::rank);
  return [=, out = call.array("out", Access::out, in.a.type, in.a.size)] {
    in.visit([&]<class T>(const matrix::Lines<T>& lines) {
      matrix::transform_lines(lines, kind, out.as<T>().data());
    });
  };
}

auto top(Call& call) {
  const Lines in(call);
  const size_t k = call.size("k", in.length());
  const bool smallest = call.flag("smallest");
  const auto indices = call.out<int32_t>("indices", k * in.count());
  return [=, values = call.array("values", Access::out, in.a.type, indices.size())] {
    in.visit([&]<class T>(const matrix::Lines<T>& lines) {
      matrix::top_of_lines(lines, k, smallest, indices.data(), values.as<T>().data());
    });
  };
}

auto scale(Call& call) {
  const Lines in(call);
  const double* centers = call.optional<double>("centers", in.count()).data();
  const double* factors = call.in<double>("factors", in.count()).data();
  const bool divides = call.flag("divides");
  return [=, out = call.array("out", Access::out_or_input, in.a.type, in.a.size)] {
    in.visit([&]<class T>(const matrix::Lines<T>& lines) {
      matrix::scale_lines(lines, centers, factors, divides, out.as<T>().data());
    });
  };
}

const Export kExports[] = {operation<reduce>("reduceLines"), operation<quantiles>("quantileLines"),
                           operation<transform>("transformLines"), operation<top>("topKLines"),
                           operation<scale>("scaleLines")};

}  // namespace
}  // namespace corvec::napi
