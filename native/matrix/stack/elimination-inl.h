// LU and Cholesky for a group of members. Included once for each SIMD level.
#if defined(CORVEC_STACK_ELIMINATION_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef CORVEC_STACK_ELIMINATION_INL_H_
#undef CORVEC_STACK_ELIMINATION_INL_H_
#else
#define CORVEC_STACK_ELIMINATION_INL_H_
#endif

#include "matrix/stack/group-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::stack::HWY_NAMESPACE {

// A bound on the condition number below this proves a member far from singular by condition.h.
constexpr double kSurelyRegular = 1e12;

// Below this bound, poor pivots cannot have cost a badly scaled member's determinant many digits.
constexpr double kSurelyAccurate = 1e6;

// Rows or columns whose sizes differ by more than this are in mixed units, as in scaling.h.
constexpr double kEvenSpread = 256;

// A row of U that is larger than this for each column has grown by unlucky pivots.
constexpr double kMaxGrowth = 32;

// The componentwise backward error that a solution in mixed units may have without refinement.
constexpr double kMaxBackwardError = 1e3 * kEpsilon;

// A pivot of Cholesky's above this fraction of its diagonal entry is no rounding error.
constexpr double kSurelyPositive = 1e-10;

// Gaussian elimination with partial pivoting on [A | B], after equilibrating the rows. It divides,
// and does not fuse its products, so that small whole numbers give what they give for one matrix.
class Elimination {
 public:
  // Scales A. The caller then puts B, times `row_scale`, into `sides`.
  Elimination(size_t n, size_t width, Source a, double* work)
      : n_(n), lu_{work, n + width}, notes_{lu_.at(n, 0).data, n} {
    V least = all(INFINITY), most = hn::Zero(d);
    // Sums, unlike maxima, pass a NaN on.
    const auto note = [&](Note row, size_t k, V sum) HWY_ATTR {
      is_moderate_ = hn::And(is_moderate_, is_moderate(sum));
      least = hn::Min(least, sum);
      most = hn::Max(most, sum);
      notes_.set(row, k, scale_for(sum));
    };
    for (size_t i = 0; i < n; ++i) {
      V sum = hn::Zero(d);
      for (size_t j = 0; j < n; ++j) sum = sum + hn::Abs(a(i, j));
      note(kRowScales, i, sum);
      for (size_t j = 0; j < n; ++j) lu_.set(i, j, a(i, j) * row_scale(i));
    }
    is_even_ = most < all(kEvenSpread) * least;
    least = all(INFINITY);
    most = hn::Zero(d);
    for (size_t j = 0; j < n; ++j) {
      V sum = hn::Zero(d);
      for (size_t i = 0; i < n; ++i) sum = sum + hn::Abs(lu_(i, j));
      note(kColumnScales, j, sum);
    }
    is_even_ = hn::And(is_even_, most < all(kEvenSpread) * least);
  }

  V row_scale(size_t i) const { return notes_(kRowScales, i); }
  Table sides() const { return lu_.at(0, n_); }
  Mask is_even() const { return is_even_; }

  // Returns the sign of the permutation.
  V eliminate() const {
    const Table lu = lu_;
    V sign = all(1);
    for (size_t k = 0, n = n_; k + 1 < n; ++k) {
      const auto size = [&](size_t i) HWY_ATTR { return hn::Abs(lu(i, k)); };
      sign = hn::IfThenElse(raise_largest(lu, k, n, size), hn::Neg(sign), sign);
      const V pivot = hn::IfThenElse(lu(k, k) == hn::Zero(d), all(1), lu(k, k));
      for (size_t i = k + 1; i < n; ++i) {
        const V multiplier = lu(i, k) / pivot;
        lu.set(i, k, multiplier);
        for (size_t j = k + 1; j < lu.stride; ++j) lu.set(i, j, lu(i, j) - multiplier * lu(k, j));
      }
    }
    return sign;
  }

  V pivot(size_t k) const { return lu_(k, k); }

  void substitute(Table x) const {
    const Table lu = lu_;
    for (size_t n = n_, i = n; i-- > 0;) {
      for (size_t c = 0; c < x.stride; ++c) {
        V rest = lu(i, n + c);
        for (size_t j = n - 1; j > i; --j) rest = rest - lu(i, j) * x(j, c);
        x.set(i, c, rest / lu(i, i));
      }
    }
  }

  // Bounds Skeel's condition number from above by ‖D⁻¹·M(U)⁻¹·M(L)⁻¹·|L|·|U|·d‖, where d holds the
  // columns' scale factors, and M(T) is the comparison matrix of a triangle (Higham, "Accuracy and
  // Stability of Numerical Algorithms", chapter 8). Unlike an estimate, it cannot miss a singular
  // member. `is_stable` gets the lanes that are moderate, and whose factors have not grown.
  V condition_bound(Mask& is_stable) const {
    const Table lu = lu_, notes = notes_;
    const size_t n = n_;
    is_stable = is_moderate_;
    for (size_t i = 0; i < n; ++i) {
      V own = hn::Zero(d), inherited = own;
      for (size_t j = i; j < n; ++j) own = own + hn::Abs(lu(i, j)) * notes(kColumnScales, j);
      for (size_t j = 0; j < i; ++j) inherited = inherited + hn::Abs(lu(i, j)) * notes(kSums, j);
      is_stable = hn::And(is_stable, own < all(kMaxGrowth * n));
      notes.set(kBounds, i, own + inherited);
      notes.set(kSums, i, own + own + inherited);
    }
    V bound = hn::Zero(d);
    for (size_t i = n; i-- > 0;) {
      V sum = notes(kBounds, i);
      for (size_t j = n - 1; j > i; --j) sum = sum + hn::Abs(lu(i, j)) * notes(kBounds, j);
      notes.set(kBounds, i, sum / hn::Abs(lu(i, i)));
      bound = bound + notes(kBounds, i) * scale_for(notes(kColumnScales, i));
    }
    return bound;
  }

