// The arguments that describe a quadratic program.
#pragma once

#include "matrix/layout.h"
#include "napi/sparse_operand.h"
#include "optimize/qp/problem.h"
#include "sparse/entries.h"

namespace corvec::napi::qp {

using optimize::ConeBlock;
using optimize::Vector;

inline Vector own(std::span<const double> values) { return {values.begin(), values.end()}; }

// Triples of a kind, a start and a size or order, by ascending start.
inline std::vector<ConeBlock> read_cones(Call& call, size_t n) {
  const auto list = call.in<int32_t>("cones");
  std::vector<ConeBlock> cones;
  for (size_t k = 0, end = 0; k + 3 <= list.size(); k += 3) {
    const bool is_matrix = list[k] != 0;
    const size_t start = static_cast<uint32_t>(list[k + 1]),
                 order = static_cast<uint32_t>(list[k + 2]);
    const size_t size = is_matrix ? matrix::packed_length(order) : order;
    if (start < end || size == 0 || size > n || start > n - size)
      fail("ERR_INVALID_VALUE", "the cones must be apart and inside x");
    cones.push_back({is_matrix ? ConeBlock::Kind::semidefinite : ConeBlock::Kind::second_order,
                     start, size, order});
    end = start + size;
  }
  return cones;
}

// A problem whose matrices are still the stored ones.
struct Operands {
  explicit Operands(Call& call)
      : c(own(call.in<double>("c"))),
        offset(call.number("offset")),
        q(Sparse(call).sized(c.size(), c.size())),
        a(call),
        lower(own(call.in<double>("lower", c.size() + a.sized(a.rows, c.size()).rows))),
        upper(own(call.in<double>("upper", lower.size()))),
        cones(read_cones(call, c.size())) {}

  optimize::Problem problem() const {
    sparse::require_finite(*q, "Q");
    sparse::require_finite(*a, "A");
    return {*q, c, offset, *a, lower, upper, cones};
  }

  optimize::Solution read_solution(Call& call) const {
    return {own(call.in<double>("x", c.size())), own(call.in<double>("lower", lower.size())),
            own(call.in<double>("upper", lower.size())), own(call.in<double>("cones", c.size()))};
  }

  Vector c;
  double offset;
  Sparse q, a;
  Vector lower, upper;
  std::vector<ConeBlock> cones;
};

}  // namespace corvec::napi::qp
