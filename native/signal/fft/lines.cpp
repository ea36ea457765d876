#include "signal/fft/lines.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "signal/fft/fft.h"

namespace corvec::signal {
namespace {

// Numbers in a task.
constexpr size_t kGrain = 8192;
// Columns are copied out this many at a time, which uses whole cache lines.
constexpr size_t kColumnsAtOnce = 16;
// A shorter row would leave most of a grid's lanes empty.
constexpr size_t kShortRow = 64;
// A group of longer columns would not stay in the cache.
constexpr size_t kLongColumn = 16384;
// An aligned allocation would be a tenth of a short transform's time.
constexpr size_t kStackBytes = 24 << 10;

Direction direction_of(Transform kind) {
  return kind == Transform::forward ? Direction::forward : Direction::inverse;
}

// Transforms one line that has all its entries.
template <class T>
class LineFft {
 public:
  explicit LineFft(const LineTransform& t) : kind_(t.kind), scale_(static_cast<T>(t.scale)) {
    if (t.is_complex()) {
      complex_ = plan_for<ComplexFft<T>>(t.length);
    } else {
      real_ = plan_for<RealFft<T>>(t.length);
    }
  }

  size_t workspace() const { return complex_ ? complex_->workspace() : real_->workspace(); }

  void operator()(const T* in, T* work, T* out) const {
    if (complex_) return complex_->run(in, direction_of(kind_), scale_, work, out);
    if (kind_ == Transform::from_real) return real_->forward(in, scale_, work, out);
    real_->inverse(in, scale_, work, out);
  }

 private:
  Transform kind_;
  T scale_;
  std::shared_ptr<const ComplexFft<T>> complex_;
  std::shared_ptr<const RealFft<T>> real_;
};

template <class T>
void by_rows(const LineTransform& t, const T* in, T* out) {
  const LineFft<T> fft(t);
  const size_t given = t.given * t.in_parts(), needed = t.in_entries() * t.in_parts();
  parallel_ranges(t.lines, groups_of(kGrain, t.length), [&](size_t begin, size_t end) {
    alignas(64) T few[kStackBytes / sizeof(T)];
    Buffer<T> many(fft.workspace() > std::size(few) ? fft.workspace() : 0);
    Buffer<T> padded(given < needed ? needed : 0, T{0});
    jobs::stop_if_cancelled();
    for (size_t i = begin; i < end; ++i) {
      if (given < needed) std::copy_n(in + i * given, given, padded.data());
      fft(given < needed ? padded.data() : in + i * given, many.empty() ? few : many.data(),
          out + i * t.out_entries() * t.out_parts());
    }
  });
}

// Copies `count` lines of n entries. The strides are in values, not entries.
template <class T>
void copy_lines(const T* from, Strides source, size_t count, size_t n, size_t parts, T* to,
                Strides target) {
  for (size_t k = 0; k < n; ++k, from += source.element, to += target.element) {
    if (parts == 1) {
      for (size_t l = 0; l < count; ++l) to[l * target.line] = from[l * source.line];
    } else {
      for (size_t l = 0; l < count; ++l)
        std::memcpy(to + l * target.line, from + l * source.line, 2 * sizeof(T));
    }
  }
}

template <class T>
void by_columns(const LineTransform& t, const T* in, T* out) {
  const LineFft<T> fft(t);
  const size_t from = t.in_parts(), to = t.out_parts(), kept = std::min(t.given, t.in_entries());
  // An odd number of cache lines, so that the copies do not evict each other.
  const size_t pitch =
      (groups_of(std::max(t.in_entries() * from, t.out_entries() * to), 16) | 1) * 16;
  const size_t grain = kColumnsAtOnce * groups_of(kGrain, kColumnsAtOnce * t.length);
  parallel_ranges(t.lines, grain, [&](size_t begin, size_t end) {
    Buffer<T> work(fft.workspace()), copies(std::min(kColumnsAtOnce, end - begin) * pitch);
    for (size_t first = begin; first < end; first += kColumnsAtOnce) {
      jobs::stop_if_cancelled();
      const size_t count = std::min(kColumnsAtOnce, end - first);
      copy_lines(in + first * from, {from, t.lines * from}, count, kept, from, copies.data(),
                 {pitch, from});
      for (T* line = copies.data(); line < copies.data() + count * pitch; line += pitch) {
        std::fill(line + kept * from, line + t.in_entries() * from, T{0});
        fft(line, work.data(), line);
      }
      copy_lines(copies.data(), {pitch, to}, count, t.out_entries(), to, out + first * to,
                 {to, t.lines * to});
    }
  });
}

// Each lane of a register takes a line of its own.
template <class T>
void side_by_side(const LineTransform& t, const T* in, T* out) {
  const FftKernels<T>& kernels = fft_kernels<T>();
  const auto plan = plan_for<LanePlan<T>>(t.length);
  const Strides strides = t.by_column ? Strides{1, t.lines} : Strides{t.length, 1};
  const size_t each = kernels.lanes * groups_per_task(t.length, kernels.lanes * sizeof(T));
  parallel_ranges(t.lines, each * groups_of(kGrain, each * t.length),
                  [&](size_t begin, size_t end) {
                    Buffer<T> scratch(2 * each * t.length);
                    jobs::stop_if_cancelled();
                    for (size_t first = begin; first < end; first += each) {
                      const size_t offset = 2 * first * strides.line;
                      kernels.side_by_side(*plan, in + offset, strides, std::min(each, end - first),
                                           direction_of(t.kind), static_cast<T>(t.scale),
                                           scratch.data(), out + offset);
                    }
                  });
}

template <class T>
void transform(const LineTransform& t, const T* in, T* out) {
  const bool fills_lanes = t.lines > 1 && 2 * t.lines >= fft_kernels<T>().lanes;
  if (fills_lanes && t.is_complex() && t.given == t.length &&
      t.length < (t.by_column ? kLongColumn : kShortRow) && lane_cost(t.length) < INFINITY) {
    return side_by_side(t, in, out);
  }
  t.by_column&& t.lines > 1 ? by_columns(t, in, out) : by_rows(t, in, out);
}

}  // namespace

void transform_lines(const LineTransform& t, const AnyArray& in, const AnyArray& out) {
  out.visit_float([&]<class T>(std::span<T> result) {
    transform(t, static_cast<const T*>(in.data), result.data());
  });
}

}  // namespace corvec::signal
