#pragma once

#include "matrix/condition.h"
#include "matrix/scaling.h"

// Decides whether a square matrix is singular, in the best units that can be found for it. Dense,
// symmetric and sparse solvers all ask here.
namespace corvec::matrix {

struct System {
  Rows matrix;
  bool symmetric;

  // Factors the scaled matrix. Returns false if the factors cannot be solved with.
  std::function<bool(const Scaling&)> factor;

  // Solves with the latest factors.
  Solve solve;
};

struct Verdict {
  Scaling scaling;
  double condition;
  bool is_unstable = false;  // the factors have grown too much to be of use

  bool is_singular() const { return !(condition < kSingular); }
};

// Factors the matrix in one scaling.
Verdict judge_as(const System& system, Scaling scaling);

// Tries several, and leaves the factors of the best.
Verdict judge(const System& system);

// Overwrites the row-major n×width x with something.
using Transform = std::function<void(size_t width, double* x)>;

// Solves with A, given a solve with the scaled A.
void solve_scaled(const Scaling& scaling, const Transform& solve, size_t width, double* x);

// Solves, and then corrects until each row's residual is as small as its own terms allow.
void solve_and_refine(const Rows& a, const Transform& solve, size_t width, double* x);

}  // namespace corvec::matrix
