// The sparse LU. A matching puts large entries on the diagonal, the matrix is permuted to block
// triangular form, and the diagonal blocks are factored by the multifrontal method. A narrow band
// is eliminated as it stands, unless the check sends it to the fallback.
#include <cmath>
#include <optional>

#include "runtime/error.h"
#include "sparse/band.h"
#include "sparse/factor.h"
#include "sparse/fronts.h"
#include "sparse/matching.h"

namespace corvec::sparse {
namespace {

// A pivot of this fraction of its column seldom has to wait for a later front, and refinement makes
// up for the growth that it allows.
constexpr double kRelaxed = 0.01;

// Elimination adds up the entries of a long row, and those sums would soon fail every pivot in the
// threshold test. So a row is scaled down until its 1-norm is at most 16, much as in UMFPACK. For a
// dense row that limit follows the geometric mean of the sparse rows' column maxima, as
// equilibration leaves those tiny if they are small beside a border. Returns the scale factors.
Buffer<double> scale_long_rows(const Csr& a, std::span<double> values) {
  const auto is_dense_row = [&](size_t i) {
    return is_dense(a.starts[i + 1] - a.starts[i], a.rows);
  };
  Buffer<double> weights(a.rows, 0.0), maxima(a.rows, 0.0);
  for (size_t i = 0; i < a.rows; ++i) {
    for (Index p = a.starts[i]; p < a.starts[i + 1]; ++p) {
      weights[i] += std::abs(values[p]);
      if (!is_dense_row(i))
        maxima[a.indices[p]] = std::max(maxima[a.indices[p]], std::abs(values[p]));
    }
  }
  double exponents = 0;
  for (const double x : maxima) exponents += x > 0 ? std::max(matrix::exponent_of(x), -100) : 0;
  for (size_t i = 0; i < a.rows; ++i) {
    const double limit = is_dense_row(i) ? 16 * std::exp2(exponents / a.rows) : 16;
    weights[i] = weights[i] > limit ? std::ldexp(1.0, std::ilogb(limit / weights[i])) : 1;
    for (Index p = a.starts[i]; p < a.starts[i + 1]; ++p) values[p] *= weights[i];
  }
  return weights;
}

int sign_of(Buffer<Index> permutation) {
  int sign = 1;
  for (Index k = 0; k < std::ssize(permutation); ++k) {
    for (; permutation[k] != k; sign = -sign)
      std::swap(permutation[k], permutation[permutation[k]]);
  }
  return sign;
}

// The factors of the scaled matrix. Rows and columns are named by their places in the tree.
class BlockTriangle {
 public:
  BlockTriangle(const Csr& a, Buffer<Index> row_of) : rows_(a.rows) {
    require_orderable(a.rows, 2 * a.nonzeros());
    const Buffer<Index> block = triangular_blocks(a, row_of);
    // An exchange of a dense row with a sparse one would make two vertices dense instead of one.
    for (Index j = 0; j < std::ssize(row_of); ++j) {
      const Index i = row_of[j];
      if (row_of[i] == j && block[i] == block[j] && is_dense(a.starts[j + 1] - a.starts[j], a.rows))
        std::swap(row_of[i], row_of[j]);
    }
    const Buffer<Index> column_of = inverse_of(row_of);
    Graph graph = graph_of(a.rows, [&](const auto& visit) {
      a.for_each([&](Index i, Index j, double) {
        if (column_of[i] != j && block[column_of[i]] == block[j]) visit(column_of[i], j);
      });
    });
    graph.drop_repeats();
    Tree tree(graph, best_elimination(graph, 2, INFINITY), graph.size());
    tree.limit_children();
    const Buffer<Index> name = inverse_of(tree.permutation);
    Buffer<Tree::Entry> inside;
    inside.reserve(a.nonzeros());
    blocks_.resize(*std::ranges::max_element(block) + 1);
    // Each block is connected, so it is one tree.
    for (Index k = 0, begin = 0; k < std::ssize(tree.nodes); ++k) {
      if (tree.nodes[k].parent != -1) continue;
      const Index own = block[tree.permutation[tree.nodes[k].first]];
      const size_t first_link = links_.size();
      for (Index i = tree.nodes[begin].first; i < tree.nodes[k].first + tree.nodes[k].width; ++i) {
        rows_[i] = row_of[tree.permutation[i]];
        for (Index p = a.starts[rows_[i]]; p < a.starts[rows_[i] + 1]; ++p)
          (block[a.indices[p]] == own ? inside : links_).push_back({i, name[a.indices[p]], p});
      }
      blocks_[own] = {{std::exchange(begin, k + 1), k + 1}, first_link, links_.size()};
    }
    tree.distribute(inside);
    fronts_.emplace(std::move(tree));
  }

  bool factor(const Csr& a, Buffer<double> values, double threshold) {
    weights_ = scale_long_rows(a, values);
    link_values_.resize(links_.size());
    for (size_t p = 0; p < links_.size(); ++p) link_values_[p] = values[links_[p].place];
    return fronts_->factor(values, threshold);
  }

