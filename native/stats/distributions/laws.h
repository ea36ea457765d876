#pragma once

// The gamma and beta laws, on which all but the elementary distributions rest. Boost's incomplete
// functions serve near the centre. In the tails they lose digits in proportion to the shapes, so
// there a continued fraction multiplies a saddle-point density (Loader, 2000).
namespace corvec::stats {

// log(mᵏ·e⁻ᵐ / k!) for one k >= 0.
class PoissonTerm {
 public:
  explicit PoissonTerm(double k);

  // `excess` is m − k, without the rounding of m. `log_m` serves where m has underflowed.
  double operator()(double m, double log_m, double excess) const;

 private:
  double k_;
  double constant_;
};

// One tail of a law at a point, which is the smaller unless both are large.
struct Tail {
  double value;
  double log_value;
  bool is_upper;

  double side(bool upper) const { return upper == is_upper ? value : 1 - value; }
  double log_side(bool upper) const;
};

// A law's kernel is its density with respect to log x, or for the beta law log(x / y). `excess` is
// minus the slope of the kernel's logarithm, and is zero at the mean.
struct GammaPoint {
  double x;
  double log_x;
  double excess;
};

class GammaLaw {
 public:
  explicit GammaLaw(double shape);

  // The point x / scale.
  GammaPoint at(double x, double scale = 1) const;
  double log_kernel(const GammaPoint& point) const;
  Tail tail(const GammaPoint& point) const;

  // Roughly the x that corresponds to a normal z.
  double guess(double z) const;

 private:
  double a_;
  double log_a_;
  PoissonTerm term_;
};

// y is 1 − x.
struct BetaPoint {
  double x;
  double y;
  double log_x;
  double log_y;
  double excess;
};

class BetaLaw {
 public:
  BetaLaw(double a, double b);

  BetaPoint at(double x) const;

  // The point where x / y is (a / b)·ratio, or (a / b)·ratio².
  BetaPoint at_ratio(double ratio, bool squared = false) const;
  double log_kernel(const BetaPoint& point) const;
  Tail tail(const BetaPoint& point) const;

  // The same, as a ratio.
  double guess(double z) const;

 private:
  double a_;
  double b_;
  double log_n_;
  double constant_;
  PoissonTerm first_;
  PoissonTerm second_;
};

double poisson_log_mass(double mean, double k);
double binomial_log_mass(double trials, double p, double k);

}  // namespace corvec::stats
