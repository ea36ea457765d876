#include "napi/qp_operands.h"
#include "optimize/highs/library.h"
#include "optimize/highs/pausable.h"

namespace corvec::napi {
namespace {

namespace highs = optimize::highs;
using highs::Pausable;

// A solve is taken to be long, so that the queue lets small jobs pass it.
constexpr double kCost = 1e12;

void require_linear(const optimize::Problem& problem) {
  const auto is_finite = [](double value) { return std::isfinite(value); };
  const auto is_range = [](double lower, double upper) {
    return lower < INFINITY && upper > -INFINITY;
  };
  if (problem.q.nonzeros() > 0 || !problem.cones.empty() || !is_finite(problem.offset) ||
      !std::ranges::all_of(problem.c, is_finite) ||
      !std::ranges::equal(problem.lower, problem.upper, is_range))
    fail("ERR_INVALID_VALUE", "HiGHS takes only a linear program with finite costs");
}

// A search if there are flags for integer variables, and else the simplex method.
Pausable::Solve read_solve(Call& call, size_t& bytes) {
  qp::Operands given(call);
  const auto flags = call.optional<int32_t>("integer", given.c.size());
  Buffer<int32_t> is_integer(flags.size());
  std::ranges::transform(flags, is_integer.begin(), [](int32_t flag) { return flag != 0 ? 1 : 0; });
  const double gap = call.number("gap");
  const optimize::Settings settings{call.number("tolerance"), call.size("maxIterations"),
                                    call.number("timeLimit"), call.number("lowerBound"),
                                    call.number("upperBound")};
  bytes = 100 * given.lower.size();
  // Here, since the environment may be read only on JavaScript's thread.
  highs::library();
  return [=, given = std::move(given)](const highs::Observer& observer) {
    const optimize::Problem problem = given.problem();
    require_linear(problem);
    return is_integer.empty()
               ? highs::find_vertex(problem, settings, observer, true)
               : highs::find_whole_point(problem, is_integer, settings, gap, observer);
  };
}

// Arrays that the result lacks are empty.
auto report(highs::Result result, bool has_ended) {
  const auto& [iterations, nodes, r] = result.progress;
  optimize::Solution s = std::move(result.solution).value_or(optimize::Solution{});
  const bool has_ranges = result.ranges.has_value();
  auto [cost, limit] = std::move(result.ranges).value_or(highs::Ranges(0, 0));
  return std::tuple(
      has_ended, static_cast<int>(result.status),
      std::tuple(iterations, nodes, r.objective, r.dual_objective, r.primal, r.dual, r.gap),
      std::tuple(std::move(s.x), std::move(s.lower), std::move(s.upper), std::move(s.cones)),
      std::tuple(has_ranges, std::move(cost.lower), std::move(cost.upper), std::move(limit.lower),
                 std::move(limit.upper)));
}

// Node cannot end a Worker that is inside a native call, but from then on it refuses this one.
void stop_if_terminating(napi_env env, napi_value any) {
  bool is_same = false;
  if (napi_strict_equals(env, any, any, &is_same) != napi_ok)
    fail("ERR_STATE", "the Worker is being terminated");
}

auto solve(Call& call) {
  size_t bytes = 0;
  Pausable::Solve work = read_solve(call, bytes);
  call.expect(kCost);
  return [work = std::move(work), env = call.env(), any = to_js(call.env(), true)] {
    const bool is_sync = jobs::current() == nullptr;
    const auto observer = [&](const highs::Progress&) {
      if (is_sync) stop_if_terminating(env, any);
      return true;
    };
    return report(work(observer), true);
  };
}

auto start(Call& call) {
  size_t bytes = 0;
  Pausable::Solve work = read_solve(call, bytes);
  return std::make_shared<Pausable>(std::move(work), bytes);
}

auto resume(Call& call) {
  const auto paused = call.object<Pausable>("the solve");
  call.expect(kCost);
  return [paused, stops = call.flag("stops")] {
    highs::Result result;
    const bool has_ended = paused->resume(stops, result);
    return report(std::move(result), has_ended);
  };
}

void abandon(Call& call) { call.object<Pausable>("the solve")->abandon(); }

auto describe(Call& /*call*/) {
  const highs::Library& library = highs::library();
  return std::tuple(library.version, library.path, std::string(library.origin));
}

const Export kExports[] = {operation<solve>("highsSolve"), immediate<start>("highsStart"),
                           operation<resume>("highsResume"), immediate<abandon>("highsAbandon"),
                           immediate<describe>("describeHighs")};

}  // namespace
}  // namespace corvec::napi
