// Transforms lines of any kind with one line in each lane. A part of kernels.cpp.
//
// A group is loaded so that register k holds value k of every line. Those registers are already
// complex numbers as the butterflies take them: a complex row's own, or a real line's pairs.

// Moves `values` values of `count` lines into groups that are `size` apart, or back out of them.
template <bool kLoads, class Line, class T>
HWY_NOINLINE void move_lines(Line* lines, Strides strides, size_t values, size_t count, T* groups,
                             size_t size) {
  const Tag<T> d;
  constexpr size_t lanes = kLanes<T>;
  const size_t whole = strides.line == 1 || values >= lanes ? count / lanes : 0;
  for (size_t k = 0; k < values && strides.line == 1; ++k) {
    Line* row = lines + k * strides.element;
    if (k + 4 < values) prefetch<!kLoads>(row + 4 * strides.element, count / 2);
    for (size_t g = 0; g < whole; ++g) {
      T* place = groups + g * size + k * lanes;
      if constexpr (kLoads) hn::Store(hn::LoadU(d, row + g * lanes), d, place);
      if constexpr (!kLoads) hn::StoreU(hn::Load(d, place), d, row + g * lanes);
    }
  }
  for (size_t g = 0; g < whole && strides.line != 1; ++g) {
    for (size_t next = 0; next < values; next += lanes) {
      const size_t k = std::min(next, values - lanes);  // the last square may overlap
      Line* corner = lines + g * lanes * strides.line + k;
      T* place = groups + g * size + k * lanes;
      hn::Vec<Tag<T>> square[lanes];
      CORVEC_UNROLLED for (size_t l = 0; l < lanes; ++l) square[l] =
          hn::LoadU(d, kLoads ? corner + l * strides.line : place + l * lanes);
      transpose<T>(square);
      CORVEC_UNROLLED for (size_t l = 0; l < lanes; ++l) {
        if constexpr (kLoads) hn::Store(square[l], d, place + l * lanes);
        if constexpr (!kLoads) hn::StoreU(square[l], d, corner + l * strides.line);
      }
    }
  }
  for (size_t first = whole * lanes; first < count; first += lanes) {
    T* place = groups + first / lanes * size;
    for (size_t k = 0; k < values; ++k, place += lanes) {
      Line* value = lines + first * strides.line + k * strides.element;
      if constexpr (kLoads) hn::Store(hn::Zero(d), d, place);
      for (size_t l = 0; l < std::min(lanes, count - first); ++l) {
        if constexpr (kLoads) place[l] = value[l * strides.line];
        if constexpr (!kLoads) value[l * strides.line] = place[l];
      }
    }
  }
}

// The same for `entries` numbers of complex columns, whose rows are `pitch` values apart.
template <bool kLoads, class Line, class T>
HWY_NOINLINE void move_complex_columns(Line* row, size_t pitch, size_t entries, size_t count,
                                       T* groups, size_t size) {
  for (size_t k = 0; k < entries; ++k, row += pitch) {
    if (k + 4 < entries) prefetch<!kLoads>(row + 4 * pitch, count);
    T* place = groups + k * kWidth<T>;
    for (size_t first = 0; first < count; first += kLanes<T>, place += size) {
      Line* z = row + 2 * first;
      const size_t left = count - first;
      if constexpr (kLoads) {
        (left >= kLanes<T> ? Z<T>::load_interleaved(z) : load_some(z, left)).store(place);
      } else {
        const Z<T> value = Z<T>::load(place);
        left >= kLanes<T> ? value.store_interleaved(z) : store_some(value, z, left);
      }
    }
  }
}

// `width` is the entries in a line of that array, and `parts` the values in an entry.
template <bool kLoads, class Line, class T>
HWY_INLINE void move(const GroupPlan<T>& plan, Line* lines, size_t width, size_t parts,
                     size_t entries, size_t count, T* groups) {
  const size_t size = plan.group_size(kLanes<T>), pitch = plan.t.lines * parts;
  if (plan.t.by_column && parts == 2)
    return move_complex_columns<kLoads>(lines, pitch, entries, count, groups, size);
  const Strides strides = plan.t.by_column ? Strides{1, pitch} : Strides{width * parts, 1};
  move_lines<kLoads>(lines, strides, entries * parts, count, groups, size);
}

