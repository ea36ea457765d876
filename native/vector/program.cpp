#include "vector/program.h"

#include <hwy/cache_control.h>

#include <algorithm>
#include <bitset>
#include <cmath>
#include <utility>

#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "runtime/results.h"
#include "vector/chain.h"
#include "vector/convert.h"
#include "vector/prefetch.h"
#include "vector/reduce.h"
#include "vector/reduce_kernels.h"

namespace corvec::vector {
namespace {

// A handful of registers of this length stay in the first-level cache.
constexpr size_t kBlock = 256;

// Measured: the work that repays waking a thread, as bytes moved and as elements. A reduction's
// grain decides its rounding, so it does not depend on the types.
constexpr size_t kGrainBytes = 256 << 10;
constexpr size_t kGrain = 32768;
constexpr size_t kCostlyGrain = 4096;

// Measured: the result that outgrows a shared cache.
constexpr size_t kStreamingBytes = size_t{16} << 20;

size_t grain_for(std::span<const Input> inputs, const AnyArray& out, bool has_costly_work) {
  if (has_costly_work) return kCostlyGrain;
  return sweep_grain(out.size, bytes_per_element(inputs) + size_of(out.type));
}

Stores stores_for(std::span<const Input> inputs, const AnyArray& out) {
  if (!results::should_stream(out.data, out.bytes()) && out.bytes() < kStreamingBytes)
    return Stores::cached;
  const auto is_out = [&](const Input& input) { return input.array.data == out.data; };
  return std::any_of(inputs.begin(), inputs.end(), is_out) ? Stores::cached : Stores::streaming;
}

struct Program {
  Program(std::span<const int32_t> code, size_t input_count) : slots(input_count) {
    if (code.empty() || code.size() % kStepSize != 0 || input_count > kMaxInputs) refuse();
    std::bitset<kMaxInputs + kMaxRegisters> written;
    steps.reserve(code.size() / kStepSize);
    for (size_t i = 0; i < code.size(); i += kStepSize) {
      Step step{static_cast<Op>(code[i]), static_cast<size_t>(code[i + 1]), {}};
      if (step.op < Op{} || step.op > kLastOp || step.result - input_count >= kMaxRegisters)
        refuse();
      for (size_t k = 0; k < arity(step.op); ++k) {
        const size_t slot = step.operands[k] = static_cast<size_t>(code[i + 2 + k]);
        if (slot >= slots || (slot >= input_count && !written[slot])) refuse();
      }
      written[step.result] = true;
      slots = std::max(slots, step.result + 1);
      if (is_costly(step.op)) grain = kCostlyGrain;
      steps.push_back(step);
    }
    link_steps();
  }

  // Works backwards, with the slots whose values a later step will load.
  void link_steps() {
    std::bitset<kMaxInputs + kMaxRegisters> wanted;
    for (size_t i = steps.size(); i-- > 0;) {
      Step& step = steps[i];
      step.is_kept = wanted[step.result];
      wanted[step.result] = false;
      step.continues = i > 0 && !is_costly(step.op) && step.operands[0] == steps[i - 1].result;
      for (size_t k = step.continues ? 1 : 0; k < arity(step.op); ++k)
        wanted[step.operands[k]] = true;
    }
  }

  // The cheap steps in a row from `first`, or else that one.
  std::span<const Step> chain_from(size_t first) const {
    size_t end = first;
    while (end < steps.size() && !is_costly(steps[end].op)) ++end;
    return std::span(steps).subspan(first, std::max<size_t>(end - first, 1));
  }

  [[noreturn]] static void refuse() { fail("ERR_INVALID_VALUE", "the program is malformed"); }

  std::vector<Step> steps;
  size_t slots;
  size_t grain = kGrain;
};

// The rows and columns that are spread over the result, in its type. A row is followed by its own
// start, so that every block is one piece of it.
template <class T>
std::vector<Buffer<T>> convert_lines(std::span<const Input> inputs) {
  std::vector<Buffer<T>> lines;
  for (size_t slot = 0; slot < inputs.size(); ++slot) {
    const auto& [array, scalar, is_scalar, spread, cols] = inputs[slot];
    if (spread == Spread::whole || array.size == 0) continue;
    lines.resize(inputs.size());
    Buffer<T>& line = lines[slot] = Buffer<T>(array.size + (spread == Spread::row ? kBlock : 0));
    convert(array, {line.data(), array.size, kTypeOf<T>});
    for (size_t i = array.size; i < line.size(); ++i) line[i] = line[i - array.size];
  }
  return lines;
}

// Runs a program one block at a time, on one thread.
template <class T>
class Machine {
 public:
  Machine(const Program& program, std::span<const Input> inputs,
          const std::vector<Buffer<T>>& lines, size_t n)
      : program_(program),
        inputs_(inputs),
        lines_(lines),
        stride_((std::min(n, kBlock) / kLanes + 1) * kLanes) {
    if (program.slots * stride_ > local_.size()) {
      spilled_.resize(program.slots * stride_);
      memory_ = spilled_.data();
    }
    for (size_t slot = 0; slot < program.slots; ++slot) {
      // A register is reused within a longer run, so its indices wrap.
      slots_[slot] = {block(slot), kBlock - 1};
      if (slot >= inputs.size() || !inputs[slot].is_scalar) continue;
      slots_[slot].mask = 0;
      std::fill_n(block(slot), std::min(stride_, kTileBytes / sizeof(T)),
                  static_cast<T>(inputs[slot].scalar));
    }
  }

