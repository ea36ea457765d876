#include "optimize/kkt/factorization.h"

#include "sparse/entries.h"
#include "sparse/ldl.h"

namespace corvec::optimize {
namespace {

size_t place_of(const Csr& a, Index i, Index j) {
  const auto [begin, end] = a.row(i);
  return std::lower_bound(a.indices.begin() + begin, a.indices.begin() + end, j) -
         a.indices.begin();
}

class SparseLinear final : public Linear {
 public:
  SparseLinear(const Pattern& pattern, std::shared_ptr<const Analysis> shared)
      : ldl_(shared->structure),
        signs_(pattern.signs),
        constant_(shared->pattern.nonzeros(), 0.0),
        work_(signs_.size()) {
    analysis = std::move(shared);
    entries = analysis->structure.value_count;
    const Csr& all = analysis->pattern;
    size_t place = 0;
    pattern.constant.for_each([&](Index i, Index j, double x) {
      for (place = std::max<size_t>(place, all.row(i).begin); all.indices[place] != j;) ++place;
      constant_[place] = x;
    });
    for (size_t k = 0; k < pattern.changing.i.size(); ++k)
      places_.push_back(place_of(all, pattern.changing.i[k], pattern.changing.j[k]));
  }

  bool factor(Doubles changing) override {
    values_ = constant_;
    for (size_t k = 0; k < changing.size(); ++k) values_[places_[k]] += changing[k];
    return ldl_.factor(values_, {signs_}) == signs_.size();
  }

  void solve(double* x) override { ldl_.solve(x, work_.data()); }

 private:
  sparse::Ldl ldl_;
  Buffer<int8_t> signs_;
  Vector constant_;
  Vector values_;
  Vector work_;
  Buffer<size_t> places_;
};

Csr whole_pattern(const Pattern& pattern) {
  const size_t order = pattern.signs.size();
  const Vector ones(pattern.changing.i.size(), 1.0);
  return sparse::combine(
      sparse::scale(pattern.constant, 1, 1, {}, {}, true),
      sparse::assemble(order, order, pattern.changing.i, pattern.changing.j, ones),
      sparse::Combination::sum);
}

}  // namespace

std::unique_ptr<Linear> make_linear(const Pattern& pattern, Storage storage,
                                    std::shared_ptr<const Analysis> earlier) {
  const bool may_be_dense =
      storage != Storage::sparse && pattern.signs.size() == pattern.variables + pattern.rows;
  const DenseCost dense = dense_cost(pattern);
  const auto given = static_cast<double>(pattern.constant.nonzeros() + pattern.changing.i.size());
  if (may_be_dense &&
      (storage == Storage::dense || (given > dense.entries / 4 && pattern.signs.size() > 40)))
    return make_dense_linear(pattern);

  Csr all = whole_pattern(pattern);
  if (!earlier || earlier->pattern.starts != all.starts ||
      earlier->pattern.indices != all.indices) {
    sparse::Supernodes structure(all);
    // LAPACK does several times the operations of a sparse factorisation in the same time.
    if (may_be_dense && structure.flops > 1e6 && dense.flops < 2 * structure.flops &&
        dense.entries < 6.0 * structure.nonzeros)
      return make_dense_linear(pattern);
    earlier = std::make_shared<const Analysis>(Analysis{std::move(all), std::move(structure)});
  }
  return std::make_unique<SparseLinear>(pattern, std::move(earlier));
}

}  // namespace corvec::optimize
