// Chooses how each cone enters the Newton system, and numbers what stays in it.
#include "optimize/kkt/system.h"

namespace corvec::optimize {
namespace {

// Up to this size a second-order cone makes a dense block.
constexpr size_t kSmallCone = 24;

constexpr Index kNone = -1;

// The rows of A that meet a slice, restricted to it.
Csr rows_within(const Csr& a, const Slice& slice) {
  Csr rows{a.rows, slice.size, true};
  a.for_each([&](Index i, size_t j, double x) {
    if (j - slice.start >= slice.size) return;
    if (rows.ids.empty() || rows.ids.back() != i) {
      rows.ids.push_back(i);
      rows.starts.push_back(rows.starts.back());
    }
    rows.indices.push_back(static_cast<Index>(j - slice.start));
    rows.values.push_back(x);
    ++rows.starts.back();
  });
  return rows;
}

}  // namespace

bool Kkt::try_substitution(Part& part, const Buffer<Index>& equation_of) const {
  const Slice& slice = part.slice;
  const Csr &a = model_.a, &at = model_.at;
  Buffer<Index> equations;
  Vector pivots;
  sparse::Triplets columns;
  for (size_t k = 0; k < slice.size; ++k) {
    const auto j = static_cast<Index>(slice.start + k);
    const auto [first, last] = at.row(j);
    const bool is_plain = weights_[j] == 0 && model_.p.row(j).begin == model_.p.row(j).end;
    if (!is_plain || last - first != 1 || equation_of[at.indices[first]] == kNone) return false;
    equations.push_back(equation_of[at.indices[first]]);
    pivots.push_back(at.values[first]);
    for (auto [place, end] = a.row(at.indices[first]); place < end; ++place) {
      if (a.indices[place] != j) columns.add(a.indices[place], k, a.values[place] / pivots[k]);
    }
  }
  const Buffer<Index> support = sparse::compress_indices(columns.i);
  const bool is_round = slice.kind == Slice::Kind::second_order;
  if (support.size() > (is_round ? std::min(2 * slice.size, kSmallCone) : slice.size)) return false;
  part.rows = columns.assemble(support.size(), slice.size);
  part.rows.rows = model_.n;
  part.rows.is_listed = true;
  part.rows.ids = support;
  part.equations = std::move(equations);
  part.pivots = std::move(pivots);
  return true;
}

void Kkt::choose_form(Part& part) {
  const Slice& slice = part.slice;
  const Csr& p = model_.p;
  if (slice.kind == Slice::Kind::second_order) {
    const bool is_dense = storage_ == Storage::dense ||
                          4 * (p.nonzeros() + model_.a.nonzeros()) > model_.n * model_.n;
    if (slice.size > kSmallCone && !is_dense) part.form = Part::Form::expanded;
    return;
  }
  part.shift = p.at(static_cast<Index>(slice.start), static_cast<Index>(slice.start));
  for (auto j = static_cast<Index>(slice.start); j < static_cast<Index>(slice.start + slice.size);
       ++j) {
    const auto [begin, end] = p.row(j);
    if (weights_[j] != 0 || end - begin != (part.shift != 0 ? 1 : 0) || p.at(j, j) != part.shift)
      return;
  }
  part.rows = rows_within(model_.a, slice);
  if (part.rows.lines() <= 2 * slice.size) part.form = Part::Form::eliminated;
}

void Kkt::choose_forms() {
  // An equation can define a cone's variable only if it has no other such variable.
  Buffer<Index> equation_of(model_.slices.empty() ? 0 : model_.m, kNone);
  Buffer<Index> cone_terms(equation_of.size(), 0);
  for (const Slice& slice : model_.slices) {
    for (size_t j = slice.start; j < slice.start + slice.size; ++j) {
      for (auto [k, end] = model_.at.row(static_cast<Index>(j)); k < end; ++k)
        ++cone_terms[model_.at.indices[k]];
    }
  }
  for (size_t k = 0; k < model_.equalities && !model_.slices.empty(); ++k) {
    const size_t row = model_.sides[k].target - model_.n;
    if (cone_terms[row] == 1) equation_of[row] = static_cast<Index>(k);
  }
  size_t offset = model_.sides.size();
  for (const Slice& slice : model_.slices) {
    Part& part =
        parts_.emplace_back(Part{slice, std::exchange(offset, offset + slice.size), nullptr});
    if (slice.kind == Slice::Kind::second_order)
      part.cone = std::make_unique<SecondOrder>(slice.size);
    else
      part.cone = std::make_unique<Semidefinite>(slice.order);
    if (try_substitution(part, equation_of))
      part.form = Part::Form::substituted;
    else
      choose_form(part);
    if (part.form >= Part::Form::eliminated) std::fill_n(&place_[slice.start], slice.size, kNone);
    for (const Index k : part.equations) place_[model_.sides[k].target] = kNone;
  }
  for (size_t t = 0; t < place_.size(); ++t) {
    if (place_[t] == kNone) continue;
    place_[t] = static_cast<Index>(order_++);
    ++(t < model_.n ? variables_ : rows_);
  }
  for (Part& part : parts_) {
    if (part.form == Part::Form::expanded) part.extra = std::exchange(order_, order_ + 2);
    for (Index& id : part.rows.ids)
      id = place_[id + (part.form == Part::Form::substituted ? 0 : model_.n)];
  }
}

}  // namespace corvec::optimize
