// exp, expm1 and the hyperbolic functions. A part of functions-inl.h.

template <class V>
HWY_INLINE Pair<V> log_of_2(V like) {
  return constant(like, kIsDouble<V> ? kLogOf2 : kLogOf2Short);
}

// Within this, exp and its power of two are normal numbers.
template <class V>
HWY_INLINE V exp_range(V like) {
  return either(like, 700, 85);
}

// exp(x) = 2^k·(1 + head + tail), where head is exact.
template <class V>
struct Exponential {
  V shifted_k;
  V head;
  V tail;

  HWY_INLINE V mantissa() const { return splat(head, 1) + (head + tail); }

  // x·2^k, for a result that is normal.
  HWY_INLINE V scale(V x) const { return scale_by(x, shifted_k); }

  // x·2^(k + extra), in two steps, so that it overflows and underflows as it should.
  HWY_INLINE V scale_far(V x, double extra = 0) const {
    const V one = splat(x, 1), k = shifted_k - shifter(x) + splat(x, extra);
    const V first = hn::MulAdd(k, splat(x, 0.5), shifter(x));
    return x * scale_by(one, first) * scale_by(one, k - (first - shifter(x)) + shifter(x));
  }

  static HWY_INLINE V scale_by(V x, V shifted) {
    return from_bits(x, hn::Add(bits_of(x), hn::ShiftLeft<kDigits<V>>(bits_of(shifted))));
  }
};

template <bool kHasLow = false, class V>
HWY_INLINE Exponential<V> exponential(V x, V low) {
  const V shifted = hn::MulAdd(x, splat(x, kLog2OfE[0]), shifter(x)), k = shifted - shifter(x);
  const V head = hn::NegMulAdd(k, log_of_2(x).high, x);
  const V rest = kHasLow ? hn::NegMulAdd(k, log_of_2(x).low, low) : k * hn::Neg(log_of_2(x).low);
  const V r = head + rest;
  return {shifted, head, hn::MulAdd(r * r, polynomial(r, kExp, kExpShort), rest)};
}

// exp(x + low)·2^extra, for any x.
template <class V>
HWY_NOINLINE V far_exp(V x, V low, double extra) {
  const V held = at_least(at_most(x, either(x, 800, 120)), either(x, -800, -120));
  const auto e = exponential<true>(held, hn::IfThenElseZero(hn::Eq(held, x), low));
  return e.scale_far(e.mantissa(), extra);
}

template <class V, class Mask>
HWY_INLINE V or_far_exp(Mask is_near, V near, V x, V low, double extra = 0) {
  return settle<far_exp<V>>(Attempt<V>{near, is_near}, x, low, extra);
}

// x = k·log(2) + r, where k is a multiple of 1 / kParts.
template <int kParts, class V>
struct Reduced {
  V shifted;  // k·kParts in the low bits
  V k;
  V r;

  HWY_INLINE explicit Reduced(V x) {
    const V shift = either(x, 0x1.8p52 / kParts, 0x1.8p23 / kParts);
    shifted = hn::MulAdd(x, splat(x, kLog2OfE[0]), shift);
    k = shifted - shift;
    r = hn::NegMulAdd(k, log_of_2(x).low, hn::NegMulAdd(k, log_of_2(x).high, x));
  }

  // y·2^floor(k). Without AVX-512 the result must be normal.
  HWY_INLINE V scale(V y) const {
#if HWY_TARGET == HWY_AVX3
    return scale_by_floor(y, k);
#else
    constexpr int kFractionBits = std::countr_zero(unsigned{kParts});
    return Exponential<V>::scale_by(y,
                                    from_bits(y, hn::ShiftRight<kFractionBits>(bits_of(shifted))));
#endif
  }
};

// 2^k·exp(r), where only the last addition rounds much.
HWY_INLINE F64 exp_by_table(const Reduced<16, F64>& x, F64 r) {
  const auto [power, error] = look_up<kPowers, kPowerErrors>(x.shifted);
  const F64 growth = hn::MulAdd(r, polynomial(r, kNarrowExp), error);
  return x.scale(hn::MulAdd(power, growth, power));
}

// With AVX-512 this is right for any x. Where x is so large that r is rubbish, clearing a bit keeps
// r below 2 and the polynomial positive, and the scaling gives 0 or infinity.
template <class V>
HWY_INLINE V near_exp(V x) {
  constexpr bool kHasTable = HWY_TARGET == HWY_AVX3 && kIsDouble<V>;
  const Reduced<kHasTable ? 16 : 1, V> reduced(x);
  const V r = HWY_TARGET == HWY_AVX3 ? hn::AndNot(splat(x, 2), reduced.r) : reduced.r;
  if constexpr (kHasTable) {
    return exp_by_table(reduced, r);
  } else {
    return reduced.scale(hn::MulAdd(r, polynomial(r, kWideExp, kWideExpShort), splat(x, 1)));
  }
}