  // How many results one run can give. A single chain on arrays that it can read in place passes
  // nothing on from tile to tile, and so needs no blocks.
  size_t longest_run() const {
    const auto is_in_place = [](const Input& input) {
      return input.is_scalar || (input.spread == Spread::whole && input.array.type == kTypeOf<T>);
    };
    const bool is_one_chain = program_.chain_from(0).size() == program_.steps.size();
    return is_one_chain && std::ranges::all_of(inputs_, is_in_place) ? SIZE_MAX : kBlock;
  }

  // Computes n results into `out`, or up to kBlock into a register if that is null.
  const T* run(size_t begin, size_t n, T* out = nullptr, Stores stores = Stores::cached) {
    for (size_t slot = 0; slot < inputs_.size(); ++slot) read_input(slot, begin, n);
    T* result = nullptr;
    for (size_t first = 0; first < program_.steps.size();) {
      const std::span<const Step> chain = program_.chain_from(first);
      first += chain.size();
      const bool is_output = out != nullptr && first == program_.steps.size();
      result = is_output ? out : block(chain.back().result);
      // A costly kernel stores its two ends as usual, which in a block would undo the gain.
      const bool may_stream = is_output && (n > kBlock || !is_costly(chain.back().op));
      compute(chain, result, n, may_stream ? stores : Stores::cached);
    }
    return result;
  }

 private:
  static constexpr size_t kLanes = sizeof(Broadcast<T>) / sizeof(T);

  T* block(size_t slot) { return memory_ + slot * stride_; }

  void spread_column(size_t slot, size_t begin, size_t n) {
    const size_t cols = inputs_[slot].cols;
    const T* value = &lines_[slot][begin / cols];
    for (size_t i = 0, run = cols - begin % cols; i < n; i += std::exchange(run, cols))
      std::fill_n(block(slot) + i, std::min(run, n - i), *value++);
  }

  void read_input(size_t slot, size_t begin, size_t n) {
    const Input& input = inputs_[slot];
    if (input.is_scalar) return;
    if (input.spread == Spread::row) {
      slots_[slot] = &lines_[slot][begin % input.cols];
    } else if (input.spread == Spread::column) {
      spread_column(slot, begin, n);
    } else if (input.array.type == kTypeOf<T>) {
      slots_[slot] = input.array.as<T>().data() + begin;
      if (is_page_due<kBlock, T>(begin, input.array.size)) prefetch_page(slots_[slot].data);
    } else {
      convert_block(input.array.slice(begin, n), {block(slot), n, kTypeOf<T>});
    }
  }

  // What fills no tile goes one step at a time.
  void compute(std::span<const Step> chain, T* out, size_t n, Stores stores) {
    const size_t done = chain.size() > 1 ? run_chain(chain, slots_.data(), out, n, stores) : 0;
    if (done == n) return;
    for (const Step& step : chain) {
      std::array<Operand<T>, kMaxArity> operands;
      for (size_t k = 0; k < arity(step.op); ++k) {
        const Operand<T>& slot = slots_[step.operands[k]];
        operands[k] = {slot.at(done), slot.mask};
      }
      const bool is_last = &step == &chain.back();
      T* result = is_last ? out + done : block(step.result) + done % kBlock;
      kernel_for<T>(step.op)(operands.data(), result, n - done, is_last ? stores : Stores::cached);
    }
  }

