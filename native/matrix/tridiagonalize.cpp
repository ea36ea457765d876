#include <cmath>

#include "matrix/eigen.h"
#include "matrix/kernels.h"
#include "runtime/jobs.h"
#include "runtime/lapack.h"
#include "runtime/parallel.h"
#include "runtime/routines.h"

namespace corvec::matrix {
namespace {

// Turns x into the vector of the reflector that maps it to (beta, 0, …), and returns its factor.
double make_reflector(size_t n, double* x, double& beta) {
  const double rest = blas::dot(n - 1, x + 1, x + 1);
  double tau = 0;
  if (rest > 1e-280) {
    beta = -std::copysign(std::sqrt(x[0] * x[0] + rest), x[0]);
    const double factor = 1 / (x[0] - beta);
    for (size_t i = 1; i < n; ++i) x[i] *= factor;
    tau = (beta - x[0]) / beta;
  } else {
    const lapack::Int length = blas::to_int(n), step = 1;
    beta = x[0];
    LAPACK_dlarfg(&length, &beta, x + 1, &step, &tau);
  }
  x[0] = 1;
  return tau;
}

// Half of the reduction is this product, which reads the whole triangle. Threads take equal areas.
void symmetric_product(size_t n, const double* s, size_t stride, const double* x, double* y,
                       Buffer<double>& spare) {
  const size_t parts = n < 256 ? 1 : std::min(available_threads(), n / 128);
  const auto boundary = [&](size_t part) {
    return part == parts ? n
                         : static_cast<size_t>(n * (1 - std::sqrt(1 - 1.0 * part / parts))) / 4 * 4;
  };
  spare.resize(std::max(spare.size(), parts * n));
  parallel_for(parts, [&](size_t part) {
    double* sums = part == 0 ? y : spare.data() + part * n;
    std::fill(sums + boundary(part), sums + n, 0.0);
    kernels().add_symmetric_product(n, boundary(part), boundary(part + 1), s, stride, x, sums);
  });
  for (size_t part = 1; part < parts; ++part) {
    const size_t begin = boundary(part);
    blas::axpy(n - begin, 1, spare.data() + part * n + begin, y + begin);
  }
}

}  // namespace

// The trailing matrix gets each panel's updates at once, as S − V·Wᵀ − W·Vᵀ.
void tridiagonalize(size_t n, double* a, double* band) {
  constexpr size_t kMaxPanel = 24;
  const size_t panel = n < 256 ? 12 : kMaxPanel;
  Buffer<double> companions(n * panel);
  Buffer<double> spare;
  double* w = companions.data();
  double factors[2][kMaxPanel];
  for (size_t start = 0; start < n; start += panel) {
    jobs::stop_if_cancelled();
    const double* v = a + start * n;
    const size_t end = std::min(n, start + panel);
    const auto subtract = [&](size_t row, size_t done, double* y) {
      blas::gemv(n - row, done, -1, {v + row, n}, factors[0], 1, y);
      blas::gemv(n - row, done, -1, {w + row, n}, factors[1], 1, y);
    };
    for (size_t c = start; c < end; ++c) {
      const size_t done = c - start;
      for (size_t j = 0; j < done; ++j) {
        factors[0][j] = w[j * n + c];
        factors[1][j] = v[j * n + c];
      }
      subtract(c, done, a + c * n + c);
      band[c] = a[c * n + c];
      band[n + c] = band[2 * n + c] = 0;
      const size_t m = n - c - 1;
      if (m == 0) return;
      double* x = a + c * n + c + 1;
      double* y = w + done * n + c + 1;
      const double tau = band[2 * n + c] = make_reflector(m, x, band[n + c]);
      symmetric_product(m, x + n, n, x, y, spare);
      blas::gemv(done, m, 1, {w + c + 1, n, true}, x, 0, factors[0]);
      blas::gemv(done, m, 1, {v + c + 1, n, true}, x, 0, factors[1]);
      subtract(c + 1, done, y);
      const double along = -tau * tau / 2 * blas::dot(m, x, y);
      for (size_t i = 0; i < m; ++i) y[i] = tau * y[i] + along * x[i];
    }
    blas::syr2k(n - end, panel, -1, {v + end, n}, {w + end, n}, 1, {a + end * n + end, n});
  }
}

// Each panel of reflectors is I − V·T·Vᵀ, where T⁻¹ is the upper triangle of VᵀV with 1/tau on its
// diagonal. That makes all the work matrix products.
void back_transform(const Reduction& reduction, size_t count, double* z) {
  const size_t n = reduction.n;
  if (n < 2 || count == 0) return;
  const size_t panel = count < 32 ? 16 : (n < 400 ? 32 : 96);
  Buffer<double> v(n * panel), gram(panel * panel), dots(panel * count);
  for (size_t end = n - 1; end > 0; end -= std::min(end, panel)) {
    jobs::stop_if_cancelled();
    const size_t start = end - std::min(end, panel);
    const size_t m = n - start - 1;
    size_t width = 0;
    double taus[96];
    for (size_t c = start; c < end; ++c) {
      if ((taus[width] = reduction.band[2 * n + c]) == 0) continue;
      double* column = v.data() + m * width++;
      std::fill_n(column, c - start, 0.0);
      std::copy_n(reduction.reflectors + c * n + c + 1, n - c - 1, column + (c - start));
    }
    const blas::In vs{v.data(), m};
    blas::syrk(width, m, 1, vs.t(), 0, {gram.data(), width});
    for (size_t j = 0; j < width; ++j) gram[j * width + j] = 1 / taus[j];
    blas::gemm(count, width, m, 1, {z + start + 1, n, true}, vs, 0, {dots.data(), count});
    blas::trsm(CblasRight, {{gram.data(), width}}, count, width, {dots.data(), count});
    blas::gemm(m, count, width, -1, vs, {dots.data(), count, true}, 1, {z + start + 1, n});
  }
}

}  // namespace corvec::matrix
