// Small members go through the lanes in groups. Those that the lanes do not vouch for, and all
// large ones, then go one by one through the routines of a single matrix.
#include <cmath>
#include <limits>

#include "matrix/stack/lanes.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "runtime/serial.h"
#include "vector/convert.h"

namespace corvec::matrix::stack {
namespace {

// `SymmetricMatrix.from` allows the first. The second is a thousand roundings of a float.
constexpr double kAsymmetry = 1e-10, kFloatAsymmetry = 1e-4;

// A group must stay in the cache. The bound on the condition number also loosens with the order.
bool suits_lanes(const Problem& p) {
  const size_t order = std::min(p.rows, p.cols);
  return order > 0 && order <= 32 && p.rows * (p.cols + p.width) <= 4096;
}

// One thread's part of a problem.
class Worker {
 public:
  Worker(const Problem& p, size_t lanes)
      : p_(p),
        shape_{p.rows, p.cols, p.width,
               p.operands[0].type == Type::f32 ? kFloatAsymmetry : kAsymmetry},
        sizes_(sizes_of(p.operation, p.rows, p.cols, p.width)),
        result_size_(sizes_.results[0] + sizes_.results[1] + sizes_.results[2]),
        // A determinant may be infinite, as a single matrix's may.
        limit_(p.operation == Operation::determinant ? INFINITY
               : p.results[0].type == Type::f32      ? std::numeric_limits<float>::max()
                                                     : std::numeric_limits<double>::max()),
        in_(lanes * (sizes_.operands[0] + sizes_.operands[1])),
        out_(lanes * result_size_),
        work_(suits_lanes(p) ? lanes * work_size(shape_) : 0) {}

  // Returns a bit for each member that is done.
  unsigned factor_group(size_t first, size_t count) {
    const LaneKernels& kernels = lane_kernels();
    for (size_t k = 0, start = 0; k < 2 && sizes_.operands[k] > 0; start += sizes_.operands[k++])
      kernels.load(p_.operands[k], first, count, sizes_.operands[k], &in_[start * kernels.lanes]);
    const unsigned sure = kernels.factor[static_cast<int>(p_.operation)](shape_, in_.data(),
                                                                         out_.data(), work_.data());
    for (size_t k = 0, start = 0; k < 3 && sizes_.results[k] > 0; start += sizes_.results[k++])
      kernels.store(&out_[start * kernels.lanes], first, count, sizes_.results[k], p_.results[k]);
    return sure & kernels.within(out_.data(), result_size_, limit_);
  }

  // Returns false if the member fails.
  bool factor_one(size_t member) {
    const auto part = [member](const AnyArray& array, size_t size) {
      return array.slice(array.size == size ? 0 : member * size, size);
    };
    for (size_t k = 0, start = 0; k < 2; start += sizes_.operands[k++])
      vector::convert_block(part(p_.operands[k], sizes_.operands[k]),
                            {in_.data() + start, sizes_.operands[k]});
    const std::span<double> out(out_.data(), result_size_);
    const bool is_done = factor_member(p_.operation, shape_, in_.data(), out.data()) &&
                         std::ranges::all_of(out, [&](double x) { return std::abs(x) <= limit_; });
    if (!is_done) std::ranges::fill(out, NAN);
    for (size_t k = 0, start = 0; k < 3; start += sizes_.results[k++])
      vector::convert_block({out.data() + start, sizes_.results[k]},
                            part(p_.results[k], sizes_.results[k]));
    return is_done;
  }

 private:
  const Problem& p_;
  Shape shape_;
  Sizes sizes_;
  size_t result_size_;
  double limit_;
  Buffer<double> in_;
  Buffer<double> out_;
  Buffer<double> work_;
};

}  // namespace

Sizes sizes_of(Operation operation, size_t rows, size_t cols, size_t width) {
  const size_t size = rows * cols, k = std::min(rows, cols);
  switch (operation) {
    case Operation::solve:
      return {{size, rows * width}, {rows * width}};
    case Operation::determinant:
      return {{size}, {1}};
    case Operation::symmetric_eigen:
      return {{size}, {rows, size}};
    case Operation::svd:
      return {{size}, {k, rows * k, cols * k}};
    default:
      return {{size}, {size}};
  }
}

Buffer<int32_t> factor(const Problem& p) {
  if (p.rows * p.cols == 0 && p.operation != Operation::determinant) return {};
  const bool has_lanes = suits_lanes(p);
  const size_t lanes = has_lanes ? lane_kernels().lanes : 1;
  const size_t sweeps = p.operation >= Operation::symmetric_eigen ? 4 : 1;
  const double steps =
      sweeps * (p.rows + 2.0) * (p.cols + p.width + 2.0) * (std::min(p.rows, p.cols) + 2.0);
  Buffer<uint8_t> has_failed(p.count, 0);
  parallel_ranges(p.count, lanes * (1 + static_cast<size_t>(16384 / steps)),
                  [&](size_t begin, size_t end) {
                    const SerialScope serial;
                    Worker worker(p, lanes);
                    for (size_t first = begin; first < end; first += lanes) {
                      const size_t count = std::min(lanes, end - first);
                      jobs::stop_if_cancelled();
                      const unsigned done = has_lanes ? worker.factor_group(first, count) : 0;
                      for (size_t lane = 0; lane < count && done + 1 != 1U << lanes; ++lane) {
                        if ((done >> lane & 1) == 0)
                          has_failed[first + lane] = worker.factor_one(first + lane) ? 0 : 1;
                      }
                    }
                  });
  Buffer<int32_t> failed;
  for (auto next = has_failed.begin();
       (next = std::find(next, has_failed.end(), 1)) != has_failed.end(); ++next)
    failed.push_back(static_cast<int32_t>(next - has_failed.begin()));
  return failed;
}

}  // namespace corvec::matrix::stack