 private:
  enum Note { kRowScales, kColumnScales, kSums, kBounds };

  size_t n_;
  Table lu_;
  Table notes_;
  Mask is_moderate_ = every_lane();
  Mask is_even_ = every_lane();
};

// Solves A·X = B, where B is the identity if it has no data.
HWY_NOINLINE unsigned solve_group(size_t n, Source a, Source b, Table x, double* work) {
  const auto side = [&](size_t i, size_t c)
                        HWY_ATTR { return b.data != nullptr ? b(i, c) : all(i == c ? 1 : 0); };
  const Elimination lu(n, x.stride, a, work);
  for (size_t i = 0; i < n; ++i) {
    for (size_t c = 0; c < x.stride; ++c) lu.sides().set(i, c, side(i, c) * lu.row_scale(i));
  }
  lu.eliminate();
  lu.substitute(x);
  Mask is_sure;
  const Mask is_regular = lu.condition_bound(is_sure) < all(kSurelyRegular);
  is_sure = hn::And(is_sure, is_regular);
  if (hn::AllFalse(d, hn::AndNot(lu.is_even(), is_sure))) return bits_of(is_sure);
  // In mixed units, each equation must hold to the precision of its own terms (Oettli and Prager).
  Mask holds = every_lane();
  for (size_t i = 0; i < n; ++i) {
    for (size_t c = 0; c < x.stride; ++c) {
      V residual = side(i, c), terms = hn::Abs(residual);
      for (size_t j = 0; j < n; ++j) {
        const V term = a(i, j) * x(j, c);
        residual = residual - term;
        terms = terms + hn::Abs(term);
      }
      holds = hn::And(holds, hn::Abs(residual) - all(kMaxBackwardError) * terms <= hn::Zero(d));
    }
  }
  return bits_of(hn::And(is_sure, hn::Or(lu.is_even(), holds)));
}

unsigned inverse(const Shape& shape, const double* in, double* out, double* work) {
  const size_t n = shape.rows;
  return solve_group(n, {in, n}, {nullptr, n}, {out, n}, work);
}

unsigned solve(const Shape& shape, const double* in, double* out, double* work) {
  const size_t n = shape.rows;
  return solve_group(n, {in, n}, {in + n * n * kLanes, shape.width}, {out, shape.width}, work);
}

unsigned determinant(const Shape& shape, const double* in, double* out, double* work) {
  const size_t n = shape.rows;
  const Elimination lu(n, 0, {in, n}, work);
  V product = lu.eliminate();
  Mask is_sure, is_in_range = every_lane(), is_zero = hn::Not(every_lane());
  for (size_t k = 0; k < n; ++k) {
    const V factor = lu.pivot(k) * scale_for(lu.row_scale(k));
    product = product * factor;
    const V least = hn::Min(hn::Abs(factor), hn::Abs(product));
    is_in_range = hn::And(is_in_range, hn::And(least > all(1e-300), hn::Abs(product) < all(1e300)));
    is_zero = hn::Or(is_zero, lu.pivot(k) == hn::Zero(d));
  }
  hn::Store(hn::IfThenZeroElse(is_zero, product), d, out);
  const Mask is_accurate = hn::Or(lu.is_even(), lu.condition_bound(is_sure) < all(kSurelyAccurate));
  return bits_of(hn::And(hn::And(is_sure, is_accurate), hn::Or(is_in_range, is_zero)));
}

unsigned cholesky(const Shape& shape, const double* in, double* out, double* /*work*/) {
  const size_t n = shape.rows;
  const Source a{in, n};
  const Table lower{out, n};
  Mask is_sure = every_lane();
  for (size_t j = 0; j < n; ++j) {
    V pivot = a(j, j);
    for (size_t p = 0; p < j; ++p) pivot = pivot - lower(j, p) * lower(j, p);
    is_sure = hn::And(is_sure, pivot > all(kSurelyPositive) * a(j, j));
    const V root = hn::Sqrt(pivot), reciprocal = all(1) / root;
    lower.set(j, j, root);
    for (size_t i = j + 1; i < n; ++i) {
      V rest = symmetric_entry(shape, a, i, j, is_sure);
      for (size_t p = 0; p < j; ++p) rest = rest - lower(i, p) * lower(j, p);
      lower.set(i, j, rest * reciprocal);
      lower.set(j, i, hn::Zero(d));
    }
  }
  return bits_of(is_sure);
}

}  // namespace corvec::matrix::stack::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
