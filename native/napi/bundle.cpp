#include <cmath>

#include "matrix/layout.h"
#include "napi/exclusive.h"
#include "napi/operation.h"
#include "optimize/bundle/subproblem.h"

namespace corvec::napi {
namespace {

using optimize::bundle::Block;
using optimize::bundle::Kind;
using optimize::bundle::Subproblem;
using Running = Exclusive<Subproblem>;
using Slots = Buffer<int32_t>;

Slots read_slots(Call& call) {
  const auto given = call.in<int32_t>("slots");
  return {given.begin(), given.end()};
}

// Returns how many there are from `first_new` on.
size_t require_distinct(const Slots& slots, size_t limit, size_t first_new) {
  Buffer<uint8_t> is_taken(limit, 0);
  for (const int32_t slot : slots) {
    if (static_cast<uint32_t>(slot) >= limit || std::exchange(is_taken[slot], 1))
      fail("ERR_INDEX", "slot ", slot, " is repeated or not below ", limit);
  }
  return std::count(is_taken.begin() + first_new, is_taken.end(), 1);
}

// Four numbers for each: the kind, the number of columns, the cone's size or order, and the trace.
std::vector<Block> blocks_of(std::span<const double> table, const Slots& slots) {
  std::vector<Block> blocks;
  size_t first = 0;
  for (size_t k = 0; k + 4 <= table.size(); k += 4) {
    const auto integer = [&](double value, size_t least, size_t most) {
      if (!(value >= least && value <= most))
        fail("ERR_INVALID_VALUE", "block ", k / 4, " is malformed");
      return static_cast<size_t>(value);
    };
    const auto kind = static_cast<Kind>(integer(table[k], 0, static_cast<size_t>(Kind::metric)));
    const size_t count = integer(table[k + 1], 1, slots.size() - first);
    const bool is_conic = kind == Kind::second_order || kind == Kind::semidefinite;
    const size_t order = is_conic ? integer(table[k + 2], 1, count) : 0;
    const size_t size =
        integer(kind == Kind::semidefinite ? matrix::packed_length(order) : order, 0, count);
    blocks.push_back({kind, {slots.data() + first, count}, size, order, table[k + 3]});
    first += count;
  }
  if (first != slots.size()) fail("ERR_DIMENSION", "the blocks must cover the slots");
  return blocks;
}

auto create(Call& call) {
  const size_t n = call.size("dimension");
  return std::make_shared<Running>(std::make_unique<Subproblem>(n), 800 * n);
}

auto store(Call& call) {
  const auto running = call.object<Running>("the subproblem");
  const Slots slots = read_slots(call);
  const auto vectors = call.in<double>("vectors");
  return [=] {
    running->use([&](Subproblem& problem) {
      if (vectors.size() != slots.size() * problem.dimension())
        fail("ERR_DIMENSION", "there must be one vector for each slot");
      const size_t added = require_distinct(slots, problem.slots() + slots.size(), problem.slots());
      require_distinct(slots, problem.slots() + added, 0);
      problem.store(slots, vectors.data());
    });
  };
}

auto solve(Call& call) {
  const auto running = call.object<Running>("the subproblem");
  const Slots slots = read_slots(call);
  const auto table = call.in<double>("blocks");
  const auto levels = call.in<double>("levels", slots.size());
  const auto linear = call.in<double>("linear");
  const auto lower = call.in<double>("lower", linear.size());
  const auto upper = call.in<double>("upper", linear.size());
  const double weight = call.number("weight"), accuracy = call.number("accuracy");
  const auto weights = call.inout<double>("weights", slots.size());
  const auto step = call.out<double>("step", linear.size());
  const auto values = call.out<double>("values", slots.size());
  return [=] {
    return running->use([&](Subproblem& problem) {
      if (linear.size() != problem.dimension())
        fail("ERR_DIMENSION", "linear must have length ", problem.dimension());
      require_distinct(slots, problem.slots(), 0);
      return problem.solve(
          {blocks_of(table, slots), levels, linear, lower, upper, weight, accuracy}, weights, step,
          values);
    });
  };
}

const Export kExports[] = {immediate<create>("bundleCreate"), operation<store>("bundleStore"),
                           operation<solve>("bundleSolve")};

}  // namespace
}  // namespace corvec::napi
