#pragma once

#include "optimize/cones/orthant.h"
#include "optimize/cones/second_order.h"
#include "optimize/cones/semidefinite.h"
#include "optimize/kkt/factorization.h"

namespace corvec::optimize {

// A vector for the variables and one for the constraints.
struct Pair {
  Vector x;
  Vector z;
};

// The Newton system [P Gᵀ; G −H] at the current scaling. Bounds and cones are folded into the
// variables' block, and both sides of a row into one, so its order is that of x and Ax at most.
class Kkt {
 public:
  Kkt(const Model& model, Storage storage, std::shared_ptr<const Analysis> earlier);

  // Calls visit(cone, offset) for the orthant and each slice's cone.
  template <class Visit>
  void for_cones(const Visit& visit) {
    visit(orthant_, model_.equalities);
    for (Part& part : parts_) visit(*part.cone, part.offset);
  }

  // Factors the regularised matrix. Returns false if even a large regularisation fails.
  bool factor();

  // Refines against the matrix without regularisation, and returns the relative residual.
  double solve(const Pair& side, double tolerance, Pair& solution);

  // For when the model's entries have changed.
  void forget_matrix() { linear_.reset(); }

  // Has the next solve checked.
  void doubt() { last_error_ = INFINITY; }

  const Linear* linear() const { return linear_.get(); }

  double least_regularization = 1e-11;

  // The size of the multipliers over that of the variables, by which the regularisation is shared
  // out.
  double balance = 1;
  double regularization = 0;
  size_t factorizations = 0;

 private:
  struct Part {
    // A cone's variables stay in the matrix, with H⁻¹ as a block or expanded by two pivots. Or they
    // are eliminated, which fills the block of the rows that meet them. Or, if each is defined by
    // an equation, they are substituted: that removes those rows too, and fills the block of the
    // variables on which they depend.
    enum class Form { block, expanded, eliminated, substituted };

    Slice slice;
    size_t offset;
    std::unique_ptr<Cone> cone;
    Form form = Form::block;
    size_t extra = 0;  // the first of an expanded cone's pivots
    double shift = 0;  // the cost's curvature on an eliminated one

    // What meets the slice, by its place in the matrix: A's rows, or the columns of the defining
    // equations over their pivots.
    Csr rows{};
    Buffer<Index> equations{};  // the side that defines each substituted variable
    Vector pivots{};
  };

  // forms.cpp
  void choose_forms();
  bool try_substitution(Part& part, const Buffer<Index>& equation_of) const;
  void choose_form(Part& part);

  void solve_eliminated(const Part& part, const Pair& side, bool is_final, Pair& solution);
  void solve_substituted(const Part& part, const Pair& side, bool is_final, Pair& solution);
  Pattern pattern() const;
  void collect();
  void solve_once(const Pair& side, Pair& solution);
  double refine(const Pair& side, double aim, double error, Pair& solution);
  double residual_of(const Pair& side, const Pair& solution);

  const Model& model_;
  Storage storage_;
  std::shared_ptr<const Analysis> earlier_;
  Orthant orthant_;
  std::vector<Part> parts_;
  Buffer<Index> place_;  // of each entry of (x, Ax) in the matrix, or -1
  size_t variables_ = 0;
  size_t rows_ = 0;
  double last_error_ = INFINITY;  // before refinement
  size_t order_ = 0;
  Entries entries_;
  std::unique_ptr<Linear> linear_;
  Vector weights_;  // the sum of H⁻¹ over each entry's sides
  Vector folded_, reduced_, work_;
  Pair residual_;
  std::vector<std::pair<Pair, Pair>> directions_;  // of the refinement, with their images
};

}  // namespace corvec::optimize
