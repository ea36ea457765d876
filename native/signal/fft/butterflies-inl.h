// Runs a LanePlan, by decimation in frequency. A part of kernels.cpp.

template <class T>
using Z = Complexes<Tag<T>>;

// How many values a register of complex numbers takes in memory.
template <class T>
inline constexpr size_t kWidth = 2 * kLanes<T>;

// A stage of a plan, with its tables at hand.
template <class T>
struct Pass {
  Pass(const LanePlan<T>& plan, size_t index)
      : radix(plan.stages[index].radix),
        span(plan.stages[index].span),
        roots(plan.table.data() + plan.stages[index].roots),
        twiddles(plan.table.data() + plan.stages[index].twiddles) {}

  size_t radix;
  size_t span;
  const T* roots;
  const T* twiddles;
};

template <class C>
HWY_INLINE void four_point(C& a, C& b, C& c, C& d) {
  const C even_sum = a + c, even_gap = a - c, odd_sum = b + d, odd_gap = b - d;
  a = even_sum + odd_sum;
  b = even_gap.minus_i(odd_gap);
  c = even_sum - odd_sum;
  d = even_gap.plus_i(odd_gap);
}

template <class T>
HWY_INLINE void eight_point(Z<T>* v) {
  constexpr T kRootHalf = std::numbers::sqrt2_v<T> / 2;
  Z<T> e0 = v[0], e1 = v[2], e2 = v[4], e3 = v[6], o0 = v[1], o1 = v[3], o2 = v[5], o3 = v[7];
  four_point(e0, e1, e2, e3);
  four_point(o0, o1, o2, o3);
  o1 = o1.minus_i(o1);
  o3 = o3.plus_i(o3);
  v[0] = e0 + o0;
  v[1] = e1.plus(kRootHalf, o1);
  v[2] = e2.minus_i(o2);
  v[3] = e3.plus(-kRootHalf, o3);
  v[4] = e0 - o0;
  v[5] = e1.plus(-kRootHalf, o1);
  v[6] = e2.plus_i(o2);
  v[7] = e3.plus(kRootHalf, o3);
}

// Frequencies k and p − k share their products, and so do the inputs j and p − j.
template <size_t kRadix, class T>
HWY_INLINE void odd_point(Z<T>* v, const T* roots) {
  constexpr size_t kHalf = kRadix / 2;
  Z<T> sums[kHalf], gaps[kHalf];
  const Z<T> first = v[0];
  CORVEC_UNROLLED for (size_t j = 1; j <= kHalf; ++j) {
    sums[j - 1] = v[j] + v[kRadix - j];
    gaps[j - 1] = v[j] - v[kRadix - j];
    v[0] = v[0] + sums[j - 1];
  }
  CORVEC_UNROLLED for (size_t k = 1; k <= kHalf; ++k) {
    Z<T> even = first.plus(roots[2 * k], sums[0]);
    Z<T> odd = gaps[0].scaled(roots[2 * k + 1], roots[2 * k + 1]);
    CORVEC_UNROLLED for (size_t j = 2; j <= kHalf; ++j) {
      even = even.plus(roots[2 * (j * k % kRadix)], sums[j - 1]);
      odd = odd.plus(roots[2 * (j * k % kRadix) + 1], gaps[j - 1]);
    }
    v[k] = even.plus_i(odd);
    v[kRadix - k] = even.minus_i(odd);
  }
}

template <size_t kRadix, class T>
HWY_INLINE void butterfly(Z<T>* v, const T* roots) {
  if constexpr (kRadix == 2) {
    const Z<T> gap = v[0] - v[1];
    v[0] = v[0] + v[1];
    v[1] = gap;
  } else if constexpr (kRadix == 4) {
    four_point(v[0], v[1], v[2], v[3]);
  } else if constexpr (kRadix == 8) {
    eight_point<T>(v);
  } else {
    odd_point<kRadix>(v, roots);
  }
}

// Transforms v, and stores it `step` apart with the twiddles for the offset j.
template <size_t kRadix, class T>
HWY_INLINE void twiddled_butterfly(Z<T>* v, const Pass<T>& pass, size_t j, T* z) {
  const size_t step = pass.span * kWidth<T>;
  butterfly<kRadix>(v, pass.roots);
  v[0].store(z);
  if (j == 0) {
    CORVEC_UNROLLED for (size_t r = 1; r < kRadix; ++r) v[r].store(z + r * step);
    return;
  }
  const T* twiddle = pass.twiddles + 2 * j * (kRadix - 1);
  CORVEC_UNROLLED for (size_t r = 1; r < kRadix; ++r) {
    (v[r] * Z<T>::broadcast(twiddle + 2 * (r - 1))).store(z + r * step);
  }
}

