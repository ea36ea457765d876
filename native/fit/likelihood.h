#pragma once

#include <span>

#include "fit/design.h"
#include "fit/triangle.h"
#include "runtime/memory.h"

// The likelihood of a generalized linear model with its canonical link, at a point that moves.
// η is the linear predictor, and μ the mean.
namespace corvec::fit {

enum class Family { binomial, poisson };

struct Response {
  Family family;
  const double* y;
  const double* weights;  // null for all ones
  const double* offsets;  // added to η; null for none

  double weight(size_t i) const { return weights != nullptr ? weights[i] : 1; }

  // A row's likelihood grows for ever as its η falls if y is 0, and as it rises if y is this.
  double top() const { return family == Family::binomial ? 1 : INFINITY; }
};

// What a step did to the rows that have weight.
struct Movement {
  double largest = 0;   // the greatest |Δη|
  double relative = 0;  // the greatest |Δη| / (1 + |η|)
  double adverse = 0;   // the greatest |Δη| in a direction in which a row's likelihood has a peak
};

// The model at one vector of coefficients.
struct Iterate {
  Buffer<double> coefficients;  // of the design's terms
  Buffer<double> eta;
  Buffer<double> residuals;  // y − μ
  Buffer<double> weights;    // the working weights: the given ones times the variance at μ
  Buffer<double> score;      // the gradient of the log likelihood
  double deviance = 0;
  Movement movement;  // from the iterate before
};

class Likelihood {
 public:
  Likelihood(const Design& design, const double* frame, const Response& response);

  // The model with only its intercept, or with no term if it has none.
  Iterate null_model() const;

  // Makes `to` the iterate a step away from `from`, in one pass over the design.
  void move(const Iterate& from, std::span<const double> step, Iterate& to) const;

 private:
  // Rows of the design's columns less their centres, row-major. They may be in `scratch`.
  const double* centered_rows(size_t begin, size_t count, Buffer<double>& scratch) const;

  void move_panel(size_t begin, size_t count, const Iterate& from, const double* step, Iterate& to,
                  Iterate& sums, Buffer<double>& scratch) const;

  const Design& design_;
  const double* frame_;
  const Response& response_;
  Runs runs_;
  bool has_centers_;
};

}  // namespace corvec::fit
