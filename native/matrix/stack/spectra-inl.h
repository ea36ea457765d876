// Eigenpairs and SVDs for a group of members. Included once for each SIMD level.
#if defined(CORVEC_STACK_SPECTRA_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef CORVEC_STACK_SPECTRA_INL_H_
#undef CORVEC_STACK_SPECTRA_INL_H_
#else
#define CORVEC_STACK_SPECTRA_INL_H_
#endif

#include "matrix/stack/group-inl.h"

// Householder reduction and implicit QR steps with Wilkinson's shift (Golub and Van Loan, "Matrix
// Computations", chapter 8). The lanes differ in where their matrices split, so a step runs over
// all blocks, and starts a new bulge after each split. A lane that has converged gets rotations by
// the identity, which change no value, so its result is the same however long the others take.
HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::stack::HWY_NAMESPACE {

// A value usually takes two or three steps.
constexpr int kMaxSteps = 30;

// Far below the rounding errors of a matrix of size 1, and its fourth power is far above underflow.
constexpr double kNegligible = 1e-40;

// A vector is the first column of a table. This makes one from a part of a row.
HWY_INLINE Table along_row(Table a, size_t i, size_t j) { return {a.at(i, j).data, 1}; }

// The sign of an exact zero depends on how many identities were applied to it. This makes it plus.
HWY_INLINE V settled(V x) { return x + hn::Zero(d); }

// The scale factor for the sum of the magnitudes. Clears the lanes of `is_sure` that have none.
HWY_INLINE V common_scale(size_t count, const double* entries, Mask& is_sure) {
  V sum = hn::Zero(d);
  for (size_t k = 0; k < count; ++k) sum = sum + hn::Abs(hn::Load(d, entries + k * kLanes));
  sum = hn::IfThenElse(sum == hn::Zero(d), all(1), sum);
  is_sure = hn::And(is_sure, is_moderate(sum));
  return scale_for(sum);
}

// Turns x into the v of a reflector I − tau·v·vᵀ that takes x to (beta, 0, …), and returns beta.
HWY_INLINE V make_reflector(size_t length, Table x, V& tau) {
  const V first = x(0, 0);
  tau = hn::Zero(d);
  if (length == 1) return first;
  V rest = hn::Zero(d);
  for (size_t k = 1; k < length; ++k) rest = hn::MulAdd(x(k, 0), x(k, 0), rest);
  const Mask is_needed = rest > all(kNegligible * kNegligible);
  const V size = hn::CopySign(hn::Sqrt(hn::MulAdd(first, first, rest)), first);
  x.set(0, 0, first + size);
  tau = hn::IfThenElseZero(is_needed, all(1) / (size * x(0, 0)));
  return hn::IfThenElse(is_needed, hn::Neg(size), first);
}

// Reflects `count` vectors. The first is x, and each starts `step` entries after the one before.
HWY_INLINE void reflect(size_t length, Table v, V tau, size_t count, Table x, size_t step) {
  for (; count > 0 && length > 1; --count, x = x.at(0, step)) {
    V along = hn::Zero(d);
    for (size_t k = 0; k < length; ++k) along = hn::MulAdd(v(k, 0), x(k, 0), along);
    along = along * tau;
    for (size_t k = 0; k < length; ++k) x.set(k, 0, hn::NegMulAdd(along, v(k, 0), x(k, 0)));
  }
}

// The rotation that takes (x, y) to (length, 0) in the active lanes, and the identity elsewhere.
struct Rotation {
  HWY_INLINE Rotation(Mask is_active, V x, V y) {
    const V square = hn::MulAdd(x, x, y * y);
    const Mask turns = hn::And(is_active, square > all(1e-290));
    const V root = hn::Sqrt(square), reciprocal = all(1) / root;
    c = hn::IfThenElse(turns, x * reciprocal, all(1));
    s = hn::IfThenElseZero(turns, y * reciprocal);
    length = hn::IfThenElse(turns, root, x);
  }

  HWY_INLINE void apply(V& x, V& y) const {
    const V old = x;
    x = hn::MulAdd(c, x, s * y);
    y = hn::NegMulAdd(s, old, c * y);
  }

  // To the first `count` entries of the first two rows.
  HWY_INLINE void apply(size_t count, Table rows) const {
    for (size_t j = 0; j < count; ++j) {
      V x = rows(0, j), y = rows(1, j);
      apply(x, y);
      rows.set(0, j, x);
      rows.set(1, j, y);
    }
  }

  V c;
  V s;
  V length;
};

// The eigenvalue of [[a, b], [b, c]] that is nearer to c.
HWY_INLINE V wilkinson_shift(V a, V b, V c) {
  const V half = settled(all(0.5) * (a - c));
  return c - b * b / (half + hn::CopySign(hn::Sqrt(hn::MulAdd(half, half, b * b)), half));
}

// The columns of `band`, which has a row for each diagonal entry.
enum Band { kDiagonal, kOff, kTau, kRightTau, kBandWidth };

// Calls step(last, is_active) until the off-diagonal entries are gone, from the last one upwards.
// Those for which is_coupled(k) fails become zero. Returns the lanes of `is_sure` that converged.
template <class IsCoupled, class Step>
HWY_INLINE Mask diagonalize(size_t n, Table band, Mask is_sure, const IsCoupled& is_coupled,
                            const Step& step) {
  for (size_t last = n - 1; last > 0; --last) {
    for (int count = 0;; ++count) {
      const Mask is_active = hn::And(is_sure, is_coupled(last - 1));
      if (count == kMaxSteps) is_sure = hn::AndNot(is_active, is_sure);
      if (count == kMaxSteps || hn::AllFalse(d, is_active)) break;
      for (size_t k = 0; k + 1 < last; ++k)
        band.set(k, kOff, hn::IfThenZeroElse(hn::AndNot(is_coupled(k), is_active), band(k, kOff)));
      step(last, is_active);
    }
    band.set(last - 1, kOff, hn::Zero(d));
  }
  return is_sure;
}

HWY_INLINE void tridiagonal_step(size_t n, size_t last, Mask is_active, Table band, Table vectors) {
  const V shift =
      wilkinson_shift(band(last - 1, kDiagonal), band(last - 1, kOff), band(last, kDiagonal));
  V diagonal = band(0, kDiagonal), off = band(0, kOff), x = diagonal, bulge = off;
  Mask starts = every_lane();
  for (size_t k = 0; k < last; ++k) {
    const Rotation r(is_active, hn::IfThenElse(starts, diagonal - shift, x),
                     hn::IfThenElse(starts, off, bulge));
    if (k > 0) band.set(k - 1, kOff, hn::IfThenZeroElse(starts, r.length));
    starts = band(k, kOff) == hn::Zero(d);
    const V next = band(k + 1, kDiagonal),
            mixed = hn::MulAdd(next - diagonal, r.s, r.c * (off + off));
    band.set(k, kDiagonal, hn::MulAdd(r.s, mixed, diagonal));
    diagonal = hn::NegMulAdd(r.s, mixed, next);
    x = hn::MulSub(r.c, mixed, off);
    bulge = r.s * band(k + 1, kOff);
    off = r.c * band(k + 1, kOff);
    r.apply(n, vectors.at(k, 0));
  }
  band.set(last, kDiagonal, diagonal);
  band.set(last - 1, kOff, x);
}

unsigned symmetric_eigen(const Shape& shape, const double* in, double* out, double* work) {
  const size_t n = shape.rows;
  // Row k of `pairs` is an eigenvector and its value.
  const Table a{out, n}, pairs{work, n + 1}, band{pairs.at(n, 0).data, kBandWidth};
  Mask is_sure = every_lane();
  const V scale = common_scale(n * n, in, is_sure);
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j <= i; ++j) {
      a.set(i, j, scale * symmetric_entry(shape, {in, n}, i, j, is_sure));
      a.set(j, i, a(i, j));
    }
    for (size_t j = 0; j < n; ++j) pairs.set(i, j, all(i == j ? 1 : 0));
  }
  for (size_t k = 0; k < n; ++k) {
    const size_t rest = n - k - 1;
    V tau = hn::Zero(d);
    band.set(k, kDiagonal, a(k, k));
    band.set(k, kOff, rest > 0 ? make_reflector(rest, along_row(a, k, k + 1), tau) : tau);
    band.set(k, kTau, tau);
    reflect(rest, along_row(a, k, k + 1), tau, rest, along_row(a, k + 1, k + 1), n);
    reflect(rest, along_row(a, k, k + 1), tau, rest, a.at(k + 1, k + 1), 1);
  }
  for (size_t k = n - 1; k > 0; --k)
    reflect(n - k, along_row(a, k - 1, k), band(k - 1, kTau), n - k, along_row(pairs, k, k), n + 1);

  const auto is_coupled = [&](size_t k) HWY_ATTR {
    const V beside = hn::Abs(band(k, kDiagonal)) + hn::Abs(band(k + 1, kDiagonal));
    return hn::Abs(band(k, kOff)) > hn::MulAdd(all(kEpsilon / 2), beside, all(kNegligible));
  };
  is_sure = diagonalize(n, band, is_sure, is_coupled, [&](size_t last, Mask is_active) HWY_ATTR {
    tridiagonal_step(n, last, is_active, band, pairs);
  });

  const Table values{out, n}, vectors = values.at(1, 0);
  for (size_t k = 0; k < n; ++k) pairs.set(k, n, band(k, kDiagonal));
  for (size_t k = 0; k < n; ++k) {
    raise_largest(pairs, k, n, [&](size_t i) HWY_ATTR { return hn::Neg(pairs(i, n)); });
    values.set(0, k, settled(pairs(k, n) * scale_for(scale)));
    // The first entry of largest magnitude becomes positive, with the margin of eigen.cpp.
    V largest = hn::Zero(d), lead = largest;
    for (size_t i = 0; i < n; ++i) largest = hn::Max(largest, hn::Abs(pairs(k, i)));
    for (size_t i = n; i-- > 0;)
      lead = hn::IfThenElse(hn::Abs(pairs(k, i)) >= all(1 - 1e-8) * largest, pairs(k, i), lead);
    for (size_t i = 0; i < n; ++i)
      vectors.set(i, k, settled(hn::CopySign(all(1), lead) * pairs(k, i)));
  }
  return bits_of(is_sure);
}

