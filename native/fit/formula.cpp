#include "fit/formula.h"

#include <algorithm>
#include <array>

#include "fit/triangle.h"
#include "runtime/error.h"
#include "runtime/parallel.h"
#include "vector/elementwise.h"
#include "vector/reduce.h"

namespace corvec::fit {
namespace {

using Operand = vector::Operand<double>;
using Broadcast = vector::Broadcast<double>;

constexpr size_t kStepSize = 1 + vector::kMaxArity;

// Where a slot's values are: the same in every row, in an input array, in a reused block, or in a
// column of the output.
struct Place {
  enum class Kind { uniform, array, block, output } kind;
  size_t index;
};

struct Step {
  vector::Kernel<double> kernel;
  size_t arity;
  std::array<Place, vector::kMaxArity> operands;
  Place result;
};

// The checked program. Steps on scalars alone are done here, once.
struct Plan {
  explicit Plan(const Formula& given) : formula(given) {
    const size_t first = formula.scalars.size() + formula.arrays.size();
    const size_t slots = first + formula.code.size() / kStepSize;
    const std::vector<size_t> last_use = last_uses(first, slots);
    uniforms.reserve(slots);
    for (const double scalar : formula.scalars) add_uniform().fill(scalar);
    for (size_t k = 0; k < formula.arrays.size(); ++k) places.push_back({Place::Kind::array, k});
    for (size_t slot = first; slot < slots; ++slot)
      add_step(&formula.code[(slot - first) * kStepSize], last_use);
  }

  Runs runs() const {
    constexpr size_t kStepCost = 4;  // in multiplications, on average
    const size_t cols = formula.outputs.size();
    return {formula.rows, kStepCost * steps.size() + cols * cols};
  }

  const Formula& formula;
  std::vector<Place> places;
  std::vector<Step> steps;
  Buffer<Broadcast> uniforms;
  size_t blocks = 0;

 private:
  std::vector<size_t> last_uses(size_t first, size_t slots) const {
    std::vector<size_t> last(slots);
    const auto require = [](bool holds) {
      if (!holds) fail("ERR_INVALID_VALUE", "the program is malformed");
    };
    const auto use = [&](int32_t operand, size_t by) {
      require(operand >= 0 && static_cast<size_t>(operand) < by);
      last[operand] = by;
    };
    for (size_t slot = first; slot < slots; ++slot) {
      const int32_t* step = &formula.code[(slot - first) * kStepSize];
      require(step[0] >= 0 && step[0] <= static_cast<int32_t>(vector::kLastOp));
      for (size_t k = 0; k < arity(static_cast<vector::Op>(step[0])); ++k) use(step[1 + k], slot);
    }
    for (const int32_t output : formula.outputs) use(output, slots);
    return last;
  }

  Broadcast& add_uniform() {
    places.push_back({Place::Kind::uniform, uniforms.size()});
    return uniforms.emplace_back();
  }

  Place next_place() {
    const auto outputs = formula.outputs;
    const auto found =
        std::find(outputs.begin(), outputs.end(), static_cast<int32_t>(places.size()));
    if (found != outputs.end())
      return {Place::Kind::output, static_cast<size_t>(found - outputs.begin())};
    if (spare_.empty()) return {Place::Kind::block, blocks++};
    const size_t block = spare_.back();
    spare_.pop_back();
    return {Place::Kind::block, block};
  }

  void add_step(const int32_t* code, const std::vector<size_t>& last_use) {
    const auto op = static_cast<vector::Op>(code[0]);
    Step step{vector::kernel_for<double>(op), arity(op), {}, {}};
    bool is_uniform = true;
    for (size_t k = 0; k < step.arity; ++k) {
      const Place place = step.operands[k] = places[code[1 + k]];
      is_uniform = is_uniform && place.kind == Place::Kind::uniform;
      if (place.kind == Place::Kind::block && last_use[code[1 + k]] == places.size() &&
          std::find(spare_.begin(), spare_.end(), place.index) == spare_.end())
        spare_.push_back(place.index);
    }
    if (is_uniform) {
      std::array<Operand, vector::kMaxArity> operands;
      for (size_t k = 0; k < step.arity; ++k)
        operands[k] = {uniforms[step.operands[k].index].data(), 0};
      Broadcast& result = add_uniform();
      return step.kernel(operands.data(), result.data(), result.size(), vector::Stores::cached);
    }
    step.result = next_place();
    places.push_back(step.result);
    steps.push_back(step);
  }

  std::vector<size_t> spare_;
};

// Runs a plan on one thread.
class Machine {
 public:
  explicit Machine(const Plan& plan) : plan_(&plan), memory_(plan.blocks * kPanelRows) {}

  // Output k of these rows goes to column(k).
  template <class Column>
  void run(size_t begin, size_t count, const Column& column) {
    const auto writable = [&](Place place) {
      return place.kind == Place::Kind::block ? &memory_[place.index * kPanelRows]
                                              : column(place.index);
    };
    const auto operand = [&](Place place) -> Operand {
      if (place.kind == Place::Kind::uniform) return {plan_->uniforms[place.index].data(), 0};
      if (place.kind == Place::Kind::array) return plan_->formula.arrays[place.index] + begin;
      return writable(place);
    };
    for (const Step& step : plan_->steps) {
      std::array<Operand, vector::kMaxArity> operands;
      for (size_t k = 0; k < step.arity; ++k) operands[k] = operand(step.operands[k]);
      step.kernel(operands.data(), writable(step.result), count, vector::Stores::cached);
    }
    for (size_t k = 0; k < plan_->formula.outputs.size(); ++k) {
      const Place place = plan_->places[plan_->formula.outputs[k]];
      const double* values = operand(place).data;
      if (place.kind == Place::Kind::uniform) {
        std::fill_n(column(k), count, *values);
      } else if (values != column(k)) {
        std::copy_n(values, count, column(k));
      }
    }
  }

 private:
  const Plan* plan_;
  Buffer<double> memory_;
};

}  // namespace

void evaluate_formula(const Formula& formula, double* out) {
  const Plan plan(formula);
  const Runs runs = plan.runs();
  parallel_for(runs.count, [&](size_t run) {
    Machine machine(plan);
    runs.for_panels(run, [&](size_t begin, size_t count) {
      machine.run(begin, count, [&](size_t k) { return out + k * formula.rows + begin; });
    });
  });
}

double factor_formula(const Formula& formula, double* r) {
  const Plan plan(formula);
  const Runs runs = plan.runs();
  const size_t cols = formula.outputs.size() - 1;
  Buffer<double> norms((formula.rows + kPanelRows - 1) / kPanelRows);
  const Buffer<double> triangle = triangle_of(runs, cols, [&](size_t /*run*/) -> PanelSource {
    return [&, machine = Machine(plan)](size_t begin, size_t count, double* panel) mutable {
      alignas(64) double last[kPanelRows];
      machine.run(begin, count, [&](size_t k) { return k < cols ? panel + k * kPanelRows : last; });
      norms[begin / kPanelRows] = vector::norm(std::span<const double>(last, count));
    };
  });
  std::copy(triangle.begin(), triangle.end(), r);
  return vector::norm(std::span<const double>(norms));
}

}  // namespace corvec::fit