template <class V>
HWY_INLINE Attempt<V> quick_exp(V x) {
  if constexpr (HWY_TARGET == HWY_AVX3) return certain(near_exp(x));
  return {near_exp(x), hn::Lt(abs(x), exp_range(x))};
}

template <class V>
HWY_INLINE V exp(V x) {
  return settle<far_exp<V>>(quick_exp(x), x, splat(x, 0), 0.0);
}

// For x within exp_range, and not so low that 2^k − 1 rounds to −1.
template <class V>
HWY_INLINE Pair<V> near_expm1(V x) {
  const auto e = exponential(x, x);
  const V one = splat(x, 1), power = e.scale(one);
  const Pair<V> sum = ordered_sum(power - one, power * e.head);
  return {sum.high, hn::MulAdd(power, e.tail, sum.low)};
}

template <class V>
HWY_INLINE V expm1(V x) {
  const V near = near_expm1(at_least(x, either(x, -40, -20))).value();
  return or_far_exp(hn::Lt(x, exp_range(x)), hn::CopySign(near, x), x, splat(x, 0));
}

// t / (t + addend).
template <class V>
HWY_INLINE Pair<V> share_of(Pair<V> t, double addend) {
  const Pair<V> top = ordered_sum(t.high, t.low),
                bottom = exact_sum(top.high, splat(t.high, addend));
  return divide(top, {bottom.high, bottom.low + top.low});
}

// Where x³ is lost beside x, as the pairs' low parts would underflow.
template <class V>
HWY_INLINE V odd(V x, V magnitude) {
  return hn::IfThenElse(hn::Lt(abs(x), either(x, 0x1p-28, 0x1p-13)), x, hn::CopySign(magnitude, x));
}

// exp(x) − 1 for x >= 0, with a low part that is within rounding of the high one.
template <class V>
HWY_INLINE Pair<V> positive_expm1(V x) {
  if constexpr (HWY_TARGET == HWY_AVX3 && kIsDouble<V>) {
    const Reduced<16, V> reduced(x);
    const auto [mantissa, error] = look_up<kPowers, kPowerErrors>(reduced.shifted);
    const V r = reduced.r, power = reduced.scale(mantissa);
    const V tail = hn::MulAdd(r, hn::MulAdd(r, polynomial(r, kNarrowExpm1), error), error);
    const V start = power - splat(x, 1), high = hn::MulAdd(power, r + tail, start);
    return {high, hn::MulAdd(power, tail, hn::MulAdd(power, r, start - high))};
  } else {
    const Pair<V> t = near_expm1(x);
    return ordered_sum(t.high, t.low);
  }
}

// t / (t + 2) for t = exp(2x) − 1. The correction needs no division: 1 / (t + 2) is (1 − tanh) / 2.
template <class V>
HWY_INLINE V positive_tanh(V x) {
  const V two = splat(x, 2), half = splat(x, 0.5);
  const Pair<V> t = positive_expm1(x + x);
  const V bottom = t.high + two, bottom_low = (t.high - (bottom - two)) + t.low;
  const V quotient = t.high / bottom;
  const V corrected = hn::MulAdd(hn::NegMulAdd(quotient, bottom_low, t.low),
                                 hn::NegMulAdd(quotient, half, half), quotient);
  return at_most(corrected, splat(x, 1));  // bottom_low is rounded once t outgrows the digits
}

#if HWY_TARGET == HWY_AVX3
HWY_INLINE F32 positive_tanh(F32 x) {
  const auto piece = hn::ShiftRight<21>(hn::Max(bits_of(x), bits_of(splat(x, 0.0625))));
  const F32 r = x - look_up(kTanhCentres, piece);
  F32 sum = look_up(kTanhPieces[5], piece);
  for (size_t k = 5; k-- > 0;) sum = hn::MulAdd(sum, r, look_up(kTanhPieces[k], piece));
  return sum;
}
#endif

template <class V>
HWY_INLINE V tanh(V x) {
  return hn::CopySignToAbs(positive_tanh(at_most(abs(x), either(x, 20, 10))), x);
}

template <class V>
HWY_INLINE Attempt<V> quick_tanh(V x) {
  return certain(tanh(x));
}

template <class V>
HWY_INLINE V sinh(V x) {
  const V size = abs(x);
  const Pair<V> t = near_expm1(size), u = share_of(t, 1), sum = ordered_sum(t.high, u.high);
  const V near = (sum.high + (sum.low + (t.low + u.low))) * splat(x, 0.5);
  return odd(x, or_far_exp(hn::Lt(size, either(x, 600, 60)), near, size, splat(x, 0), -1));
}

template <class V>
HWY_INLINE V cosh(V x) {
  const V size = abs(x), half = splat(x, 0.5), e = near_exp(size);
  return or_far_exp(hn::Lt(size, exp_range(x)), hn::MulAdd(e, half, half / e), size, splat(x, 0),
                    -1);
}
