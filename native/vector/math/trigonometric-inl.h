// The circular functions and their inverses. A part of functions-inl.h.

// x = quadrant·π/2 + r. The quadrant stands in the low bits, as shifter() leaves it.
struct Angle {
  Pair<F64> r;
  F64 quadrant;
};

// Up to here the quadrant's product with π/2 is exact enough.
inline constexpr double kNearAngle = kHasFma ? 0x1p40 : 0x1p26;

HWY_NOINLINE HWY_MAYBE_UNUSED void reduce_far_lanes(const double* x, double* high, double* low,
                                                    double* quadrant) {
  for (size_t i = 0; i < hn::MaxLanes(Tag<double>()); ++i) {
    if (!(std::abs(x[i]) >= kNearAngle) || std::isinf(x[i])) continue;
    const FarAngle far = reduce_far_angle(x[i]);
    high[i] = far.high;
    low[i] = far.low;
    quadrant[i] = 0x1.8p52 + (far.quadrant & 3);
  }
}

HWY_INLINE Angle reduce_angle(F64 x) {
  const F64 shifted = hn::MulAdd(x, splat(x, 1 / kHalfPi[0]), shifter(x)), k = shifted - shifter(x);
  const Pair<F64> second = exact_product(k, splat(x, -kHalfPi[1]));
  const Pair<F64> r = ordered_sum(residual(x, k, splat(x, kHalfPi[0])), second.high);
  const F64 low = hn::NegMulAdd(k, splat(x, kHalfPi[2]), r.low + second.low);
  if (HWY_LIKELY(all(x, hn::Lt(abs(x), splat(x, kNearAngle))))) return {{r.high, low}, shifted};
  const Tag<double> d;
  double lanes[4][hn::MaxLanes(d)];
  hn::StoreU(x, d, lanes[0]);
  hn::StoreU(r.high, d, lanes[1]);
  hn::StoreU(low, d, lanes[2]);
  hn::StoreU(shifted, d, lanes[3]);
  reduce_far_lanes(lanes[0], lanes[1], lanes[2], lanes[3]);
  return {{hn::LoadU(d, lanes[1]), hn::LoadU(d, lanes[2])}, hn::LoadU(d, lanes[3])};
}

HWY_INLINE Pair<F64> near_sin(Pair<F64> r) {
  const F64 z = r.high * r.high;
  return {r.high, hn::MulAdd(r.high * z, polynomial(z, kSin), r.low)};
}

HWY_INLINE Pair<F64> near_cos(Pair<F64> r) {
  const F64 z = r.high * r.high;
  const Pair<F64> main = ordered_sum(splat(z, 1), z * splat(z, -0.5));
  return {main.high,
          hn::MulAdd(z * z, polynomial(z, kCos), hn::NegMulAdd(r.high, r.low, main.low))};
}

HWY_INLINE auto is_odd(F64 shifted) {
  const hn::RebindToUnsigned<Tag<double>> bits;
  return hn::RebindMask(Tag<double>(), hn::TestBit(bits_of(shifted), hn::Set(bits, 1)));
}

// −x where bit kBit of the integer is set.
template <int kBit>
HWY_INLINE F64 flip(F64 x, F64 shifted) {
  return hn::Xor(x,
                 hn::And(from_bits(x, hn::ShiftLeft<63 - kBit>(bits_of(shifted))), splat(x, -0.0)));
}

HWY_INLINE F64 sine_of(Pair<F64> r, F64 quadrant) {
  return flip<1>(hn::IfThenElse(is_odd(quadrant), near_cos(r).value(), near_sin(r).value()),
                 quadrant);
}

template <class V>
HWY_INLINE V keep_zero(V x, V result) {
  return hn::IfThenElse(hn::Eq(x, splat(x, 0)), x, result);
}

// The sine of x + kQuarters·π/2.
template <int kQuarters>
HWY_NOINLINE F64 slow_sine(F64 x) {
  const auto [r, quadrant] = reduce_angle(x);
  const F64 result = sine_of(r, quadrant + splat(x, kQuarters));
  return kQuarters == 0 ? keep_zero(x, result) : result;
}

// Needs fused multiply-add. Two parts of π/2 are enough unless r is tiny beside x, and a huge x
// fails the same test.
template <int kQuarters>
HWY_INLINE Attempt<F64> quick_sine(F64 x) {
  const F64 shift = shifter(x) + splat(x, kQuarters);
  const F64 quadrant = hn::MulAdd(x, splat(x, 1 / kHalfPi[0]), shift), k = quadrant - shift;
  const F64 r = hn::NegMulAdd(k, splat(x, kHalfPi[1]), hn::NegMulAdd(k, splat(x, kHalfPi[0]), x));
  const F64 z = r * r;
  // Adding 0 keeps the sign of a zero r.
  const F64 sine = hn::MulAdd(r, hn::MulAdd(z, polynomial(z, kQuickSin), splat(x, 0)), r);
  const F64 cosine = hn::MulAdd(z, polynomial(z, kQuickCos), splat(x, 1));
  return {flip<1>(hn::IfThenElse(is_odd(quadrant), cosine, sine), quadrant),
          hn::Le(abs(x) * splat(x, 0x1p-38), abs(r))};
}

template <int kQuarters>
HWY_INLINE F64 sine(F64 x) {
  if constexpr (!kHasFma) return slow_sine<kQuarters>(x);
  return settle<slow_sine<kQuarters>>(quick_sine<kQuarters>(x), x);
}

