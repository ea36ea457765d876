#include "matrix/layout.h"
#include "napi/exclusive.h"
#include "napi/sparse_operand.h"
#include "optimize/qp/interior_point.h"
#include "sparse/entries.h"

namespace corvec::napi {
namespace {

using optimize::Slice;
using optimize::Solver;
using optimize::Vector;
using Running = Exclusive<Solver>;

Vector own(std::span<const double> values) { return {values.begin(), values.end()}; }

// Triples of a kind, a start and a size or order, by ascending start.
std::vector<Slice> read_slices(Call& call, size_t n) {
  const auto list = call.in<int32_t>("cones");
  std::vector<Slice> slices;
  for (size_t k = 0, end = 0; k + 3 <= list.size(); k += 3) {
    const bool is_matrix = list[k] != 0;
    const size_t start = static_cast<uint32_t>(list[k + 1]),
                 order = static_cast<uint32_t>(list[k + 2]);
    const size_t size = is_matrix ? matrix::packed_length(order) : order;
    if (start < end || size == 0 || size > n || start > n - size)
      fail("ERR_INVALID_VALUE", "the cones must be apart and inside x");
    slices.push_back(
        {is_matrix ? Slice::Kind::semidefinite : Slice::Kind::second_order, start, size, order});
    end = start + size;
  }
  return slices;
}

auto create(Call& call) {
  const Vector c = own(call.in<double>("c"));
  const size_t n = c.size();
  const double offset = call.number("offset");
  const Sparse q = Sparse(call).sized(n, n);
  const Sparse a(call);
  const size_t limits = n + a.sized(a.rows, n).rows;
  const Vector lower = own(call.in<double>("lower", limits));
  const Vector upper = own(call.in<double>("upper", limits));
  const auto slices = read_slices(call, n);
  const bool checks = call.flag("checksConvexity");
  const optimize::Settings settings{
      call.number("tolerance"),  call.size("maxIterations"),
      call.number("timeLimit"),  call.number("lowerBound"),
      call.number("upperBound"), call.choice("storage", optimize::Storage::sparse)};
  std::shared_ptr<const optimize::Analysis> earlier;
  if (!call.skip_undefined()) {
    earlier = call.object<Running>("earlier")->use(
        [](Solver& old) { return old.kkt().linear() ? old.kkt().linear()->analysis : nullptr; });
  }
  optimize::Solution warm;
  if (call.remaining() > 0)
    warm = {own(call.in<double>("x", n)), own(call.in<double>("lower", limits)),
            own(call.in<double>("upper", limits)), own(call.in<double>("cones", n))};
  return [=] {
    sparse::require_finite(*q, "Q");
    sparse::require_finite(*a, "A");
    if (checks) {
      sparse::require_symmetric(*q, q.stored->view(!q.transposed), "Q");
      optimize::require_convex(*q);
    }
    const size_t bytes = 100 * ((*q).nonzeros() + (*a).nonzeros()) + 400 * limits;
    return std::make_shared<Running>(
        std::make_unique<Solver>(optimize::Problem{*q, c, offset, *a, lower, upper, slices},
                                 settings, warm, earlier),
        bytes);
  };
}

auto run(Call& call) {
  const auto running = call.object<Running>("the solver");
  return [=, steps = call.size("steps")] {
    return running->use([&](Solver& solver) {
      const auto status = static_cast<int>(solver.run(steps));
      const optimize::Progress& p = solver.progress;
      const optimize::Linear* linear = solver.kkt().linear();
      return std::tuple(status, solver.iterations, p.objective, p.dual_objective, p.primal_residual,
                        p.dual_residual, p.gap, solver.kkt().factorizations,
                        linear != nullptr && !linear->analysis);
    });
  };
}

auto solution(Call& call) {
  optimize::Solution s =
      call.object<Running>("the solver")->use([](Solver& solver) { return solver.solution(); });
  return std::tuple(std::move(s.x), std::move(s.lower), std::move(s.upper), std::move(s.cones));
}

const Export kExports[] = {operation<create>("qpCreate"), operation<run>("qpRun"),
                           immediate<solution>("qpSolution")};

}  // namespace
}  // namespace corvec::napi
