#include "optimize/highs/model.h"

#include "matrix/layout.h"
#include "optimize/qp/check.h"
#include "runtime/error.h"
#include "runtime/jobs.h"

namespace corvec::optimize::highs {
namespace {

// The constants of highs_c_api.h.
constexpr Int kError = -1, kRowwise = 2, kMinimize = 1, kFeasible = 2, kBasic = 1;
constexpr Int kSimplexInterrupt = 1, kImprovingSolution = 4, kSearchInterrupt = 6;

// The rounding error of a scaled ray, as a fraction of its largest entry.
constexpr double kRayNoise = 1e-11;

void require(Int status, const char* what) {
  if (status == kError) fail("ERR_INVALID_VALUE", "HiGHS refused ", what);
}

}  // namespace

Model::Model(const Problem& problem, Indices is_integer, Listener listener)
    : problem_(problem),
      scaling_(find_scaling(problem, is_integer)),
      listener_(std::move(listener)),
      is_search_(!is_integer.empty()),
      highs_(api_.create(), api_.destroy) {
  require(api_.set_bool(highs_.get(), "output_flag", 0), "output_flag");
  set("threads", 1);
  // By default, large finite numbers would count as infinite.
  for (const char* option : {"infinite_cost", "infinite_bound", "large_matrix_value"})
    set(option, double{INFINITY});
  // Smaller entries are dropped. The solvers take the same option for their rounding error.
  set("small_matrix_value", 1e-12);
  pass_problem(is_integer);
  set("small_matrix_value", 1e-9);

  const auto callback = [](int kind, const char*, const void* report, Reply* reply, void* self) {
    const Outside outside;
    auto& model = *static_cast<Model*>(self);
    model.hear(kind, report);
    if (kind != kImprovingSolution) reply->interrupt = model.is_stopping_ ? 1 : 0;
  };
  api_.set_callback(highs_.get(), callback, this);
  api_.start_callback(highs_.get(), is_search_ ? kSearchInterrupt : kSimplexInterrupt);
  api_.start_callback(highs_.get(), kImprovingSolution);
}

void Model::pass_problem(Indices is_integer) {
  const size_t n = problem_.c.size(), m = problem_.a.rows;
  const Vector& sizes = scaling_.sizes;
  Vector c(n), lower(n + m), upper(n + m), values;
  for (size_t j = 0; j < n; ++j) c[j] = problem_.c[j] * (sizes[j] / scaling_.objective_size);
  for (size_t t = 0; t < n + m; ++t)
    lower[t] = problem_.lower[t] / sizes[t], upper[t] = problem_.upper[t] / sizes[t];
  Buffer<Int> starts(m + 1, 0);
  values.reserve(problem_.a.nonzeros());
  problem_.a.for_each([&](Index i, Index j, double value) {
    values.push_back(value * (sizes[j] / sizes[n + i]));
    smallest_entry_ = std::min(smallest_entry_, std::abs(values.back()));
    ++starts[i + 1];
  });
  for (size_t i = 0; i < m; ++i) starts[i + 1] += starts[i];
  require(guarded([&] {
            return api_.pass_mip(highs_.get(), static_cast<Int>(n), static_cast<Int>(m), starts[m],
                                 kRowwise, kMinimize, problem_.offset / scaling_.objective_size,
                                 c.data(), lower.data(), upper.data(), lower.data() + n,
                                 upper.data() + n, starts.data(), problem_.a.indices.data(),
                                 values.data(), is_search_ ? is_integer.data() : nullptr);
          }),
          "the problem, whose numbers are too far apart in size");
}

void Model::set(const char* option, double value) {
  require(api_.set_double(highs_.get(), option, value), option);
}

void Model::set(const char* option, Int value) {
  require(api_.set_int(highs_.get(), option, value), option);
}

void Model::set(const char* option, const char* value) {
  require(api_.set_string(highs_.get(), option, value), option);
}

// No exception may pass through HiGHS, which has a C++ library of its own.
void Model::hear(int kind, const void* report) try {
  if (error_) return;
  jobs::stop_if_cancelled();
  const auto item = [&](const char* name) { return api_.get_reported(report, name); };
  if (kind == kSimplexInterrupt) {
    state_.iterations = *static_cast<const Int*>(item("simplex_iteration_count"));
  } else {
    state_ = {static_cast<size_t>(*static_cast<const int64_t*>(item("mip_node_count"))),
              static_cast<size_t>(*static_cast<const int64_t*>(item("mip_total_lp_iterations"))),
              *static_cast<const double*>(item("mip_dual_bound")) * scaling_.objective_size};
  }
  if (kind == kImprovingSolution && listener_.on_point)
    listener_.on_point(unscaled(static_cast<const double*>(item("mip_solution"))));
  is_stopping_ = is_stopping_ || !listener_.goes_on(state_);
} catch (const std::exception&) {
  error_ = std::current_exception();
  is_stopping_ = true;
}

// HiGHS throws when it cannot allocate, and its exception types are not the addon's.
Int Model::guarded(const std::function<Int()>& work) {
  Int status = kError;
  try {
    status = work();
  } catch (...) {
    fail("ERR_OUT_OF_MEMORY", "HiGHS ran out of memory");
  }
  if (error_) std::rethrow_exception(error_);
  return status;
}

Model::Outcome Model::run() {
  guarded([&] { return api_.run(highs_.get()); });
  int64_t nodes = 0;
  double bound = 0;
  if (is_search_ && api_.get_int64(highs_.get(), "mip_node_count", &nodes) == 0 && nodes >= 0 &&
      api_.get_double(highs_.get(), "mip_dual_bound", &bound) == 0)
    state_ = {static_cast<size_t>(nodes), simplex_iterations(), bound * scaling_.objective_size};
  return static_cast<Outcome>(api_.get_status(highs_.get()));
}

size_t Model::simplex_iterations() const {
  Int count = 0;
  api_.get_int(highs_.get(), "simplex_iteration_count", &count);
  return std::max(count, 0);
}

bool Model::has_feasible_point() const {
  Int status = 0;
  api_.get_int(highs_.get(), "primal_solution_status", &status);
  return status == kFeasible;
}

Vector Model::unscaled(const double* x) const {
  Vector result(problem_.c.size());
  for (size_t j = 0; j < result.size(); ++j) result[j] = x[j] * scaling_.sizes[j] + 0.0;
  return result;
}

// `net` is positive for an upper limit. Where that limit is infinite, it is a rounding error.
void Model::set_multiplier(Solution& solution, size_t t, double net) const {
  if (net > 0 && std::isfinite(problem_.upper[t])) solution.upper[t] = net;
  if (net < 0 && std::isfinite(problem_.lower[t])) solution.lower[t] = -net;
}

Solution Model::point() const {
  const size_t n = problem_.c.size(), count = problem_.lower.size();
  Vector values(count, 0.0), duals(count, 0.0);
  api_.get_solution(highs_.get(), values.data(), duals.data(), values.data() + n, duals.data() + n);
  Solution point = Solution::zero(n, count);
  point.x = unscaled(values.data());
  for (size_t t = 0; t < count; ++t)
    set_multiplier(point, t, -duals[t] * (scaling_.objective_size / scaling_.sizes[t]));
  return point;
}

std::optional<Solution> Model::farkas_certificate() {
  const size_t n = problem_.c.size(), m = problem_.a.rows;
  Vector y(m, 0.0), columns(n, 0.0);
  Int exists = 0;
  // Asked for the values of a ray that it does not have, HiGHS would start another solve.
  api_.get_dual_ray(highs_.get(), &exists, nullptr);
  if (exists != 0) guarded([&] { return api_.get_dual_ray(highs_.get(), &exists, y.data()); });
  if (exists == 0) return {};
  Solution multipliers = Solution::zero(n, n + m);
  for (size_t i = 0; i < m; ++i) set_multiplier(multipliers, n + i, -y[i] / scaling_.sizes[n + i]);
  problem_.a.for_each([&](Index i, Index j, double value) {
    columns[j] += value * (multipliers.upper[n + i] - multipliers.lower[n + i]);
  });
  for (size_t j = 0; j < n; ++j) set_multiplier(multipliers, j, -columns[j]);
  return multipliers;
}

std::optional<Solution> Model::ray() {
  Solution ray = Solution::zero(problem_.c.size(), problem_.lower.size());
  Int exists = 0;
  api_.get_primal_ray(highs_.get(), &exists, nullptr);
  if (exists != 0)
    guarded([&] { return api_.get_primal_ray(highs_.get(), &exists, ray.x.data()); });
  if (exists == 0) return {};
  const Vector scaled = ray.x;
  ray.x = unscaled(scaled.data());
  if (Check(problem_).is_ray(ray.x)) return ray;
  // An entry that should be 0 can be a rounding error, which would in the end break a limit.
  const double noise = kRayNoise * matrix::largest_magnitude(scaled);
  for (size_t j = 0; j < scaled.size(); ++j) ray.x[j] = std::abs(scaled[j]) > noise ? ray.x[j] : 0;
  return ray;
}

// HiGHS's ratio tests give the ranges of the basic variables' costs and of the active limits. The
// others follow from the vertex itself; for them HiGHS reports other quantities.
std::optional<Ranges> Model::ranges(const Solution& vertex) {
  const size_t n = problem_.c.size(), m = problem_.a.rows;
  Ranges out(n, m);
  Ranges::Intervals &cost = out.cost, &limit = out.row_limit;
  Buffer<Int> basis(n + m);
  const auto none = nullptr;
  const Int status = guarded([&] {
    return api_.get_ranging(highs_.get(), cost.upper.data(), none, none, none, cost.lower.data(),
                            none, none, none, none, none, none, none, none, none, none, none,
                            limit.upper.data(), none, none, none, limit.lower.data(), none, none,
                            none);
  });
  if (status == kError) return {};
  api_.get_basis(highs_.get(), basis.data(), basis.data() + n);

  for (size_t j = 0; j < n; ++j) {
    const double factor = scaling_.objective_size / scaling_.sizes[j];
    cost.lower[j] *= factor, cost.upper[j] *= factor;
    if (basis[j] != kBasic) out.set_nonbasic_cost(problem_, vertex, j);
  }
  const std::vector<Sum> values = row_sums(problem_.a, vertex.x);
  for (size_t i = 0; i < m; ++i) {
    limit.lower[i] *= scaling_.sizes[n + i], limit.upper[i] *= scaling_.sizes[n + i];
    if (basis[n + i] == kBasic) out.set_basic_limit(problem_, i, values[i].value);
  }
  return out;
}

}  // namespace corvec::optimize::highs
