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
  const V limit = either(x, 800, 120);
  const auto e = exponential<true>(at_least(at_most(x, limit), hn::Neg(limit)),
                                   hn::IfThenElseZero(hn::Lt(abs(x), limit), low));
  return e.scale_far(e.mantissa(), extra);
}

// Each function gives a lane the same bits, whichever path its neighbours make it take.
template <class V, class Mask>
HWY_INLINE V or_far_exp(Mask is_near, V near, V x, V low, double extra = 0) {
  return HWY_LIKELY(all(x, is_near)) ? near : hn::IfThenElse(is_near, near, far_exp(x, low, extra));
}

template <class V>
HWY_INLINE V near_exp(V x) {
  const auto e = exponential(x, x);
  return e.scale(e.mantissa());
}

template <class V>
HWY_INLINE V exp(V x) {
  return or_far_exp(hn::Lt(abs(x), exp_range(x)), near_exp(x), x, splat(x, 0));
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

template <class V>
HWY_INLINE V tanh(V x) {
  const V size = at_most(abs(x), either(x, 20, 10));
  return odd(x, share_of(near_expm1(size + size), 2).value());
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