HWY_INLINE F64 sin(F64 x) { return sine<0>(x); }
HWY_INLINE F64 cos(F64 x) { return sine<1>(x); }
HWY_INLINE Attempt<F64> quick_sin(F64 x) { return quick_sine<0>(x); }
HWY_INLINE Attempt<F64> quick_cos(F64 x) { return quick_sine<1>(x); }

HWY_INLINE F64 tan(F64 x) {
  const auto [r, quadrant] = reduce_angle(x);
  const Pair<F64> s = near_sin(r), c = near_cos(r);
  const auto turns = is_odd(quadrant);
  const Pair<F64> top{hn::IfThenElse(turns, c.high, s.high), hn::IfThenElse(turns, c.low, s.low)};
  const Pair<F64> bottom =
      ordered_sum(hn::IfThenElse(turns, s.high, c.high), hn::IfThenElse(turns, s.low, c.low));
  return keep_zero(x, flip<0>(divide(top, bottom).value(), quadrant));
}

// For floats, half a turn at a time and one polynomial are exact enough.
template <bool kIsCosine>
HWY_INLINE F64 rough_sine(F64 x) {
  const F64 half_turns = hn::MulAdd(x, splat(x, 0.5 / kHalfPi[0]), splat(x, kIsCosine ? 0.5 : 0));
  const F64 shifted = half_turns + shifter(x),
            k = shifted - shifter(x) - splat(x, kIsCosine ? 0.5 : 0);
  const F64 r =
      hn::NegMulAdd(k, splat(x, 2 * kHalfPi[1]), residual(x, k, splat(x, 2 * kHalfPi[0])));
  const F64 z = r * r,
            near = flip<0>(r * hn::MulAdd(z, polynomial(z, kWideSin), splat(x, 1)), shifted);
  const auto is_near = hn::Lt(abs(x), splat(x, 0x1p24));
  return HWY_LIKELY(all(x, is_near)) ? near
                                     : hn::IfThenElse(is_near, near, kIsCosine ? cos(x) : sin(x));
}

HWY_INLINE F32 sin(F32 x) { return keep_zero(x, in_double<rough_sine<false>>(x)); }
HWY_INLINE F32 cos(F32 x) { return in_double<rough_sine<true>>(x); }

// quarters·π/2 + factor·angle, where factor is a power of two or its negative.
HWY_INLINE F64 turned(F64 quarters, F64 factor, Pair<F64> angle) {
  const Pair<F64> main = ordered_sum(quarters * splat(factor, kHalfPi[0]), factor * angle.high);
  return main.high +
         hn::MulAdd(factor, angle.low, hn::MulAdd(quarters, splat(factor, kHalfPi[1]), main.low));
}

HWY_INLINE F64 atan2(F64 y, F64 x) {
  const F64 one = splat(x, 1);
  const auto is_steep = hn::Gt(abs(y), abs(x));
  const F64 small = abs(hn::IfThenElse(is_steep, x, y)),
            large = abs(hn::IfThenElse(is_steep, y, x));
  const F64 a = hn::IfThenElse(hn::Eq(small, large),
                               hn::IfThenElseZero(hn::Gt(large, splat(x, 0)), one), small / large);
  // Above a half, atan a = π/4 + atan((a − 1) / (a + 1)).
  const auto is_wide = hn::Gt(a, splat(x, 0.5));
  const F64 shift = hn::IfThenElseZero(is_wide, one);
  const Pair<F64> b = divide<F64>({a - shift, splat(x, 0)}, ordered_sum(one, a * shift));
  const F64 z = b.high * b.high, side = hn::CopySign(one, x),
            factor = hn::IfThenElse(is_steep, hn::Neg(side), side);
  const F64 quarters =
      hn::MulAdd(factor * shift, splat(x, 0.5), hn::IfThenElse(is_steep, one, one - side));
  const F64 angle =
      turned(quarters, factor, {b.high, hn::MulAdd(b.high * z, polynomial(z, kAtan), b.low)});
  return hn::CopySign(angle, y);
}

HWY_INLINE F64 atan(F64 x) { return atan2(x, splat(x, 1)); }

// asin|x| up to a half, and from there on half of acos|x|, which is asin √((1 − |x|) / 2).
HWY_INLINE Pair<F64> small_arc(F64 x) {
  const F64 half = splat(x, 0.5);
  const auto is_small = hn::Le(abs(x), half);
  const F64 z = hn::IfThenElse(is_small, x * x, hn::NegMulAdd(abs(x), half, half)),
            root = hn::Sqrt(z);
  const F64 a = hn::IfThenElse(is_small, abs(x), root);
  const F64 lost = hn::IfThenZeroElse(
      is_small, residual(z, root, root) / hn::MulAdd(root, splat(x, 2), splat(x, 1e-300)));
  return {a, hn::MulAdd(a * z, polynomial(z, kAsin), lost)};
}

HWY_INLINE F64 asin(F64 x) {
  const auto is_small = hn::Le(abs(x), splat(x, 0.5));
  const F64 factor = hn::IfThenElse(is_small, splat(x, 1), splat(x, -2));
  return hn::CopySign(turned(hn::IfThenZeroElse(is_small, splat(x, 1)), factor, small_arc(x)), x);
}

HWY_INLINE F64 acos(F64 x) {
  const auto is_small = hn::Le(abs(x), splat(x, 0.5));
  const F64 one = splat(x, 1), side = hn::CopySign(one, x);
  return turned(hn::IfThenElse(is_small, one, one - side),
                hn::IfThenElse(is_small, hn::Neg(side), side + side), small_arc(x));
}
