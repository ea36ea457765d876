#include "matrix/nearest/nearest.h"

#include "napi/operation.h"

namespace corvec::napi {
namespace {

struct Comparison {
  explicit Comparison(Call& call)
      : metric(call.choice("metric", matrix::Metric::dot)),
        dimension(call.size("dimension")),
        rows(call.size("rows")),
        count(call.size("count")) {
    call.tolerate_races();
    points = call.floats("points", Access::in, rows * dimension);
    queries = call.floats("queries", Access::in, count * dimension);
    call.expect((4.0 + count) * rows * (dimension + 8));
  }

  template <class Use>
  void visit(const Use& use) const {
    points.visit_float([&]<class T>(std::span<T> all) {
      use(matrix::Points<T>{rows, dimension, all.data()});
    });
  }

  matrix::Metric metric;
  size_t dimension;
  size_t rows;
  size_t count;
  AnyArray points;
  AnyArray queries;
};

auto nearest(Call& call) {
  const Comparison c(call);
  const size_t k = call.size("k", c.rows);
  const matrix::Search search{c.metric,
                              c.queries,
                              c.count,
                              k,
                              call.out<int32_t>("indices", k * c.count).data(),
                              call.floats("values", Access::out, k * c.count)};
  return [=] { c.visit([&](auto points) { matrix::find_nearest(points, search); }); };
}

auto pairwise(Call& call) {
  const Comparison c(call);
  return [=, out = call.out<double>("out", c.rows * c.count).data()] {
    c.visit(
        [&](auto points) { matrix::pairwise_costs(c.metric, points, c.queries, c.count, out); });
  };
}

const Export kExports[] = {operation<nearest>("nearest"), operation<pairwise>("pairwiseDistances")};

}  // namespace
}  // namespace corvec::napi