// As `untangle`, for a group whose number k is at place(k).
template <class T, class Place>
HWY_INLINE void untangle_group(const T* in, const Place& place, const T* twiddles, size_t half,
                               T sign, T scale, T* out) {
  for (size_t k = 0; k <= half / 2; ++k) {
    const Z<T> twiddle{hn::Set(Tag<T>(), twiddles[k]),
                       hn::Set(Tag<T>(), sign * twiddles[half / 2 + 1 + k])};
    const auto [low, high] = untangled(Z<T>::load(in + place(k) * kWidth<T>),
                                       Z<T>::load(in + place(half - k) * kWidth<T>), twiddle);
    low.scaled(scale, sign * scale).store(out + k * kWidth<T>);
    high.scaled(scale, -sign * scale).store(out + (half - k) * kWidth<T>);
  }
}

// Makes a loaded group into the input of a forward complex transform of the plan's length.
template <class T>
HWY_INLINE void before_stages(const GroupPlan<T>& plan, T* z) {
  const Tag<T> d;
  const size_t n = plan.t.length, m = plan.stages.length;
  const auto at = [z](size_t k) { return z + k * kWidth<T>; };
  if (plan.t.kind == Transform::from_real) {
    for (size_t k = n; m == n && k-- > 0;)
      Z<T>{hn::Load(d, z + k * kLanes<T>), hn::Zero(d)}.store(at(k));
  } else if (plan.t.kind == Transform::inverse) {
    for (size_t k = 0; k < n; ++k) Z<T>::load(at(k)).scaled(1, -1).store(at(k));
  } else if (plan.t.kind == Transform::to_real) {
    hn::Store(hn::Zero(d), d, at(0) + kLanes<T>);
    if (m < n) {
      hn::Store(hn::Zero(d), d, at(m) + kLanes<T>);
      return untangle_group<T>(z, std::identity(), plan.twiddles, m, -1, 1, z);
    }
    for (size_t k = 1; k <= n / 2; ++k) {
      const Z<T> value = Z<T>::load(at(k));
      value.store(at(n - k));
      value.scaled(1, -1).store(at(k));
    }
  }
}

// Makes a transformed group into the values of the result, in order.
template <class T>
HWY_INLINE void after_stages(const GroupPlan<T>& plan, const T* z, T* out) {
  const Tag<T> d;
  const LineTransform& t = plan.t;
  const size_t m = plan.stages.length, count = std::min(m, t.out_entries());
  const auto scale = static_cast<T>(t.scale);
  const uint32_t* places = plan.stages.places.data();
  if (t.kind == Transform::from_real && m < t.length) {
    const auto place = [=](size_t k) { return places[k == m ? 0 : k]; };
    untangle_group<T>(z, place, plan.twiddles, m, 1, scale / 2, out);
    hn::Store(hn::Zero(d), d, out + m * kWidth<T> + kLanes<T>);
  } else if (t.kind == Transform::to_real && m == t.length) {
    for (size_t k = 0; k < count; ++k)
      hn::Store(hn::Load(d, z + places[k] * kWidth<T>) * hn::Set(d, scale), d, out + k * kLanes<T>);
  } else {
    const bool is_forward = t.kind == Transform::forward || t.kind == Transform::from_real;
    const T imaginary = is_forward ? scale : -scale;
    for (size_t k = 0; k < count; ++k)
      Z<T>::load(z + places[k] * kWidth<T>).scaled(scale, imaginary).store(out + k * kWidth<T>);
  }
  if (t.kind == Transform::from_real) hn::Store(hn::Zero(d), d, out + kLanes<T>);
}

// Each group's result goes to the place before its own, which is free by then.
template <class T>
void in_groups(const GroupPlan<T>& plan, const T* in, size_t count, T* scratch, T* out) {
  const LineTransform& t = plan.t;
  const size_t size = plan.group_size(kLanes<T>), m = plan.stages.length;
  const size_t kept = std::min(t.given, t.in_entries()), entry = t.in_parts() * kLanes<T>;
  move<true>(plan, in, t.given, t.in_parts(), kept, count, scratch + size);
  for (size_t g = 0; g < groups_of(count, kLanes<T>); ++g) {
    T* z = scratch + (g + 1) * size;
    std::fill(z + kept * entry, z + t.in_entries() * entry, T{0});
    before_stages(plan, z);
    run_stages(plan.stages, 0, plan.stages.stages.size(), z, m);
    after_stages(plan, z, z - size);
  }
  move<false>(plan, out, t.out_entries(), t.out_parts(), t.out_entries(), count, scratch);
}
