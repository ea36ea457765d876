// What the quick paths share. A part of functions-inl.h.

// A quick path's result, and the lanes in which it is right.
template <class V>
struct Attempt {
  V value;
  hn::Mask<hn::DFromV<V>> is_right;
};

template <class V>
HWY_INLINE Attempt<V> certain(V value) {
  return {value, hn::FirstN(hn::DFromV<V>(), hn::MaxLanes(hn::DFromV<V>()))};
}

// A lane gets the same bits, whichever path its neighbours make it take.
template <auto kSlowPath, class V, class... Operands>
HWY_INLINE V settle(Attempt<V> quick, Operands... operands) {
  if (HWY_LIKELY(all(quick.value, quick.is_right))) return quick.value;
  return hn::IfThenElse(quick.is_right, quick.value, kSlowPath(operands...));
}

template <const double*... kColumns>
alignas(64) inline constexpr auto kRows = [] {
  std::array<std::array<double, std::bit_ceil(sizeof...(kColumns))>, 16> rows{};
  for (size_t i = 0; i < 16; ++i) rows[i] = {kColumns[i]...};
  return rows;
}();

// Entry i mod 16 of two or three tables, for the integer i in the low bits, as shifter() leaves it.
template <const double*... kColumns>
HWY_INLINE std::array<F64, sizeof...(kColumns)> look_up(F64 shifted) {
#if HWY_TARGET == HWY_AVX3
  return {F64{_mm512_permutex2var_pd(_mm512_load_pd(kColumns), bits_of(shifted).raw,
                                     _mm512_load_pd(kColumns + 8))}...};
#else
  const hn::RebindToSigned<Tag<double>> integers;
  const auto places = hn::And(hn::BitCast(integers, shifted), hn::Set(integers, 15));
#if HWY_TARGET == HWY_AVX2  // many CPUs gather slowly, so rows are loaded and transposed
  alignas(32) int64_t i[4];
  hn::Store(places, integers, i);
  const auto& rows = kRows<kColumns...>;
  const F64 even{_mm256_loadu2_m128d(&rows[i[2]][0], &rows[i[0]][0])};
  const F64 odd{_mm256_loadu2_m128d(&rows[i[3]][0], &rows[i[1]][0])};
  const F64 first = hn::InterleaveLower(even, odd);
  const F64 second = hn::InterleaveUpper(Tag<double>(), even, odd);
  if constexpr (sizeof...(kColumns) == 2) {
    return {first, second};
  } else {
    return {first, second,
            hn::InterleaveLower(F64{_mm256_loadu2_m128d(&rows[i[2]][2], &rows[i[0]][2])},
                                F64{_mm256_loadu2_m128d(&rows[i[3]][2], &rows[i[1]][2])})};
  }
#else
  return {hn::GatherIndex(Tag<double>(), kColumns, places)...};
#endif
#endif
}

#if HWY_TARGET == HWY_AVX3
HWY_INLINE F32 look_up(const float (&table)[32], hn::Vec<Tag<uint32_t>> places) {
  return F32{_mm512_permutex2var_ps(_mm512_load_ps(table), places.raw, _mm512_load_ps(table + 16))};
}

// x·2^floor(k), which overflows and underflows as it should. The forms with a mask are used
// throughout, because GCC 12 warns of an undefined operand in the others.
HWY_INLINE F64 scale_by_floor(F64 x, F64 k) {
  return F64{_mm512_maskz_scalef_pd(0xff, x.raw, k.raw)};
}
HWY_INLINE F32 scale_by_floor(F32 x, F32 k) {
  return F32{_mm512_maskz_scalef_ps(0xffff, x.raw, k.raw)};
}

// floor(log2|x|), for any x.
HWY_INLINE F64 exponent_of(F64 x) { return F64{_mm512_maskz_getexp_pd(0xff, x.raw)}; }
#endif
