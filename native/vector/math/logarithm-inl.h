// The logarithms and pow. A part of functions-inl.h.

// x = 2^exponent·(1 + f), with 1 + f between √½ and √2.
template <class V>
struct Binade {
  V exponent;
  V f;
};

template <class V>
HWY_INLINE auto is_plain(V x) {
  return hn::And(hn::Ge(x, either(x, 0x1p-1022, 0x1p-126)), hn::Lt(x, splat(x, INFINITY)));
}

// x = 2^exponent·mantissa, where the mantissa is from `least` up to twice that.
template <class V>
struct Split {
  V exponent;
  V mantissa;
};

// For a plain x.
template <class V>
HWY_INLINE Split<V> split(V x, double least) {
  const V one = splat(x, 1), whole = either(x, 0x1p52, 0x1p23);
  const auto moved = hn::Add(bits_of(x), hn::Sub(bits_of(one), bits_of(splat(x, least))));
  const auto biased = hn::ShiftRight<kDigits<V>>(moved);
  const auto mantissa =
      hn::Add(hn::Sub(bits_of(x), hn::ShiftLeft<kDigits<V>>(biased)), bits_of(one));
  return {from_bits(x, hn::Or(biased, bits_of(whole))) - (whole + either(x, 1023, 127)),
          from_bits(x, mantissa)};
}

template <class V>
HWY_INLINE Binade<V> plain_binade_of(V x) {
  const Split<V> parts = split(x, 0.7071067811865476);
  return {parts.exponent, parts.mantissa - splat(x, 1)};
}

// For a positive, finite x.
template <class V>
HWY_INLINE Binade<V> binade_of(V x) {
  if (HWY_LIKELY(all(x, is_plain(x)))) return plain_binade_of(x);
  const auto is_tiny = hn::Lt(x, splat(x, 1));
  const Binade<V> b = plain_binade_of(hn::IfThenElse(is_tiny, x * splat(x, 0x1p60), x));
  return {b.exponent - hn::IfThenElseZero(is_tiny, splat(x, 60)), b.f};
}

// Puts in the logarithms of zero, infinity, NaN and negative numbers.
template <class V>
HWY_INLINE V with_limits(V x, V logarithm) {
  if (HWY_LIKELY(all(x, is_plain(x)))) return logarithm;
  const V zero = splat(x, 0), infinity = splat(x, INFINITY);
  const V positive = hn::IfThenElse(hn::Lt(x, infinity), logarithm, infinity);
  return hn::IfThenElse(hn::Gt(x, zero), positive,
                        hn::IfThenElse(hn::Eq(x, zero), hn::Neg(infinity), splat(x, NAN)));
}

// log(1 + f) is 2·atanh(s) for s = f / (2 + f), and 2s = f − s·f leaves the exact f as the main
// term.
template <class V>
HWY_INLINE V log_plus(Binade<V> b, V small) {
  const V s = b.f / (splat(b.f, 2) + b.f), z = s * s;
  const V lack = hn::NegMulAdd(z, polynomial(z, kLog, kLogShort), b.f);
  return hn::MulAdd(b.exponent, log_of_2(s).high, b.f + hn::NegMulAdd(s, lack, small));
}

// log(x) = high + r + low, where high and r are exact, and high is 0 or larger than r.
struct TableLog {
  F64 high;
  F64 r;
  F64 low;
};

// For a plain x. With AVX-512 the sum is right for any x.
HWY_INLINE TableLog log_by_table(F64 x) {
#if HWY_TARGET == HWY_AVX3
  const F64 mantissa{
      _mm512_maskz_getmant_pd(0xff, x.raw, _MM_MANT_NORM_p75_1p5, _MM_MANT_SIGN_nan)};
  const F64 exponent = exponent_of(x) - exponent_of(mantissa);
#else
  const auto [exponent, mantissa] = split(x, 0.75);
#endif
  const auto [inverse, log_high, log_low] =
      look_up<kInverses, kLogHighs, kLogLows>(hn::MulAdd(mantissa, splat(x, 20), shifter(x)));
  const F64 r = hn::MulSub(mantissa, inverse, splat(x, 1));
  const F64 low = hn::MulAdd(exponent, log_of_2(x).low, log_low);
  return {hn::MulAdd(exponent, log_of_2(x).high, log_high), r,
          hn::MulAdd(r * r, polynomial(r, kNarrowLog), low)};
}

template <class V>
HWY_INLINE Attempt<V> quick_log(V x) {
  if constexpr (HWY_TARGET == HWY_AVX3 && kIsDouble<V>) {
    const auto [high, r, low] = log_by_table(x);
    return certain(high + (r + low));
  } else {
    const Binade<V> b = plain_binade_of(x);
    return {log_plus(b, b.exponent * log_of_2(x).low), is_plain(x)};
  }
}

template <class V>
HWY_INLINE V slow_log(V x) {
  const Binade<V> b = binade_of(x);
  return with_limits(x, log_plus(b, b.exponent * log_of_2(x).low));
}

template <class V>
HWY_INLINE V log(V x) {
  return settle<slow_log<V>>(quick_log(x), x);
}

template <class V>
HWY_INLINE V log1p(V x) {
  const Pair<V> u = exact_sum(splat(x, 1), x);
  const Binade<V> b = binade_of(u.high);
  const V lost = hn::IfThenElseZero(hn::Lt(x, splat(x, 0x1p60)), u.low / u.high);
  const V result = with_limits(u.high, log_plus(b, hn::MulAdd(b.exponent, log_of_2(x).low, lost)));
  return hn::IfThenElse(hn::Eq(u.high, splat(x, 1)), x, result);
}