// Golub and Kahan's step. Row k of `vectors` is a left vector of length m, and a right one of n.
// A diagonal entry up to `noise` would stop the bulge. It becomes zero, and then steps without a
// shift split it off (Demmel and Kahan, 1990).
HWY_INLINE void bidiagonal_step(size_t m, size_t n, size_t last, Mask is_active, V noise,
                                Table band, Table vectors) {
  const V zero = hn::Zero(d);
  Mask is_singular = hn::Not(every_lane());
  for (size_t k = 0; k <= last; ++k) {
    const Mask is_zero = hn::And(is_active, hn::Abs(band(k, kDiagonal)) <= noise);
    band.set(k, kDiagonal, hn::IfThenZeroElse(is_zero, band(k, kDiagonal)));
    is_singular = hn::Or(is_singular, is_zero);
    if (k < last) is_singular = hn::AndNot(band(k, kOff) == zero, is_singular);
  }
  const V above = last > 1 ? band(last - 2, kOff) : zero, upper = band(last - 1, kDiagonal);
  const V corner = band(last - 1, kOff), lower = band(last, kDiagonal);
  const V shift = wilkinson_shift(hn::MulAdd(upper, upper, above * above), upper * corner,
                                  hn::MulAdd(lower, lower, corner * corner));
  V diagonal = band(0, kDiagonal), off = band(0, kOff), x = diagonal, bulge = off;
  Mask starts = every_lane();
  for (size_t k = 0; k < last; ++k) {
    const V first = hn::IfThenElse(is_singular, diagonal, hn::MulSub(diagonal, diagonal, shift));
    const V second = hn::IfThenElse(is_singular, off, diagonal * off);
    const Rotation right(is_active, hn::IfThenElse(starts, first, x),
                         hn::IfThenElse(starts, second, bulge));
    if (k > 0) band.set(k - 1, kOff, hn::IfThenZeroElse(starts, right.length));
    starts = band(k, kOff) == zero;
    right.apply(diagonal, off);
    const Rotation left(is_active, diagonal, right.s * band(k + 1, kDiagonal));
    band.set(k, kDiagonal, left.length);
    x = off;
    diagonal = right.c * band(k + 1, kDiagonal);
    left.apply(x, diagonal);
    bulge = left.s * band(k + 1, kOff);
    off = left.c * band(k + 1, kOff);
    right.apply(n, vectors.at(k, m));
    left.apply(m, vectors.at(k, 0));
  }
  band.set(last, kDiagonal, diagonal);
  band.set(last - 1, kOff, x);
}

