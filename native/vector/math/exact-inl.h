// Polynomials, and arithmetic on unevaluated sums. A part of functions-inl.h.

template <class V>
inline constexpr bool kIsDouble = sizeof(hn::TFromV<V>) == 8;

template <class V>
inline constexpr int kDigits = kIsDouble<V> ? 52 : 23;

inline constexpr bool kHasFma =
    HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_NEON;

// The value for double or for float.
template <class V>
HWY_INLINE V either(V like, double for_double, double for_float) {
  return splat(like, kIsDouble<V> ? for_double : for_float);
}

template <class V>
HWY_INLINE auto bits_of(V x) {
  return hn::BitCast(hn::RebindToUnsigned<hn::DFromV<V>>(), x);
}

template <class V, class Bits>
HWY_INLINE V from_bits(V /*like*/, Bits bits) {
  return hn::BitCast(hn::DFromV<V>(), bits);
}

template <class V, class Mask>
HWY_INLINE bool all(V /*like*/, Mask mask) {
  return hn::AllTrue(hn::DFromV<V>(), mask);
}

// These two keep a NaN. On x86, Min and Max give their second operand if there is one.
template <class V>
HWY_INLINE V at_most(V x, V limit) {
  if constexpr (HWY_ARCH_X86 && !CORVEC_ONE_LANE) return hn::Min(limit, x);
  return hn::IfThenElse(hn::Gt(x, limit), limit, x);
}

template <class V>
HWY_INLINE V at_least(V x, V limit) {
  if constexpr (HWY_ARCH_X86 && !CORVEC_ONE_LANE) return hn::Max(limit, x);
  return hn::IfThenElse(hn::Lt(x, limit), limit, x);
}

// Adding this rounds a number to an integer, which the sum's low bits then hold.
template <class V>
HWY_INLINE V shifter(V like) {
  return either(like, 0x1.8p52, 0x1.8p23);
}

template <size_t kFirst, size_t kStep, class V, size_t kCount>
HWY_INLINE V horner(V x, const double (&c)[kCount]) {
  if constexpr (kFirst + kStep >= kCount) {
    return splat(x, c[kFirst]);
  } else {
    return hn::MulAdd(horner<kFirst + kStep, kStep>(x, c), x, splat(x, c[kFirst]));
  }
}

// Two chains, for the even and the odd terms, halve the latency. The largest term is added last.
template <class V, size_t kCount>
HWY_INLINE V polynomial(V x, const double (&c)[kCount]) {
  if constexpr (kCount <= 7) {
    return horner<0, 1>(x, c);
  } else {
    const V square = x * x;
    return hn::MulAdd(hn::MulAdd(horner<2, 2>(square, c), x, horner<1, 2>(square, c)), x,
                      splat(x, c[0]));
  }
}

template <class V, size_t kLong, size_t kShort>
HWY_INLINE V polynomial(V x, const double (&for_double)[kLong], const double (&for_float)[kShort]) {
  if constexpr (kIsDouble<V>) {
    return polynomial(x, for_double);
  } else {
    return polynomial(x, for_float);
  }
}

// high + low, unrounded.
template <class V>
struct Pair {
  V high;
  V low;

  HWY_INLINE V value() const { return high + low; }
};

// Exact if a is zero, or no smaller than b.
template <class V>
HWY_INLINE Pair<V> ordered_sum(V a, V b) {
  const V sum = a + b;
  return {sum, b - (sum - a)};
}

template <class V>
HWY_INLINE Pair<V> exact_sum(V a, V b) {
  const V sum = a + b, taken = sum - a;
  return {sum, (a - (sum - taken)) + (b - taken)};
}

template <class V>
HWY_INLINE Pair<V> exact_product(V a, V b) {
  const V product = a * b;
  if constexpr (kHasFma) return {product, hn::MulSub(a, b, product)};
  constexpr int kCut = kDigits<V> / 2 + 1;
  const V a1 = from_bits(a, hn::ShiftLeft<kCut>(hn::ShiftRight<kCut>(bits_of(a)))), a2 = a - a1;
  const V b1 = from_bits(b, hn::ShiftLeft<kCut>(hn::ShiftRight<kCut>(bits_of(b)))), b2 = b - b1;
  return {product, (((a1 * b1 - product) + a1 * b2) + a2 * b1) + a2 * b2};
}

// c − a·b, where the two nearly cancel.
template <class V>
HWY_INLINE V residual(V c, V a, V b) {
  if constexpr (kHasFma) return hn::NegMulAdd(a, b, c);
  const Pair<V> product = exact_product(a, b);
  return (c - product.high) - product.low;
}

template <class V>
HWY_INLINE Pair<V> times(Pair<V> a, Pair<V> b) {
  const Pair<V> product = exact_product(a.high, b.high);
  return {product.high, hn::MulAdd(a.high, b.low, hn::MulAdd(a.low, b.high, product.low))};
}

// b's low part must be within rounding of its high one.
template <class V>
HWY_INLINE Pair<V> divide(Pair<V> a, Pair<V> b) {
  const V inverse = splat(b.high, 1) / b.high, quotient = a.high * inverse;
  return {quotient,
          hn::NegMulAdd(quotient, b.low, residual(a.high, quotient, b.high) + a.low) * inverse};
}

template <class V>
HWY_INLINE Pair<V> constant(V like, const double* parts) {
  return {splat(like, parts[0]), splat(like, parts[1])};
}

// Computes floats in double, which then needs no care about rounding.
template <auto kFunction, class... V>
HWY_INLINE F32 in_double(V... x) {
  const Tag<double> wide;
  const hn::Rebind<float, Tag<double>> narrow;
#if CORVEC_ONE_LANE
  return hn::Set(narrow,
                 static_cast<float>(hn::GetLane(kFunction(hn::Set(wide, hn::GetLane(x))...))));
#else
  const F64 lower = kFunction(hn::PromoteTo(wide, hn::LowerHalf(narrow, x))...);
  const F64 upper = kFunction(hn::PromoteTo(wide, hn::UpperHalf(narrow, x))...);
  return hn::Combine(Tag<float>(), hn::DemoteTo(narrow, upper), hn::DemoteTo(narrow, lower));
#endif
}
