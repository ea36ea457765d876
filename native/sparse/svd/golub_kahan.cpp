// Block Lanczos bidiagonalisation (Golub, Luk and Overton, 1981) with full reorthogonalisation and
// thick restarts (Baglama and Reichel, 2006). The block is as wide as the number of wanted
// triplets, and starts at random, so it holds every copy of a repeated value.
#include "matrix/layout.h"
#include "matrix/svd/svd.h"
#include "runtime/jobs.h"
#include "sparse/lanczos.h"
#include "sparse/svd/triplets.h"
#include "vector/reduce.h"

namespace corvec::sparse {
namespace {

size_t kept_size(size_t count) { return 2 * count + 6; }
size_t basis_size(size_t count) { return kept_size(count) + std::max<size_t>(4 * count, 20); }

// Orthonormalises the vectors from `first` on. Random ones replace those that add nothing.
void extend_basis(size_t n, Vectors& basis, size_t first, size_t count, uint64_t& seed) {
  for (size_t k = first; k < first + count; ++k) {
    if (orthonormalize(n, basis.data(), k) == 0) append_random(n, basis.data(), k, seed);
  }
}

// Replaces the first `kept` vectors by combinations of the first `size`.
void rotate(size_t n, Vectors& basis, size_t size, size_t kept, const Vectors& weights) {
  Vectors rotated(n * kept);
  blas::gemm(n, kept, size, 1, {basis.data(), n}, {weights.data(), size}, 0, {rotated.data(), n});
  std::ranges::copy(rotated, basis.begin());
}

}  // namespace

size_t golub_kahan_room(size_t count) { return basis_size(count) + count; }

std::optional<Vectors> block_golub_kahan(const TallMatrix& a, size_t count,
                                         const TripletAccuracy& accuracy, size_t max_products) {
  const size_t m = a.rows, n = a.cols, kept = kept_size(count), max_size = basis_size(count);
  require_memory(12.0 * (m + 2 * n) * max_size, "the Lanczos bases");
  // A·V lies in the span of U, and Z = Aᵀ·U in that of V and its next block.
  Vectors u(m * max_size), z(n * max_size), v(n * (max_size + count)), residual(n);
  uint64_t seed = 1;
  for (size_t k = 0; k < count; ++k) append_random(n, v.data(), k, seed);

  for (size_t size = 0, products = 0; products < max_products; size = kept) {
    for (; size + count <= max_size; size += count, products += count) {
      jobs::stop_if_cancelled();
      a.multiply(false, count, &v[size * n], &u[size * m]);
      extend_basis(m, u, size, count, seed);
      a.multiply(true, count, &u[size * m], &z[size * n]);
      std::copy_n(&z[size * n], count * n, &v[(size + count) * n]);
      extend_basis(n, v, size + count, count, seed);
    }
    // By columns this is Vᵀ·Z, and so by rows Uᵀ·A·V.
    Vectors projected(size * size), left(size * size), right(size * size);
    blas::gemm(size, size, n, 1, {v.data(), n, true}, {z.data(), n}, 0, {projected.data(), size});
    const matrix::Svd svd(size, size, projected.data(), true);
    svd.left().combine(size, nullptr, {left.data(), size});
    svd.right().combine(size, nullptr, {right.data(), size});
    rotate(m, u, size, kept, left);
    rotate(n, z, size, kept, left);
    rotate(n, v, size, kept, right);
    std::copy_n(&v[size * n], count * n, &v[kept * n]);

    bool has_converged = true;
    for (size_t k = 0; k < count && has_converged; ++k) {
      const double value = svd.values[k] / svd.scale;
      std::copy_n(&z[k * n], n, residual.data());
      blas::axpy(n, -value, &v[k * n], residual.data());
      has_converged =
          vector::norm<double>(residual) <= accuracy.allowed(value, svd.values[0] / svd.scale) / 2;
    }
    if (has_converged) return Vectors(v.data(), v.data() + count * n);
  }
  return {};
}

}  // namespace corvec::sparse