unsigned svd(const Shape& shape, const double* in, double* out, double* work) {
  // A wide member is transposed, so that it is m×n with m ≥ n. Row k of `a` is its column k.
  const bool is_wide = shape.rows < shape.cols;
  const size_t m = std::max(shape.rows, shape.cols), n = std::min(shape.rows, shape.cols);
  // Row k of `triples` is a left vector, a right one and their value.
  const Table a{out, m}, triples{work, m + n + 1}, band{triples.at(n, 0).data, kBandWidth};
  const Source given{in, shape.cols};
  Mask is_sure = every_lane();
  const V scale = common_scale(m * n, in, is_sure);
  for (size_t k = 0; k < n; ++k) {
    for (size_t i = 0; i < m; ++i) a.set(k, i, scale * (is_wide ? given(k, i) : given(i, k)));
    for (size_t i = 0; i < m + n; ++i) triples.set(k, i, all(i == k || i == m + k ? 1 : 0));
  }
  V size = hn::Zero(d);
  for (size_t k = 0; k < n; ++k) {
    const size_t rest = n - k - 1;
    V tau, right_tau = hn::Zero(d);
    band.set(k, kDiagonal, make_reflector(m - k, along_row(a, k, k), tau));
    reflect(m - k, along_row(a, k, k), tau, rest, along_row(a, k + 1, k), m);
    band.set(k, kOff, rest > 0 ? make_reflector(rest, a.at(k + 1, k), right_tau) : right_tau);
    reflect(rest, a.at(k + 1, k), right_tau, m - k - 1, a.at(k + 1, k + 1), 1);
    band.set(k, kTau, tau);
    band.set(k, kRightTau, right_tau);
    size = hn::Max(size, hn::Max(hn::Abs(band(k, kDiagonal)), hn::Abs(band(k, kOff))));
  }
  for (size_t k = n; k-- > 0;) {
    reflect(m - k, along_row(a, k, k), band(k, kTau), n - k, along_row(triples, k, k),
            triples.stride);
    if (k > 0)
      reflect(n - k, a.at(k, k - 1), band(k - 1, kRightTau), n - k, along_row(triples, k, m + k),
              triples.stride);
  }

  const V noise = all(kEpsilon) * size;
  const auto is_coupled = [&](size_t k) HWY_ATTR { return hn::Abs(band(k, kOff)) > noise; };
  is_sure = diagonalize(n, band, is_sure, is_coupled, [&](size_t last, Mask is_active) HWY_ATTR {
    bidiagonal_step(m, n, last, is_active, noise, band, triples);
  });

  const Table values{out, n}, u = values.at(1, 0), v = u.at(shape.rows, 0);
  for (size_t k = 0; k < n; ++k) triples.set(k, m + n, settled(band(k, kDiagonal)));
  for (size_t k = 0; k < n; ++k) {
    raise_largest(triples, k, n, [&](size_t i) HWY_ATTR { return hn::Abs(triples(i, m + n)); });
    const V sign = hn::CopySign(all(1), triples(k, m + n));
    values.set(0, k, sign * triples(k, m + n) * scale_for(scale));
    for (size_t i = 0; i < m; ++i) (is_wide ? v : u).set(i, k, settled(sign * triples(k, i)));
    for (size_t i = 0; i < n; ++i) (is_wide ? u : v).set(i, k, settled(triples(k, m + i)));
  }
  return bits_of(is_sure);
}

}  // namespace corvec::matrix::stack::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
