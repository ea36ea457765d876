// The error functions, hypot and the remainders. A part of functions-inl.h.

// For x >= 1/2.
HWY_INLINE F64 far_erfc(F64 given) {
  const F64 x = at_most(given, splat(given, 28)), one = splat(x, 1), three = splat(x, 3);
  const F64 t = divide(exact_sum(x, hn::Neg(three)), exact_sum(x, three)).value();
  const Pair<F64> scaled = divide(ordered_sum(one, polynomial(t, kErfc)), ordered_sum(x + x, one));
  const Pair<F64> square = exact_product(x, hn::Neg(x));
  const auto e = exponential<true>(square.high, square.low);
  const Pair<F64> start = ordered_sum(one, e.head);
  return e.scale_far(times(ordered_sum(start.high, start.low + e.tail), scaled).value());
}

HWY_INLINE F64 erf(F64 x) {
  const F64 near = hn::MulAdd(x, polynomial(x * x, kErf), x);
  const auto is_near = hn::Lt(abs(x), splat(x, 1));
  if (all(x, is_near)) return near;
  return hn::IfThenElse(is_near, near,
                        hn::CopySign(splat(x, 1) - far_erfc(at_most(abs(x), splat(x, 7))), x));
}

HWY_INLINE F64 erfc(F64 x) {
  const Pair<F64> main = ordered_sum(splat(x, 1), hn::Neg(x));
  const F64 near = main.high + hn::NegMulAdd(x, polynomial(x * x, kErf), main.low),
            far = far_erfc(abs(x));
  return hn::IfThenElse(hn::Lt(abs(x), splat(x, 0.5)), near,
                        hn::IfThenElse(hn::Lt(x, splat(x, 0)), splat(x, 2) - far, far));
}

HWY_INLINE F64 hypot(F64 x, F64 y) {
  const F64 size = abs(x) + abs(y), up = splat(x, 0x1p600), down = splat(x, 0x1p-600),
            one = splat(x, 1);
  const auto is_large = hn::Gt(size, splat(x, 0x1p400)),
             is_small = hn::Lt(size, splat(x, 0x1p-400));
  const F64 scale = hn::IfThenElse(is_large, down, hn::IfThenElse(is_small, up, one));
  const F64 back = hn::IfThenElse(is_large, up, hn::IfThenElse(is_small, down, one));
  const F64 a = x * scale, b = y * scale;
  return hn::IfThenElse(hn::Or(hn::IsInf(x), hn::IsInf(y)), splat(x, INFINITY),
                        hn::Sqrt(hn::MulAdd(a, a, b * b)) * back);
}

template <class V>
HWY_NOINLINE V rem_by_lanes(V x, V y) {
  const hn::DFromV<V> d;
  hn::TFromV<V> lanes[2][hn::MaxLanes(d)];
  hn::StoreU(x, d, lanes[0]);
  hn::StoreU(y, d, lanes[1]);
  for (size_t i = 0; i < hn::MaxLanes(d); ++i) lanes[0][i] = std::fmod(lanes[0][i], lanes[1][i]);
  return hn::LoadU(d, lanes[0]);
}

// JavaScript's %. It is exact: the rounded quotient is right or one too large.
template <class V>
HWY_INLINE V rem(V x, V y) {
  const V size = abs(y), quotient = floor(abs(x) / size);
  if (!kHasFma || !all(x, hn::And(hn::Lt(quotient, either(x, 0x1p52, 0x1p23)), hn::IsFinite(y))))
    return rem_by_lanes(x, y);
  const V rest = hn::NegMulAdd(quotient, size, abs(x));
  return hn::CopySign(hn::IfThenElse(hn::Lt(rest, splat(x, 0)), rest + size, rest), x);
}

// NumPy's, with the sign of y.
template <class V>
HWY_INLINE V mod(V x, V y) {
  const V rest = rem(x, y);
  const auto is_opposed = hn::Lt(rest * hn::CopySign(splat(x, 1), y), splat(x, 0));
  return hn::CopySign(hn::IfThenElse(is_opposed, rest + y, rest), y);
}
