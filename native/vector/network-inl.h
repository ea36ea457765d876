// A sorting network on a few SIMD registers. A part of quicksort.cpp.
//
// The values are sorted down the rows of lane 0, then of lane 1, and so on. In that order most of a
// bitonic sort compares whole rows, which needs no shuffle. A transposition ends it.

template <class V>
inline constexpr size_t kLanesOf = hn::MaxLanes(hn::DFromV<V>());

template <class V>
inline constexpr size_t kBlockLanes = 16 / sizeof(hn::TFromV<V>);

template <class V>
HWY_INLINE void order(V& low, V& high) {
  const V least = hn::Min(low, high);
  high = hn::Max(low, high);
  low = least;
}

// Lane i gets lane i ^ kBits.
template <size_t kBits, class V>
HWY_INLINE V partners(V v) {
  const hn::DFromV<V> d;
  if constexpr (kBits == 1) {
    return hn::Reverse2(d, v);
  } else if constexpr (kBits == kBlockLanes<V>) {
    return hn::SwapAdjacentBlocks(v);
  } else if constexpr (kBits == kLanesOf<V> - 1) {
    return hn::Reverse(d, v);
  } else if constexpr (kBits == 2) {
    return hn::Shuffle1032(v);
  } else if constexpr (kBits == 3) {
    return hn::Reverse4(d, v);
  } else {
    const hn::RebindToSigned<decltype(d)> integers;
    const auto places = hn::Xor(hn::Iota(integers, 0), hn::Set(integers, kBits));
    return hn::TableLookupLanes(v, hn::IndicesFromVec(d, places));
  }
}

// `set` in the lanes whose number has kBit, and `clear` in the others.
template <size_t kBit, class V>
HWY_INLINE V by_lane_bit(V set, V clear) {
  if constexpr (kBit == 1 && HWY_TARGET != HWY_AVX3) {
    return hn::OddEven(set, clear);
  } else if constexpr (kBit == kBlockLanes<V> && HWY_TARGET != HWY_AVX3) {
    return hn::OddEvenBlocks(set, clear);
  } else {
    const hn::DFromV<V> d;
    const hn::RebindToSigned<decltype(d)> integers;
    const auto has_bit = hn::TestBit(hn::Iota(integers, 0), hn::Set(integers, kBit));
    return hn::IfThenElse(hn::RebindMask(d, has_bit), set, clear);
  }
}

// The pairs that Batcher's odd-even merge sort compares, in order.
template <size_t kRows>
struct Comparisons {
  size_t count = 0;
  size_t pairs[4 * kRows][2] = {};

  constexpr Comparisons() {
    for (size_t run = 1; run < kRows; run *= 2) {
      for (size_t gap = run; gap > 0; gap /= 2) {
        for (size_t i = 0; i + gap < kRows; ++i) {
          const bool is_lower = ((i & gap) == 0) == (gap == run);
          if (!is_lower || i / (2 * run) != (i + gap) / (2 * run)) continue;
          pairs[count][0] = i;
          pairs[count++][1] = i + gap;
        }
      }
    }
  }
};

template <class V, size_t kRows, size_t... kPair>
HWY_INLINE void sort_each_lane(V (&rows)[kRows], std::index_sequence<kPair...> /*pairs*/) {
  constexpr Comparisons<kRows> network;
  (order(rows[network.pairs[kPair][0]], rows[network.pairs[kPair][1]]), ...);
}

// The halving steps of a bitonic merge: between lanes kGap apart and less, and then between rows.
template <size_t kGap, class V, size_t kRows>
HWY_INLINE void finish_merge(V (&rows)[kRows]) {
  if constexpr (kGap > 0) {
    CORVEC_UNROLL
    for (size_t i = 0; i < kRows; ++i) {
      const V other = partners<kGap>(rows[i]);
      rows[i] = by_lane_bit<kGap>(hn::Max(rows[i], other), hn::Min(rows[i], other));
    }
    finish_merge<kGap / 2>(rows);
  } else {
    CORVEC_UNROLL
    for (int level = std::countr_zero(kRows) - 1; level >= 0; --level) {
      CORVEC_UNROLL
      for (size_t i = 0; i < kRows; ++i) {
        if ((i >> level & 1) == 0) order(rows[i], rows[i | size_t{1} << level]);
      }
    }
  }
}

// Merges sorted runs of kRun lanes in twos, until there is one.
template <size_t kRun, class V, size_t kRows>
HWY_INLINE void merge_lanes(V (&rows)[kRows]) {
  if constexpr (kRun < kLanesOf<V>) {
    CORVEC_UNROLL
    for (size_t i = 0; i < kRows / 2; ++i) {
      V low = rows[i], high = partners<2 * kRun - 1>(rows[kRows - 1 - i]);
      order(low, high);
      rows[i] = by_lane_bit<kRun>(high, low);
      rows[kRows - 1 - i] = partners<2 * kRun - 1>(by_lane_bit<kRun>(low, high));
    }
    finish_merge<kRun / 2>(rows);
    merge_lanes<2 * kRun>(rows);
  }
}

// Each round moves the lowest bit of a value's place to the top.
template <class V, size_t kRows>
HWY_INLINE void transpose(V (&rows)[kRows]) {
  const hn::DFromV<V> d;
  CORVEC_UNROLL
  for (int round = 0; round < std::countr_zero(kLanesOf<V>); ++round) {
    V next[kRows];
    CORVEC_UNROLL
    for (size_t i = 0; i < kRows / 2; ++i) {
      next[i] = hn::ConcatEven(d, rows[2 * i + 1], rows[2 * i]);
      next[kRows / 2 + i] = hn::ConcatOdd(d, rows[2 * i + 1], rows[2 * i]);
    }
    CORVEC_UNROLL
    for (size_t i = 0; i < kRows; ++i) rows[i] = next[i];
  }
}

template <class V, size_t kRows>
HWY_INLINE void sort_rows(V (&rows)[kRows]) {
  sort_each_lane(rows, std::make_index_sequence<Comparisons<kRows>().count>());
  merge_lanes<1>(rows);
  transpose(rows);
}
