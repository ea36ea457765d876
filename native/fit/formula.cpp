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

// Where a slot's values are: the same in every row, in an input array, or in a reused block.
struct Place {
  enum class Kind { uniform, array, block } kind;
  size_t index;
};

struct Step {
  vector::Kernel<double> kernel;
  size_t arity;
  std::array<Place, vector::kMaxArity> operands;
  size_t block;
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

  void add_step(const int32_t* code, const std::vector<size_t>& last_use) {
    const auto op = static_cast<vector::Op>(code[0]);
    Step step{vector::kernel_for<double>(op), arity(op), {}, 0};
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
    if (spare_.empty()) spare_.push_back(blocks++);
    step.block = spare_.back();
    spare_.pop_back();
    places.push_back({Place::Kind::block, step.block});
    steps.push_back(step);
  }

  std::vector<size_t> spare_;
};

// Runs a plan on one thread.
class Machine {
 public:
  explicit Machine(const Plan& plan) : plan_(&plan), memory_(plan.blocks * kPanelRows) {}

  void run(size_t begin, size_t count) {
    begin_ = begin;
    count_ = count;
    for (const Step& step : plan_->steps) {
      std::array<Operand, vector::kMaxArity> operands;
      for (size_t k = 0; k < step.arity; ++k) operands[k] = operand(step.operands[k]);
      step.kernel(operands.data(), &memory_[step.block * kPanelRows], count,
                  vector::Stores::cached);
    }
  }

  void store(size_t output, double* out) const {
    const Place place = plan_->places[plan_->formula.outputs[output]];
    const double* values = operand(place).data;
    if (place.kind == Place::Kind::uniform) {
      std::fill_n(out, count_, *values);
    } else {
      std::copy_n(values, count_, out);
    }
  }

 private:
  Operand operand(Place place) const {
    if (place.kind == Place::Kind::block) return &memory_[place.index * kPanelRows];
    if (place.kind == Place::Kind::array) return plan_->formula.arrays[place.index] + begin_;
    return {plan_->uniforms[place.index].data(), 0};
  }

  const Plan* plan_;
  Buffer<double> memory_;
  size_t begin_ = 0;
  size_t count_ = 0;
};

}  // namespace

void evaluate_formula(const Formula& formula, double* out) {
  const Plan plan(formula);
  const Runs runs = plan.runs();
  parallel_for(runs.count, [&](size_t run) {
    Machine machine(plan);
    runs.for_panels(run, [&](size_t begin, size_t count) {
      machine.run(begin, count);
      for (size_t k = 0; k < formula.outputs.size(); ++k)
        machine.store(k, out + k * formula.rows + begin);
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
      machine.run(begin, count);
      machine.store(cols, panel);
      norms[begin / kPanelRows] = vector::norm(std::span<const double>(panel, count));
      for (size_t j = 0; j < cols; ++j) machine.store(j, panel + j * kPanelRows);
    };
  });
  std::copy(triangle.begin(), triangle.end(), r);
  return vector::norm(std::span<const double>(norms));
}

}  // namespace corvec::fit
