#include "runtime/blas/fortran.h"
#include "runtime/blas/routines.h"
#include "runtime/blas/small_triangles.h"
#include "runtime/blas/tiles.h"
#include "runtime/jobs.h"

namespace corvec::blas {
namespace {

// BLAS's trmm is far slower than its gemm, so it gets only triangles this small.
constexpr size_t kLeafOrder = 48;

// A thread needs this many right-hand sides to make up for packing the triangle again.
constexpr size_t kLeastLines = 24;

// B's `lines` are its columns for a triangle on the left, and its rows for one on the right.
struct Sweep {
  bool solves;
  Side side;
  size_t lines;

  Out from(Out b, size_t k) const { return side == Side::left ? b.at(k, 0) : b.at(0, k); }

  // Halves the triangle. One half of B, the source, enters the other through a product.
  void run(Triangle a, size_t order, Out b) const {
    const bool is_left = side == Side::left;
    if (solves && order <= kSmallTriangle) return solve_small_triangle(side, a, order, lines, b);
    if (order <= kLeafOrder) {
      return fortran::dtrmm(static_cast<char>(side), static_cast<char>(a.half), a.block.flag(),
                            static_cast<char>(a.diagonal), is_left ? order : lines,
                            is_left ? lines : order, 1, a.block.data, a.block.stride, b.data,
                            b.stride);
    }
    if (1.0 * order * order * lines > 1e8) jobs::stop_if_cancelled();
    const size_t half = (order / 2 + 8) / 16 * 16;
    struct Range {
      size_t begin, size;
    } source{0, half}, target{half, order - half};
    if (is_left != a.acts_as_lower()) std::swap(source, target);
    const auto recurse = [&](Range part) {
      run({a.block.at(part.begin, part.begin), a.half, a.diagonal}, part.size, from(b, part.begin));
    };
    recurse(solves ? source : target);
    const double sign = solves ? -1 : 1;
    if (is_left) {
      gemm(target.size, lines, source.size, sign, a.block.at(target.begin, source.begin),
           from(b, source.begin), 1, from(b, target.begin));
    } else {
      gemm(lines, target.size, source.size, sign, from(b, source.begin),
           a.block.at(source.begin, target.begin), 1, from(b, target.begin));
    }
    recurse(solves ? target : source);
  }
};

void sweep(bool solves, Side side, Triangle a, size_t m, size_t n, Out b) {
  if (m == 0 || n == 0) return;
  const bool is_left = side == Side::left;
  const size_t order = is_left ? m : n, lines = is_left ? n : m;
  if (order == 1 && a.diagonal == Diagonal::unit) return;
  const size_t threads = std::min(threads_for(1.0 * m * n * order), lines / kLeastLines);
  for_parts({lines, std::max<size_t>(threads, 1)}, [&](size_t begin, size_t size) {
    Sweep{solves, side, size}.run(a, order, is_left ? b.at(0, begin) : b.at(begin, 0));
  });
}

}  // namespace

void trsm(Side side, Triangle a, size_t m, size_t n, Out b) { sweep(true, side, a, m, n, b); }

void trmm(Side side, Triangle a, size_t m, size_t n, Out b) { sweep(false, side, a, m, n, b); }

}  // namespace corvec::blas
