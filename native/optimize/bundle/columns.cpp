#include "optimize/bundle/columns.h"

#include "runtime/blas/routines.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"

namespace corvec::optimize::bundle {

void Columns::reserve(size_t count) {
  if (count > capacity_) {
    const size_t room = count + count / 3 + 4;
    require_memory(8.0 * room * (n + 2.0 * room), "the bundle");
    vectors_.reserve(room * n);
    Vector gram(room * room, 0.0);
    for (size_t j = 0; j < used; ++j) std::copy_n(&gram_[j * capacity_], used, &gram[j * room]);
    gram_ = std::move(gram);
    capacity_ = room;
  }
  used = std::max(used, count);
  vectors_.resize(used * n);
  squared_norms_.resize(used, 0.0);
}

void Columns::store(Indices slots, const double* vectors) {
  if (slots.empty()) return;
  const jobs::Scope whole(nullptr);  // the Gram matrix outlives an abort
  const size_t count = slots.size();
  reserve(*std::ranges::max_element(slots) + size_t{1});
  parallel_ranges(count, 1 + 20000 / (n + 1), [&](size_t begin, size_t end) {
    for (size_t k = begin; k < end; ++k) {
      std::copy_n(vectors + k * n, n, vectors_.data() + slots[k] * n);
      squared_norms_[slots[k]] = blas::dot(n, vectors + k * n, vectors + k * n);
    }
  });
  if (2 * count > used) return recompute();

  Vector masked(count * n), products(count * used);
  for (size_t k = 0; k < count; ++k) {
    for (size_t i = 0; i < n; ++i) masked[k * n + i] = is_free_[i] ? vectors[k * n + i] : 0;
  }
  if (count == 1)
    transposed_product(masked.data(), products.data());
  else
    blas::gemm(used, count, n, 1, {vectors_.data(), n, true}, {masked.data(), n}, 0,
               {products.data(), used});
  for (size_t k = 0; k < count; ++k) {
    for (size_t i = 0; i < used; ++i)
      gram_[slots[k] * capacity_ + i] = gram_[i * capacity_ + slots[k]] = products[k * used + i];
  }
}

Vector Columns::rows_of(const Buffer<Index>& coordinates) const {
  Vector rows(coordinates.size() * used);
  for (size_t j = 0; j < used; ++j) {
    for (size_t k = 0; k < coordinates.size(); ++k)
      rows[k * used + j] = vectors_[j * n + coordinates[k]];
  }
  return rows;
}

void Columns::recompute() {
  constexpr size_t kBatch = 512;
  const blas::Out gram{gram_.data(), capacity_};
  const bool is_whole = std::ranges::find(is_free_, 0) == is_free_.end();
  blas::syrk(used, is_whole ? n : 0, 1, {vectors_.data(), n, true}, 0, gram);
  Buffer<Index> batch;
  for (size_t i = 0; i < n && !is_whole; ++i) {
    if (is_free_[i]) batch.push_back(static_cast<Index>(i));
    if (batch.size() < kBatch && i + 1 < n) continue;
    blas::syrk(used, batch.size(), 1, {rows_of(batch).data(), used}, 1, gram);
    batch.clear();
  }
  for (size_t j = 0; j < used; ++j) {
    for (size_t i = j + 1; i < used; ++i) gram_[i * capacity_ + j] = gram_[j * capacity_ + i];
  }
  updates_ = 0;
}

Columns::Change Columns::set_free(const Buffer<uint8_t>& is_free) {
  Buffer<Index> joined, left;
  size_t free_count = 0;
  for (size_t i = 0; i < n; ++i) {
    free_count += is_free[i];
    if (is_free[i] != is_free_[i]) (is_free[i] ? joined : left).push_back(static_cast<Index>(i));
  }
  if (joined.empty() && left.empty()) return {};
  const jobs::Scope whole(nullptr);
  is_free_ = is_free;
  if (2 * (joined.size() + left.size()) > free_count || ++updates_ > 200) {
    recompute();
    return {{}, {}, true};
  }
  Change change{rows_of(joined), rows_of(left)};
  Vector both = change.joined;
  both.insert(both.end(), change.left.begin(), change.left.end());
  Vector signed_rows = both;
  for (size_t k = change.joined.size(); k < both.size(); ++k) signed_rows[k] = -both[k];
  blas::gemm(used, used, joined.size() + left.size(), 1, {both.data(), used},
             {signed_rows.data(), used, true}, 1, {gram_.data(), capacity_});
  return change;
}

void Columns::add_product(const double* x, double* w) const {
  blas::gemv(n, used, 1, {vectors_.data(), n}, x, 1, w);
}

void Columns::transposed_product(const double* w, double* y) const {
  blas::gemv(used, n, 1, {vectors_.data(), n, true}, w, 0, y);
}

void Columns::add_gram_product(const double* x, double* y) const {
  blas::gemv(used, used, 1, {gram_.data(), capacity_, true}, x, 1, y);
}

}  // namespace corvec::optimize::bundle