  void solve(bool transposed, double* x) const {
    const size_t n = rows_.size(), stretched = fronts_->order();
    const Indices columns = fronts_->tree().permutation;
    Buffer<double> memory(2 * stretched + fronts_->widest());
    double *b = memory.data(), *y = b + stretched, *work = y + stretched;
    for (size_t k = 0; k < n; ++k)
      b[k] = transposed ? x[columns[k]] : x[rows_[k]] * weights_[rows_[k]];
    std::fill(b + n, y, 0.0);
    for (size_t step = 0; step < blocks_.size(); ++step) {
      const auto& [nodes, begin, end] = blocks_[transposed ? blocks_.size() - 1 - step : step];
      for (size_t p = begin; p < end && !transposed; ++p)
        b[links_[p].row] -= link_values_[p] * y[links_[p].col];
      fronts_->solve(transposed, nodes, b, y, work);
      for (size_t p = begin; p < end && transposed; ++p)
        b[links_[p].col] -= link_values_[p] * y[links_[p].row];
    }
    for (size_t k = 0; k < n; ++k)
      transposed ? x[rows_[k]] = y[k] * weights_[rows_[k]] : x[columns[k]] = y[k];
  }

  // Both diagonals count.
  size_t nonzeros() const {
    size_t count = links_.size();
    for (const auto& front : fronts_->fronts())
      count += front.pivots * (2 * front.order() - front.pivots + 1);
    return count;
  }

  // The sign, and the logarithm of the magnitude.
  std::pair<int, double> determinant() const {
    Buffer<Index> pivot_rows(fronts_->order());
    int sign = sign_of(rows_) * sign_of(fronts_->tree().permutation);
    double log = 0;
    for (const double weight : weights_) log -= weight < 1 ? std::log(weight) : 0;
    for (const auto& front : fronts_->fronts()) {
      for (Index k = 0; k < front.pivots; ++k) {
        pivot_rows[front.column_names()[k]] = front.row_names()[k];
        log += std::log(std::abs(front.left()(k, k)));
        if (front.left()(k, k) < 0) sign = -sign;
      }
    }
    return {sign * sign_of(std::move(pivot_rows)), log};
  }

 private:
  struct Block {
    Branches::Run nodes;
    size_t first_link;
    size_t end_link;
  };

  Buffer<Index> rows_;         // of the matrix, by name
  Buffer<double> weights_;     // powers of two that scale the matrix's rows
  Buffer<Block> blocks_;       // each needs the solutions of those before it
  Buffer<Tree::Entry> links_;  // the entries outside the blocks
  Buffer<double> link_values_;
  std::optional<Fronts> fronts_;
};

class LuFactor final : public Factor {
 public:
  LuFactor(const Csr& a, const Csr& columns) : Factor(Method::lu, a.rows) {
    const auto factor = [&](const matrix::Scaled& scaled) {
      is_transposed_ = scaled.is_fallback();
      band_ = is_transposed_ ? std::nullopt : Band::of(a);
      if (band_) return band_->factor(a, scaled.values, matrix::limits::kStrictPivot);
      const Csr& own = is_transposed_ ? columns : a;
      matrix::Scaling s = scaled.scaling;
      if (is_transposed_) std::swap(s.row, s.col);
      const double threshold = is_transposed_ ? matrix::limits::kStrictPivot : kRelaxed;
      lu_.reset();
      Buffer<Index> row_of = match_rows(is_transposed_ ? a : columns, s, threshold);
      if (row_of.empty())
        fail("ERR_SINGULAR", "the matrix is singular: its pattern has no full rank");
      return lu_.emplace(own, std::move(row_of))
          .factor(own, matrix::scaled_values(rows_of(own), s), threshold);
    };
    const auto solve = [&](bool transposed, double* x) {
      band_ ? band_->solve(transposed, x) : lu_->solve(transposed, x);
    };
    matrix::Checked checked = matrix::factor_checked(rows_of(a), factor, solve);
    if (!checked.is_regular) fail("ERR_SINGULAR", "the matrix is singular to working precision");
    nonzeros = band_ ? band_->lower_entries() + band_->upper_entries() : lu_->nonzeros();
    const auto [pivots_sign, log] = band_ ? band_->determinant() : lu_->determinant();
    sign = pivots_sign;
    adopt(a, std::move(checked.scaling), std::move(checked.values), log);
  }

 private:
  void solve_scaled(double* x) const override {
    band_ ? band_->solve(false, x) : lu_->solve(is_transposed_, x);
  }

  std::optional<Band> band_;
  std::optional<BlockTriangle> lu_;
  bool is_transposed_ = false;
};

}  // namespace

std::shared_ptr<const Factor> factor_lu(const Csr& a, const Csr& columns) {
  return std::make_shared<LuFactor>(a, columns);
}

}  // namespace corvec::sparse
