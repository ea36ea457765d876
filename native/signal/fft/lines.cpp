#include "signal/fft/lines.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "runtime/results.h"
#include "signal/fft/fft.h"

namespace corvec::signal {
namespace {

// Numbers in a task.
constexpr size_t kGrain = 8192;
// Columns are copied out this many at a time, which uses whole cache lines.
constexpr size_t kColumnsAtOnce = 16;
// Measured: up to this many complex numbers a row is quicker in one lane than as a grid, and up to
// the second if nearly all groups are full.
constexpr size_t kShortRow = 64;
constexpr size_t kMediumRow = 1024;
// Rows shorter than this go several groups at a time, to spread the cost of the calls.
constexpr size_t kTinyRow = 32;
// A longer row of results would not wait in the second-level cache to be streamed out.
constexpr size_t kStreamedRowBytes = 128 << 10;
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

  void operator()(const T* in, T* work, T* out, const T* next = nullptr) const {
    if (complex_) return complex_->run(in, direction_of(kind_), scale_, work, out, next);
    if (kind_ == Transform::from_real) return real_->forward(in, scale_, work, out, next);
    real_->inverse(in, scale_, work, out);
  }

 private:
  Transform kind_;
  T scale_;
  std::shared_ptr<const ComplexFft<T>> complex_;
  std::shared_ptr<const RealFft<T>> real_;
};

// Where one thread puts its lines. The rows of a fresh result wait in the cache, a batch at a
// time, and are streamed out.
template <class T>
class Output {
 public:
  static bool should_stream(const LineTransform& t, const T* out) {
    const size_t bytes = t.out_entries() * t.out_parts() * sizeof(T);
    return !t.by_column && t.lines > 1 && bytes <= kStreamedRowBytes &&
           results::should_stream(out, t.lines * bytes);
  }

  Output(const LineTransform& t, T* out, size_t batch, bool streams)
      : out_(out),
        step_(t.out_parts() * (t.by_column ? 1 : t.out_entries())),
        waiting_(streams ? batch * step_ : 0),
        writer_(streams) {}

  // Calls fill(place) for `count` lines from `first` on.
  template <class Fill>
  void put(size_t first, size_t count, const Fill& fill) {
    if (waiting_.empty()) return fill(out_ + first * step_);
    fill(waiting_.data());
    writer_.copy(out_ + first * step_, waiting_.data(), count * step_ * sizeof(T));
  }

 private:
  T* out_;
  size_t step_;
  Buffer<T> waiting_;
  results::Writer writer_;
};

template <class T>
void by_rows(const LineTransform& t, const T* in, T* out) {
  const LineFft<T> fft(t);
  const size_t given = t.given * t.in_parts(), needed = t.in_entries() * t.in_parts();
  const bool streams = Output<T>::should_stream(t, out);
  // A task's first row cannot be fetched ahead, so tasks take several if there are enough.
  const size_t grain = std::max(groups_of(kGrain, t.length), t.lines / (8 * available_threads()));
  parallel_ranges(t.lines, grain, [&](size_t begin, size_t end) {
    alignas(64) T few[kStackBytes / sizeof(T)];
    Buffer<T> many(fft.workspace() > std::size(few) ? fft.workspace() : 0);
    Buffer<T> padded(given < needed ? needed : 0, T{0});
    Output<T> output(t, out, 1, streams);
    for (size_t i = begin; i < end; ++i) {
      jobs::stop_if_cancelled();
      if (given < needed) std::copy_n(in + i * given, given, padded.data());
      const T* next = i + 1 < end && given >= needed ? in + (i + 1) * given : nullptr;
      output.put(i, 1, [&](T* row) {
        fft(given < needed ? padded.data() : in + i * given, many.empty() ? few : many.data(), row,
            next);
      });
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

// How many groups of columns go together, such that each thread gets some. The bits do not depend
// on it.
template <class T>
size_t column_groups(const LineTransform& t, size_t length) {
  const size_t lanes = fft_kernels<T>().lanes;
  return std::min(groups_per_task(length, lanes * sizeof(T)),
                  groups_of(t.lines, lanes * available_threads()));
}

// Each lane of a register takes a complex column of its own.
template <class T>
void side_by_side(const LineTransform& t, const T* in, T* out) {
  const FftKernels<T>& kernels = fft_kernels<T>();
  const auto plan = plan_for<LanePlan<T>>(t.length);
  const size_t each = kernels.lanes * column_groups<T>(t, t.length);
  parallel_ranges(t.lines, each * groups_of(kGrain, each * t.length),
                  [&](size_t begin, size_t end) {
                    Buffer<T> scratch(2 * each * t.length);
                    jobs::stop_if_cancelled();
                    for (size_t first = begin; first < end; first += each) {
                      const size_t offset = 2 * first;
                      kernels.side_by_side(*plan, in + offset, t.lines, std::min(each, end - first),
                                           direction_of(t.kind), static_cast<T>(t.scale),
                                           scratch.data(), out + offset);
                    }
                  });
}

// The length of the complex transform that a line needs.
size_t complex_length(const LineTransform& t) {
  return t.is_complex() || t.length % 2 != 0 ? t.length : t.length / 2;
}

// The same for lines of any kind, at the cost of a pass to load them and one to store them.
template <class T>
void in_groups(const LineTransform& t, const T* in, T* out) {
  const FftKernels<T>& kernels = fft_kernels<T>();
  const size_t m = complex_length(t), lanes = kernels.lanes;
  const auto stages = plan_for<LanePlan<T>>(m);
  const auto real = m < t.length ? plan_for<RealFft<T>>(t.length) : nullptr;
  const GroupPlan<T> plan{t, *stages, real ? real->twiddles() : nullptr};
  const size_t groups = t.by_column ? column_groups<T>(t, m) : groups_of(kTinyRow, m);
  const size_t each = lanes * groups, step = t.in_parts() * (t.by_column ? 1 : t.given);
  const bool streams = Output<T>::should_stream(t, out);
  parallel_ranges(t.lines, each * groups_of(kGrain, each * t.length),
                  [&](size_t begin, size_t end) {
                    Buffer<T> scratch((groups + 1) * plan.group_size(lanes));
                    Output<T> output(t, out, each, streams);
                    jobs::stop_if_cancelled();
                    for (size_t first = begin; first < end; first += each) {
                      const size_t count = std::min(each, end - first);
                      output.put(first, count, [&](T* lines) {
                        kernels.in_groups(plan, in + first * step, count, scratch.data(), lines);
                      });
                    }
                  });
}

template <class T>
void transform(const LineTransform& t, const T* in, T* out) {
  const bool fills_lanes = t.lines > 1 && 2 * t.lines >= fft_kernels<T>().lanes;
  const size_t m = complex_length(t);
  const bool is_many = t.lines >= 4 * fft_kernels<T>().lanes;
  const bool is_short = t.by_column ? m < kLongColumn : m <= (is_many ? kMediumRow : kShortRow);
  if (fills_lanes && is_short && lane_cost(m) < INFINITY) {
    const bool is_plain = t.by_column && t.is_complex() && t.given == t.length;
    return is_plain ? side_by_side(t, in, out) : in_groups(t, in, out);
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
