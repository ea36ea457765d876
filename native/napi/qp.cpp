#include "napi/exclusive.h"
#include "napi/qp_operands.h"
#include "optimize/qp/solver.h"
#include "sparse/entries.h"

namespace corvec::napi {
namespace {

using optimize::Solver;
using qp::Operands;
using Running = Exclusive<Solver>;

auto create(Call& call) {
  Operands operands(call);
  const bool checks = call.flag("checksConvexity");
  const optimize::Settings settings{
      call.number("tolerance"),  call.size("maxIterations"),
      call.number("timeLimit"),  call.number("lowerBound"),
      call.number("upperBound"), call.choice("storage", optimize::Storage::sparse)};
  std::shared_ptr<const optimize::Analysis> earlier;
  if (!call.skip_undefined()) {
    earlier =
        call.object<Running>("earlier")->use([](Solver& old) { return old.record().analysis; });
  }
  std::optional<optimize::Solution> warm;
  if (call.remaining() > 0) warm = operands.read_solution(call);
  return [=, given = std::move(operands)] {
    optimize::Problem problem = given.problem();
    if (checks) {
      sparse::require_symmetric(problem.q, sparse::transpose(problem.q), "Q");
      optimize::require_convex(problem.q);
    }
    const size_t bytes =
        24 * (problem.q.nonzeros() + problem.a.nonzeros()) + 100 * problem.lower.size();
    return std::make_shared<Running>(
        std::make_unique<Solver>(std::move(problem), settings, warm, earlier), bytes);
  };
}

// The termination check alone, of a candidate taken as a point, as a certificate and as a ray.
auto check(Call& call) {
  const Operands given(call);
  return [=, candidate = given.read_solution(call)] {
    const optimize::Problem problem = given.problem();
    const optimize::Check checker(problem);
    const optimize::Residuals r = checker.measure(candidate);
    return std::tuple(r.objective, r.dual_objective, r.primal, r.dual, r.gap,
                      checker.proves_infeasible(candidate), checker.is_ray(candidate.x));
  };
}

auto run(Call& call) {
  const auto running = call.object<Running>("the solver");
  return [=, steps = call.size("steps")] {
    return running->use([&](Solver& solver) {
      const auto status = static_cast<int>(solver.run(steps));
      const optimize::Residuals& r = solver.residuals();
      return std::tuple(status, solver.iterations(), r.objective, r.dual_objective, r.primal,
                        r.dual, r.gap, solver.record().factorizations, solver.record().is_dense);
    });
  };
}

auto solution(Call& call) {
  optimize::Solution s =
      call.object<Running>("the solver")->use([](Solver& solver) { return solver.solution(); });
  return std::tuple(std::move(s.x), std::move(s.lower), std::move(s.upper), std::move(s.cones));
}

const Export kExports[] = {operation<create>("qpCreate"), operation<run>("qpRun"),
                           immediate<solution>("qpSolution"), operation<check>("qpCheck")};

}  // namespace
}  // namespace corvec::napi