struct InnerStage {
  template <size_t kRadix, class T>
  static HWY_NOINLINE void run(const Pass<T> pass, T* HWY_RESTRICT z, size_t count) {
    const size_t step = pass.span * kWidth<T>;
    for (const T* end = z + count * kWidth<T>; z < end; z += (kRadix - 1) * step) {
      for (size_t j = 0; j < pass.span; ++j, z += kWidth<T>) {
        Z<T> v[kRadix];
        CORVEC_UNROLLED for (size_t r = 0; r < kRadix; ++r) v[r] = Z<T>::load(z + r * step);
        twiddled_butterfly<kRadix>(v, pass, j, z);
      }
    }
  }
};

// As odd_point with its twiddles, for a radix that is known only at run time.
template <class T>
HWY_INLINE void prime_butterfly(size_t radix, const T* roots, const T* twiddle, T* z, size_t step) {
  Z<T> sums[kMaxRadix / 2], gaps[kMaxRadix / 2];
  const Z<T> first = Z<T>::load(z);
  Z<T> total = first;
  for (size_t j = 1; j <= radix / 2; ++j) {
    const Z<T> a = Z<T>::load(z + j * step), b = Z<T>::load(z + (radix - j) * step);
    sums[j - 1] = a + b;
    gaps[j - 1] = a - b;
    total = total + sums[j - 1];
  }
  total.store(z);
  for (size_t k = 1; k <= radix / 2; ++k) {
    Z<T> even = first, odd{hn::Zero(Tag<T>()), hn::Zero(Tag<T>())};
    for (size_t j = 0, turn = k; j < radix / 2; ++j) {
      even = even.plus(roots[2 * turn], sums[j]);
      odd = odd.plus(roots[2 * turn + 1], gaps[j]);
      turn = std::min(turn + k, turn + k - radix);
    }
    (even.plus_i(odd) * Z<T>::broadcast(twiddle + 2 * (k - 1))).store(z + k * step);
    (even.minus_i(odd) * Z<T>::broadcast(twiddle + 2 * (radix - k - 1)))
        .store(z + (radix - k) * step);
  }
}

template <class T>
HWY_NOINLINE void prime_stage(const Pass<T> pass, T* z, size_t count) {
  const auto [radix, span, roots, twiddles] = pass;
  for (size_t block = 0; block < count; block += radix * span) {
    for (size_t j = 0; j < span; ++j) {
      prime_butterfly(radix, roots, twiddles + 2 * j * (radix - 1), z + (block + j) * kWidth<T>,
                      span * kWidth<T>);
    }
  }
}

// Calls Stage::run for the pass's radix, which is kMaxUnrolled at most.
template <class Stage, class T, class... Arguments>
HWY_INLINE void run_unrolled(const Pass<T>& pass, Arguments... arguments) {
  switch (pass.radix) {
    case 2:
      return Stage::template run<2>(pass, arguments...);
    case 3:
      return Stage::template run<3>(pass, arguments...);
    case 4:
      return Stage::template run<4>(pass, arguments...);
    case 5:
      return Stage::template run<5>(pass, arguments...);
    case 7:
      return Stage::template run<7>(pass, arguments...);
    default:
      return Stage::template run<8>(pass, arguments...);
  }
}

// A block of this size stays in the first-level cache through all its stages.
inline constexpr size_t kCachedBytes = 24 << 10;

// The stages from `first` to before `last`, over `count` registers that are whole blocks of them.
template <class T>
HWY_NOINLINE void run_stages(const LanePlan<T>& plan, size_t first, size_t last, T* z,
                             size_t count) {
  for (size_t index = first; index < last; ++index) {
    const Pass<T> pass(plan, index);
    const size_t block = pass.radix * pass.span;
    if (count > block && count * kWidth<T> * sizeof(T) > kCachedBytes && index + 1 < last) {
      for (size_t at = 0; at < count; at += block)
        run_stages(plan, index, last, z + at * kWidth<T>, block);
      return;
    }
    pass.radix > kMaxUnrolled ? prime_stage(pass, z, count)
                              : run_unrolled<InnerStage>(pass, z, count);
  }
}
