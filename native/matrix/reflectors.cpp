#include "matrix/reflectors.h"

#include <cmath>
#include <vector>

#include "runtime/blas/fortran.h"
#include "runtime/blas/tiles.h"
#include "runtime/jobs.h"

namespace corvec::matrix {
namespace {

// For so few columns, forming G costs more than it saves.
constexpr size_t kFewColumns = 4;

// A thread needs this many columns to make up for packing V again.
constexpr size_t kLeastColumns = 32;

void apply_singly(const Reflectors& q, bool transposed, double* x) {
  for (size_t step = 0; step < q.count; ++step) {
    const size_t k = transposed ? step : q.count - 1 - step;
    const double* tail = q.v.at(k + 1, k).data;
    const size_t length = q.rows - k - 1;
    const double along = q.tau[k] * (x[k] + blas::dot(length, tail, x + k + 1));
    x[k] -= along;
    blas::axpy(length, -along, tail, x + k + 1);
  }
}

class BlockedReflectors {
 public:
  BlockedReflectors(const Reflectors& q, size_t width) : q_(q), width_(width) {
    size_t length = 0;
    for (size_t k = 0; k < q.count; k += width) length += (q.rows - k + width) * width;
    memory_.resize(length);
    double* place = memory_.data();
    for (size_t k = 0; k < q.count; k += width) {
      const size_t rows = q.rows - k;
      blocks_.push_back(
          {rows, std::min(width, q.count - k), {place, rows}, {place + rows * width, width}});
      place += (rows + width) * width;
    }
    blas::for_each(blocks_.size(), 1.0 * length * width, [&](size_t b) { fill(b); });
  }

  // Works on the columns [begin, end). A reflector leaves the identity's earlier columns alone.
  void apply(bool transposed, bool on_identity, size_t begin, size_t end, blas::Out c) const {
    for (size_t step = 0; step < blocks_.size(); ++step) {
      const size_t b = transposed ? step : blocks_.size() - 1 - step;
      const size_t first = on_identity ? std::max(begin, b * width_) : begin;
      jobs::stop_if_cancelled();
      if (first < end) blocks_[b].apply(transposed, end - first, c.at(b * width_, first));
    }
  }

 private:
  void fill(size_t b) {
    const ReflectorBlock& block = blocks_[b];
    const size_t start = b * width_;
    for (size_t j = 0; j < block.width; ++j) {
      std::fill_n(block.v.column(j), j, 0.0);
      block.v(j, j) = 1;
      std::copy_n(q_.v.at(start + j + 1, start + j).data, block.rows - j - 1,
                  block.v.column(j) + j + 1);
      block.set_factor(j, q_.tau[start + j]);
    }
    blas::syrk(block.width, block.rows, 1, block.v.t(), 0, block.g);
    for (size_t j = 0; j < block.width; ++j) block.set_factor(j, q_.tau[start + j]);
  }

  const Reflectors& q_;
  size_t width_;
  Buffer<double> memory_;
  std::vector<ReflectorBlock> blocks_;
};

void multiply(const Reflectors& q, bool transposed, bool on_identity, size_t cols, blas::Out c) {
  const double flops = 2.0 * q.rows * q.count * cols;
  if (cols <= kFewColumns || q.count <= kFewColumns || flops < 2e4)
    return blas::for_each(cols, 4 * flops,
                          [&](size_t j) { apply_singly(q, transposed, c.column(j)); });
  const BlockedReflectors blocked(q, cols < 32 ? 16 : (std::min(q.count, cols) < 400 ? 32 : 96));
  const size_t threads = blas::threads_for(flops);
  // Later columns of the identity meet more reflectors, so they go first, in smaller shares.
  const size_t wanted = on_identity && threads > 1 ? 3 * threads : threads;
  const blas::Parts parts{cols, std::clamp<size_t>(cols / kLeastColumns, 1, wanted)};
  if (parts.count < threads) return blocked.apply(transposed, on_identity, 0, cols, c);
  parallel_for(parts.count, [&](size_t task) {
    const size_t part = parts.count - 1 - task;
    blocked.apply(transposed, on_identity, parts.begin(part), parts.begin(part + 1), c);
  });
}

}  // namespace

double make_reflector(size_t n, double* x, double& beta) {
  const double rest = blas::dot(n - 1, x + 1, x + 1);
  const double squares = x[0] * x[0] + rest;
  double tau = 0;
  if (rest > 1e-280 && squares < 1e280) {
    beta = -std::copysign(std::sqrt(squares), x[0]);
    blas::scal(n - 1, 1 / (x[0] - beta), x + 1);
    tau = (beta - x[0]) / beta;
  } else {
    beta = x[0];
    lapack::dlarfg(n, &beta, x + 1, 1, &tau);
  }
  x[0] = 1;
  return tau;
}

void ReflectorBlock::set_factor(size_t k, double tau) const {
  g(k, k) = tau == 0 ? 1 : 1 / tau;
  if (tau == 0) std::fill_n(v.column(k), rows, 0.0);
}

void ReflectorBlock::apply(bool transposed, size_t cols, blas::Out c) const {
  Scratch<double, 1024> memory(cols * width);
  const blas::Out dots{memory.data(), cols};
  blas::gemm(cols, width, rows, 1, c.t(), v, 0, dots);
  blas::trsm(blas::Side::right, {{g.data, g.stride, transposed}}, cols, width, dots);
  blas::gemm(rows, cols, width, -1, v, dots.t(), 1, c);
}

void Reflectors::apply(bool transposed, size_t cols, blas::Out c) const {
  multiply(*this, transposed, false, cols, c);
}

void Reflectors::form(size_t cols, blas::Out q) const {
  parallel_ranges(cols, 1 + 65536 / (rows + 1), [&](size_t begin, size_t end) {
    for (size_t j = begin; j < end; ++j) {
      std::fill_n(q.column(j), rows, 0.0);
      q(j, j) = 1;
    }
  });
  multiply(*this, false, true, cols, q);
}

}  // namespace corvec::matrix