  const Program& program_;
  std::span<const Input> inputs_;
  const std::vector<Buffer<T>>& lines_;
  size_t stride_;
  std::array<Operand<T>, kMaxInputs + kMaxRegisters> slots_;
  alignas(64) std::array<T, 24 * kBlock> local_;
  Buffer<T> spilled_;
  T* memory_ = local_.data();
};

template <class T>
void store_results(const Program& program, std::span<const Input> inputs, const AnyArray& out) {
  const Stores stores = stores_for(inputs, out);
  const auto lines = convert_lines<T>(inputs);
  const size_t grain = grain_for(inputs, out, program.grain == kCostlyGrain);
  parallel_ranges(out.size, grain, [&](size_t begin, size_t end) {
    Machine<T> machine(program, inputs, lines, end - begin);
    const size_t longest = machine.longest_run();
    for (size_t i = begin, n = 0; i < end; i += n) {
      T* part = out.as<T>().data() + i;
      // The first run ends at a cache line, since stores that straddle two cannot stream and are
      // slow.
      const size_t to_line = -reinterpret_cast<uintptr_t>(part) % 64 / sizeof(T);
      n = std::min(to_line != 0 && end - i > 8 * kBlock ? to_line : longest, end - i);
      if (is_page_due<kBlock, T>(i, out.size)) prefetch_page(part);
      machine.run(i, n, part, stores);
    }
    if (stores == Stores::streaming) hwy::FlushStream();
  });
}

template <class T>
double reduce_block(Reduction reduction, std::span<const T> block) {
  switch (reduction) {
    case Reduction::sum:
      return sum(block);
    case Reduction::min:
      return min(block);
    case Reduction::max:
      return max(block);
    default:
      return norm(block);
  }
}

template <class T>
double mean_of_results(const Program& program, std::span<const Input> inputs, size_t size,
                       double scale) {
  const auto lines = convert_lines<T>(inputs);
  const auto add_range = [&](size_t begin, size_t end) {
    Machine<T> machine(program, inputs, lines, end - begin);
    Compensated total;
    for (size_t i = begin; i < end; i += kBlock) {
      const size_t n = std::min(kBlock, end - i);
      total = total + reduce_kernels<T>().scaled_sum(machine.run(i, n), n, scale);
    }
    return total;
  };
  return parallel_reduce(size, program.grain, add_range, std::plus()).value() /
         static_cast<double>(size) / scale;
}

template <class T>
double reduce_results(const Program& program, std::span<const Input> inputs, size_t size,
                      Reduction reduction) {
  if (reduction == Reduction::mean) {
    const double mean = mean_of_results<T>(program, inputs, size, 1);
    return std::isfinite(mean) ? mean : mean_of_results<T>(program, inputs, size, 0x1p-32);
  }
  const auto combine = [&](double a, double b) {
    const double pair[] = {a, b};
    return reduction == Reduction::sum ? a + b : reduce_block<double>(reduction, pair);
  };
  const auto lines = convert_lines<T>(inputs);
  const auto reduce_range = [&](size_t begin, size_t end) {
    Machine<T> machine(program, inputs, lines, end - begin);
    double total = 0;
    for (size_t i = begin; i < end; i += kBlock) {
      const size_t n = std::min(kBlock, end - i);

      const double part = reduce_block<T>(reduction, {machine.run(i, n), n});
      total = i == begin ? part : combine(total, part);
    }
    return total;
  };
  return parallel_reduce(size, program.grain, reduce_range, combine);
}

template <class T>
void map_directly(Op op, std::span<const Input> inputs, const AnyArray& out) {
  const Kernel<T> kernel = kernel_for<T>(op);
  const Stores stores = stores_for(inputs, out);
  parallel_ranges(out.size, grain_for(inputs, out, is_costly(op)), [&](size_t begin, size_t end) {
    std::array<Broadcast<T>, kMaxArity> scalars;
    std::array<Operand<T>, kMaxArity> operands;
    for (size_t k = 0; k < inputs.size(); ++k) {
      if (inputs[k].is_scalar) scalars[k].fill(static_cast<T>(inputs[k].scalar));
      operands[k] = inputs[k].is_scalar ? Operand<T>(scalars[k].data(), 0)
                                        : inputs[k].array.as<T>().data() + begin;
    }
    kernel(operands.data(), out.as<T>().data() + begin, end - begin, stores);
    if (stores == Stores::streaming) hwy::FlushStream();
  });
}

}  // namespace

size_t bytes_per_element(std::span<const Input> inputs) {
  size_t bytes = 0;
  for (const Input& input : inputs)
    bytes += input.is_scalar || input.spread != Spread::whole ? 0 : size_of(input.array.type);
  return bytes;
}

// The blocks are made equal, and even in number, so that no thread is left with most of the work.
size_t sweep_grain(size_t n, size_t bytes) {
  if (n * bytes < 2 * kGrainBytes) return std::max<size_t>(n, 1);
  const size_t pairs = std::min(n * bytes / (2 * kGrainBytes) + 1, Blocks::kMaxCount / 2);
  return (n - 1) / (2 * pairs * kBlock) * kBlock + kBlock;
}

void map(Op op, std::span<const Input> inputs, const AnyArray& out) {
  const auto matches = [&](const Input& input) {
    return input.is_scalar || input.array.type == out.type;
  };
  if (std::all_of(inputs.begin(), inputs.end(), matches)) {
    if (out.type == Type::f64) return map_directly<double>(op, inputs, out);
    if (out.type == Type::f32) return map_directly<float>(op, inputs, out);
  }
  const int32_t step[] = {static_cast<int32_t>(op), static_cast<int32_t>(inputs.size()), 0, 1, 2};
  evaluate(step, inputs, out);
}

void evaluate(std::span<const int32_t> code, std::span<const Input> inputs, const AnyArray& out) {
  const Program program(code, inputs.size());
  if (out.type != Type::f32 && out.type != Type::f64)
    fail("ERR_INVALID_TYPE", "out must be a Float64Array or a Float32Array");
  if (out.type == Type::f32) return store_results<float>(program, inputs, out);
  store_results<double>(program, inputs, out);
}

double evaluate(std::span<const int32_t> code, std::span<const Input> inputs, size_t n, Type type,
                Reduction reduction) {
  const Program program(code, inputs.size());
  return type == Type::f32 ? reduce_results<float>(program, inputs, n, reduction)
                           : reduce_results<double>(program, inputs, n, reduction);
}

}  // namespace corvec::vector
