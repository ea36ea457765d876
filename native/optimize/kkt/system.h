#pragma once

#include "optimize/cones/orthant.h"
#include "optimize/cones/second_order.h"
#include "optimize/cones/semidefinite.h"
#include "optimize/kkt/factorization.h"
#include "optimize/qp/standard_form.h"
#include "runtime/blas/routines.h"

namespace corvec::optimize {

inline double dot(const Vector& a, const Vector& b) {
  return blas::dot(a.size(), a.data(), b.data());
}

inline void axpy(double factor, const Vector& from, Vector& to) {
  blas::axpy(to.size(), factor, from.data(), to.data());
}

// A vector for the variables and one for the constraints.
struct KktVector {
  Vector x;
  Vector z;
};

// What outlasts the KKT systems of a solve.
struct KktRecord {
  std::shared_ptr<const Analysis> analysis;  // the last ordering, or null
  size_t factorizations = 0;
  bool is_dense = false;
};

// The KKT system [P Gᵀ; G −H] at the cones' current scaling. Bounds and cones are eliminated into
// the variables' block, and a row's two limits into one, so its order is that of (x, Ax) at most.
// It is factored with a static primal-dual regularisation (Altman and Gondzio, 1999), whose effect
// iterative refinement then removes.
class KktSystem {
 public:
  KktSystem(const StandardForm& form, Storage storage, KktRecord& record);

  // Calls visit(cone, offset) for the orthant and each block's cone.
  template <class Visit>
  void for_cones(const Visit& visit) {
    visit(orthant_, form_.equalities);
    for (Part& part : parts_) visit(*part.cone, part.offset);
  }

  // Factors the regularised matrix. Returns false if even a large regularisation fails.
  // `extra` adds to the regularisation, for this once.
  bool factor(double extra = 0);

  // Refines against the matrix without regularisation, and returns the relative residual.
  double solve(const KktVector& rhs, double tolerance, KktVector& solution);

  // Says how large the slacks of the cones are in their active directions. A solve need be accurate
  // only beside those, even when the rest of its right-hand side has shrunk to rounding errors.
  void set_active_slack(double slack) { active_slack_ = slack; }

  // After accurate solves, the residual is not computed for a while. This ends that.
  void verify_next_solve() { last_error_ = INFINITY; }

  // Divides the regularisation between the two blocks by the size of z over that of x, so that it
  // perturbs the primal and the dual equations alike. It takes the squares of those sizes.
  void balance_regularization(double x_square, double z_square);
  double balance() const { return balance_; }

  // Dependent equations whose limits are rounded leave a residual that no step removes, and each
  // step moves their multipliers by that residual over the regularisation. So this ties one to the
  // other, as in stabilised SQP (Wright, 1998).
  void regularize_equations(double residual);

  // Whether a factorisation costs as much as many solves, as it does if its columns are long.
  bool is_costly() const { return factorization_->entries > 100 * order_; }

  bool is_factored() const { return is_factored_; }

 private:
  struct Part {
    // A cone's variables stay in the matrix, with H⁻¹ as a block or expanded by two pivots. Or they
    // are eliminated, which fills the block of the rows that meet them. Or, if each is defined by
    // an equation, they are substituted: that removes those rows too, and fills the block of the
    // variables on which they depend.
    enum class Form { block, expanded, eliminated, substituted };

    ConeBlock block;
    size_t offset;
    std::unique_ptr<Cone> cone;
    Form form = Form::block;
    size_t extra = 0;  // the first of an expanded cone's pivots
    double shift = 0;  // the cost's curvature on an eliminated one

    // What meets the block, by its place in the matrix: A's rows, or the columns of the defining
    // equations over their pivots.
    Csr rows{};
    Buffer<Index> equations{};  // the equality that defines each substituted variable
    Vector pivots{};
  };

  // forms.cpp
  void choose_forms();
  bool try_substitution(Part& part, const Buffer<Index>& equation_of) const;
  void choose_form(Part& part);

  void solve_eliminated(const Part& part, const KktVector& rhs, bool is_final, KktVector& solution);
  void solve_substituted(const Part& part, const KktVector& rhs, bool is_final,
                         KktVector& solution);
  Pattern pattern() const;
  void collect(double regularization);
  void solve_once(const KktVector& rhs, KktVector& solution);
  double refine(const KktVector& rhs, double target, double error, KktVector& solution);
  double residual_of(const KktVector& rhs, const KktVector& solution);

  const StandardForm& form_;
  Storage storage_;
  KktRecord& record_;
  Orthant orthant_;
  std::vector<Part> parts_;
  Buffer<Index> place_;  // of each entry of (x, Ax) in the matrix, or -1
  size_t variables_ = 0;
  size_t rows_ = 0;
  double last_error_ = INFINITY;  // before refinement
  double balance_ = 1;
  double active_slack_ = 1e-300;
  double regularization_ = 0;
  double equation_regularization_ = 0;
  bool is_factored_ = false;
  size_t order_ = 0;
  Entries entries_;
  std::unique_ptr<Factorization> factorization_;
  Vector weights_;  // the sum of H⁻¹ over each entry's limits
  Vector folded_, reduced_, work_;
  KktVector residual_;
  std::vector<std::pair<KktVector, KktVector>>
      directions_;  // of the refinement, with their products
};

}  // namespace corvec::optimize