// To about 64 bits, since pow multiplies the error by up to 745.
HWY_INLINE Pair<F64> precise_log(F64 x) {
  const auto [exponent, f] = binade_of(x);
  const Pair<F64> s = divide<F64>({f, splat(x, 0)}, ordered_sum(splat(x, 2), f));
  Pair<F64> z = exact_product(s.high, s.high);
  z.low = hn::MulAdd(s.high + s.high, s.low, z.low);
  Pair<F64> factor = ordered_sum(splat(x, kTwoThirds[0]), z.high * polynomial(z.high, kLogTail));
  factor.low = factor.low + hn::MulAdd(z.low, splat(x, kLogTail[0]), splat(x, kTwoThirds[1]));
  const Pair<F64> cubic = times(times(z, s), factor);
  const Pair<F64> first = ordered_sum(exponent * log_of_2(x).high, s.high + s.high);
  const Pair<F64> second = ordered_sum(first.high, cubic.high);
  const F64 small = hn::MulAdd(exponent, log_of_2(x).low, cubic.low + (s.low + s.low));
  return ordered_sum(second.high, small + (first.low + second.low));
}

// Exact for the powers of the base.
template <const double* kFactor>
HWY_INLINE F64 scaled_log(F64 x) {
  return with_limits(x, times(precise_log(x), constant(x, kFactor)).value());
}

template <const double* kFactor>
HWY_INLINE F64 rough_scaled_log(F64 x) {
  return log(x) * splat(x, kFactor[0]);
}

HWY_INLINE F64 log2(F64 x) { return scaled_log<kLog2OfE>(x); }
HWY_INLINE F64 log10(F64 x) { return scaled_log<kLog10OfE>(x); }
HWY_INLINE F32 log2(F32 x) { return in_double<rough_scaled_log<kLog2OfE>>(x); }
HWY_INLINE F32 log10(F32 x) { return in_double<rough_scaled_log<kLog10OfE>>(x); }

// The last addition is the only one to round, so that a power that a double can hold comes out
// exact.
HWY_NOINLINE HWY_MAYBE_UNUSED F64 slow_power(F64 x, F64 y) {
  const Pair<F64> logarithm = precise_log(x);
  const Pair<F64> product = exact_product(with_limits(x, logarithm.high), y);
  const F64 low = hn::MulAdd(logarithm.low, y, product.low);
  const auto e = exponential<true>(product.high, low);
  const Pair<F64> sum = ordered_sum(splat(x, 1), e.head);
  const F64 near = e.scale(sum.high + (sum.low + e.tail));
  return or_far_exp(hn::Lt(abs(product.high), exp_range(x)), near, product.high, low);
}

// Needs fused multiply-add. The logarithm's error is about r²·2⁻⁵², which y multiplies; while
// y·r² is below 1/8, exact powers stay exact. One test covers that and the range of exp.
HWY_INLINE Attempt<F64> quick_pow(F64 x, F64 y) {
  const auto [high, r, low] = log_by_table(x);
  const Pair<F64> logarithm = ordered_sum(high, r), product = exact_product(y, logarithm.high);
  const F64 rest = logarithm.low + low, z = hn::MulAdd(y, rest, product.high);
  const Reduced<16, F64> reduced(z);
  const F64 head = hn::NegMulAdd(reduced.k, log_of_2(x).high, product.high);
  const F64 tail = hn::NegMulAdd(reduced.k, log_of_2(x).low, hn::MulAdd(y, rest, product.low));
  const F64 strain = hn::MulAdd(abs(z), splat(x, 0.125) / exp_range(x), abs(y) * (r * r));
  const auto is_mild = hn::Lt(strain, splat(x, 0.125));
  return {exp_by_table(reduced, head + tail),
          HWY_TARGET == HWY_AVX3 ? is_mild : hn::And(is_mild, is_plain(x))};
}

HWY_INLINE F64 positive_power(F64 x, F64 y) {
  if constexpr (!kHasFma) return slow_power(x, y);
  return settle<slow_power>(quick_pow(x, y), x, y);
}

HWY_INLINE F64 rough_power(F64 x, F64 y) { return exp(y * log(x)); }
HWY_INLINE F32 positive_power(F32 x, F32 y) { return in_double<rough_power>(x, y); }

// The special cases are C's.
template <class V>
HWY_INLINE V pow(V x, V y) {
  const V one = splat(x, 1), zero = splat(x, 0), magnitude = positive_power(abs(x), y);
  if (HWY_LIKELY(all(x, hn::And(is_plain(x), hn::IsFinite(y))))) return magnitude;
  const V half = y * splat(x, 0.5);
  const auto is_whole = hn::Eq(floor(y), y);
  const auto is_odd = hn::AndNot(hn::Eq(floor(half), half), is_whole);
  const auto is_one =
      hn::Or(hn::Or(hn::Eq(x, one), hn::Eq(y, zero)), hn::And(hn::Eq(abs(x), one), hn::IsInf(y)));
  const auto is_complex = hn::AndNot(is_whole, hn::And(hn::Lt(x, zero), hn::IsFinite(x)));
  const V real = hn::IfThenElse(is_odd, hn::CopySign(magnitude, x), magnitude);
  return hn::IfThenElse(is_one, one, hn::IfThenElse(is_complex, splat(x, NAN), real));
}
