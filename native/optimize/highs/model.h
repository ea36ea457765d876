// One instance of HiGHS, which holds a scaled copy of a linear program. It prints nothing, and
// works on the calling thread alone. What it returns is in the user's units, and is unchecked.
//
// A thread may have only one at a time: destroying one resets HiGHS's scheduler for that thread.
#pragma once

#include <exception>
#include <functional>
#include <optional>

#include "optimize/highs/exit.h"
#include "optimize/highs/library.h"
#include "optimize/highs/ranges.h"
#include "optimize/highs/scaling.h"
#include "optimize/qp/settings.h"

namespace corvec::optimize::highs {

// How far a run has come. The simplex method alone has only iterations.
struct SearchState {
  size_t nodes = 0;
  size_t iterations = 0;
  double bound = -INFINITY;
};

class Model {
 public:
  // HiGHS's model statuses, as far as corvec tells them apart.
  enum class Outcome : Int {
    optimal = 7,
    infeasible = 8,
    unbounded_or_infeasible = 9,
    unbounded = 10,
    time_limit = 13,
    iteration_limit = 14,
    interrupted = 17
  };

  // What HiGHS calls while it runs. An exception from either ends the run, and is thrown from it.
  struct Listener {
    std::function<bool(const SearchState&)> goes_on{};
    std::function<void(Vector x)> on_point{};  // for each better point of a search
  };

  // Keeps a reference to the problem, whose Q and cones it ignores. `is_integer` is empty, or has a
  // flag for each variable.
  Model(const Problem& problem, Indices is_integer, Listener listener);
  Model(const Model&) = delete;

  void set(const char* option, double value);
  void set(const char* option, Int value);
  void set(const char* option, const char* value);

  Outcome run();

  const Scaling& scaling() const { return scaling_; }
  size_t simplex_iterations() const;
  // The smallest magnitude in the scaled A.
  double smallest_entry() const { return smallest_entry_; }
  const SearchState& search_state() const { return state_; }

  // Zero where HiGHS has no values.
  Solution point() const;
  bool has_feasible_point() const;

  // Empty unless the simplex method itself, and not the presolve, has found one.
  std::optional<Solution> farkas_certificate();
  std::optional<Solution> ray();

  std::optional<Ranges> ranges(const Solution& vertex);

 private:
  void pass_problem(Indices is_integer);
  void hear(int kind, const void* report);
  Int guarded(const std::function<Int()>& work);
  Vector unscaled(const double* x) const;
  void set_multiplier(Solution& solution, size_t t, double net) const;

  const Library& api_ = library();
  const Inside inside_;
  const Problem& problem_;
  const Scaling scaling_;
  const Listener listener_;
  const bool is_search_;
  const std::unique_ptr<void, void (*)(void*)> highs_;
  SearchState state_;
  double smallest_entry_ = INFINITY;
  bool is_stopping_ = false;
  std::exception_ptr error_;
};

}  // namespace corvec::optimize::highs
