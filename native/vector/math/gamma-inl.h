// log|Γ(x)|. A part of functions-inl.h.

// From here up Stirling's series is exact enough.
inline constexpr double kLargeGamma = 8;

// Below this no double lies near a zero, so the reflection formula cancels little.
inline constexpr double kReflectedGamma = -20;

HWY_INLINE Pair<F64> plus(Pair<F64> a, Pair<F64> b) {
  const Pair<F64> sum = exact_sum(a.high, b.high);
  return ordered_sum(sum.high, sum.low + (a.low + b.low));
}

HWY_INLINE Pair<F64> times(Pair<F64> a, F64 b) {
  const Pair<F64> product = exact_product(a.high, b);
  return {product.high, hn::MulAdd(a.low, b, product.low)};
}

HWY_INLINE Pair<F64> signed_by(Pair<F64> a, F64 sign) { return {a.high * sign, a.low * sign}; }

template <size_t kHead, size_t kTail>
HWY_INLINE Pair<F64> precise_polynomial(F64 t, const double (&head)[kHead][2],
                                        const double (&tail)[kTail]) {
  Pair<F64> sum{polynomial(t, tail), splat(t, 0)};
  for (size_t k = kHead; k-- > 0;) sum = plus(constant(t, head[k]), times(sum, t));
  return sum;
}

HWY_INLINE Pair<F64> log_of_size(Pair<F64> a) {
  const Pair<F64> size = ordered_sum(a.high, a.low);
  const F64 share = size.low / size.high;
  return plus(precise_log(abs(size.high)),
              {share, share * share * splat(share, -0.5)});  // the square counts next to 1
}

// start·first·(first + 1)···, while the factors are below `end`, and for at most `most` of them.
HWY_INLINE Pair<F64> rising_product(Pair<F64> start, F64 first, F64 end, double most) {
  const F64 one = splat(first, 1);
  for (int k = 0; k < most; ++k) {
    const F64 factor = first + splat(first, k);
    const auto is_wanted = hn::Lt(factor, end);
    if (all(first, hn::Not(is_wanted))) break;
    start = times(start, hn::IfThenElse(is_wanted, factor, one));
  }
  return start;
}

// From −½ to kLargeGamma, by steps from Γ(2 + t). Both terms vanish with t at 1 and at 2.
HWY_INLINE F64 small_lgamma(F64 x) {
  const F64 one = splat(x, 1), zero = splat(x, 0), whole = round(x), t = x - whole;
  const auto is_near_0 = hn::Eq(whole, zero), is_below = hn::Le(whole, one);
  const Pair<F64> down =
      times(ordered_sum(one, hn::IfThenElseZero(is_near_0, x)), hn::IfThenElse(is_below, x, one));
  const Pair<F64> steps = rising_product(down, t + splat(x, 2), x - splat(x, 0.5), kLargeGamma);
  return plus(times(precise_polynomial(t, kLogGammaHead, kLogGammaTail), t),
              signed_by(log_of_size(steps), hn::IfThenElse(is_below, hn::Neg(one), one)))
      .value();
}

// From kReflectedGamma to −½. The zeros there are no doubles, so all of 1 / Γ(x) is found in pairs,
// and its distance from ±1 survives.
HWY_INLINE F64 negative_lgamma(F64 x) {
  const F64 t = x - round(x);
  const Pair<F64> steps =
      rising_product({splat(x, 1), splat(x, 0)}, x, t + splat(x, 0.5), 1 - kReflectedGamma);
  const Pair<F64> inverse = precise_polynomial(t, kInverseGammaHead, kInverseGammaTail);
  return hn::Neg(log_of_size(times(ordered_sum(steps.high, steps.low), inverse)).value());
}

// (x − ½)·(log(x) − 1) and the series. Halved on the way, so that only the result can overflow.
HWY_INLINE Pair<F64> half_large_lgamma(F64 x) {
  const F64 half = splat(x, 0.5), inverse = splat(x, 1) / x;
  const Pair<F64> slope = plus(precise_log(x), {splat(x, -1), splat(x, 0)});
  const F64 rest =
      hn::MulAdd(inverse, polynomial(inverse * inverse, kStirling), splat(x, kStirlingOffset));
  return plus(times(slope, ordered_sum(x * half, splat(x, -0.25))), {rest * half, splat(x, 0)});
}

// For x outside the two ranges above. Γ(x)·Γ(−x) is −π / (x·sin(πx)).
HWY_INLINE F64 large_lgamma(F64 x) {
  const F64 two = splat(x, 2), pi = splat(x, 2 * kHalfPi[0]);
  const Pair<F64> half = half_large_lgamma(at_most(abs(x), splat(x, 3e305)));
  const auto is_positive = hn::Gt(x, splat(x, 0));
  if (all(x, is_positive)) return half.value() * two;
  const Pair<F64> reflection = precise_log(abs(x * sin(pi * (x - round(x))) / pi));
  return hn::IfThenElse(is_positive, half.value() * two,
                        hn::Neg(plus(signed_by(half, two), reflection).value()));
}

HWY_NOINLINE HWY_MAYBE_UNUSED F64 lgamma(F64 x) {
  const auto is_above = hn::Ge(x, splat(x, -0.5));
  const auto is_small = hn::And(is_above, hn::Lt(x, splat(x, kLargeGamma)));
  const auto is_negative = hn::AndNot(is_above, hn::Gt(x, splat(x, kReflectedGamma)));
  const auto is_middle = hn::Or(is_small, is_negative);
  F64 result = x;
  if (!all(x, is_middle)) result = large_lgamma(hn::IfThenElse(is_middle, splat(x, 10), x));
  if (!all(x, hn::Not(is_small)))
    result = hn::IfThenElse(is_small, small_lgamma(hn::IfThenElseZero(is_small, x)), result);
  if (!all(x, hn::Not(is_negative))) {
    result =
        hn::IfThenElse(is_negative, negative_lgamma(hn::IfThenElseZero(is_negative, x)), result);
  }
  const auto is_pole = hn::And(hn::Le(x, splat(x, 0)), hn::Eq(round(x), x));
  return hn::IfThenElse(is_pole, splat(x, INFINITY), result);
}
