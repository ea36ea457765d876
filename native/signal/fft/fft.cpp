#include "signal/fft/fft.h"

#include <algorithm>

#include "runtime/jobs.h"
#include "runtime/parallel.h"

namespace corvec::signal {
namespace {

// A shorter signal stays in one core's cache, and is done before a second thread has its part.
constexpr size_t kThreadedBytes = 256 << 10;
// Neighbouring groups share cache lines and pages, but together must fit the second-level cache.
constexpr size_t kMaxGroups = 4;
constexpr size_t kTaskBytes = 512 << 10;
constexpr size_t kGrain = 8192;
// Cycles for each register of the padded signal, in the products of Bluestein's method.
constexpr double kChirpCost = 20;

// Keeps what follows in a workspace aligned.
constexpr size_t aligned(size_t count) { return groups_of(count, 16) * 16; }

}  // namespace

size_t groups_per_task(size_t length, size_t register_bytes) {
  return std::clamp<size_t>(kTaskBytes / (2 * length * register_bytes), 1, kMaxGroups);
}

template <class T>
void multiply_spectra(const T* a, const T* b, Direction direction, T scale, size_t n, T* out) {
  parallel_ranges(n, kGrain, [&](size_t begin, size_t end) {
    fft_kernels<T>().multiply(a + 2 * begin, b + 2 * begin, direction, scale, end - begin,
                              out + 2 * begin);
  });
}

template <class T>
ComplexFft<T>::ComplexFft(size_t n) : n_(n) {
  const size_t lanes = fft_kernels<T>().lanes, padded = convenient_length(2 * n - 1);
  const GridShape shape = best_grid(n, lanes);
  const double as_convolution = 2 * best_grid(padded, lanes).cost +
                                kChirpCost * static_cast<double>(groups_of(padded, lanes));
  const bool is_direct = shape.cost <= as_convolution;
  // The input, the output, the workspace and the tables.
  const size_t numbers = is_direct ? 3 * n : 3 * n + 3 * padded;
  require_memory(2.0 * sizeof(T) * static_cast<double>(numbers), "the transform");
  if (is_direct) {
    grid_.emplace(shape.rows, n / shape.rows, lanes);
  } else {
    prepare_chirp(padded);
  }
}

template <class T>
void ComplexFft<T>::prepare_chirp(size_t padded) {
  longer_ = plan_for<ComplexFft>(padded);
  chirp_.resize(2 * n_);
  response_.assign(2 * padded, 0);
  parallel_ranges(n_, kGrain, [&](size_t begin, size_t end) {
    for (size_t k = begin; k < end; ++k) {
      const Root root = root_of_unity(uint64_t{k} * k, 2 * n_);
      const size_t mirror = k == 0 ? 0 : padded - k;
      chirp_[2 * k] = response_[2 * k] = response_[2 * mirror] = static_cast<T>(root.re);
      chirp_[2 * k + 1] = static_cast<T>(root.im);
      response_[2 * k + 1] = response_[2 * mirror + 1] = -chirp_[2 * k + 1];
    }
  });
  Buffer<T> work(longer_->workspace());
  longer_->run(response_.data(), Direction::forward, 1 / static_cast<T>(padded), work.data(),
               response_.data());
}

template <class T>
size_t ComplexFft<T>::bytes() const {
  return grid_ ? grid_->bytes() : longer_->bytes() + (chirp_.size() + response_.size()) * sizeof(T);
}

template <class T>
size_t ComplexFft<T>::middle_size() const {
  const size_t lanes = fft_kernels<T>().lanes;
  return 2 * lanes * groups_of(grid_->down.length, lanes) * grid_->across.length;
}

template <class T>
size_t ComplexFft<T>::workspace() const {
  if (!grid_) return longer_->workspace() + response_.size();
  return aligned(middle_size() + 2 * fft_kernels<T>().lanes * grid_->down.length);
}

template <class T>
void ComplexFft<T>::run(const T* in, Direction direction, T scale, T* work, T* out,
                        const T* next) const {
  grid_ ? run_grid(in, direction, scale, work, out, next)
        : run_chirp(in, direction, scale, work, out);
}

template <class T>
void ComplexFft<T>::run_grid(const T* in, Direction direction, T scale, T* work, T* out,
                             const T* next) const {
  const FftKernels<T>& kernels = fft_kernels<T>();
  const size_t rows = grid_->down.length, cols = grid_->across.length, lanes = kernels.lanes;
  const size_t column_groups = groups_of(cols, lanes), row_groups = groups_of(rows, lanes);
  if (2 * n_ * sizeof(T) < kThreadedBytes) {
    T* scratch = work + middle_size();
    // A little at a time, so that memory and arithmetic overlap.
    const size_t portion = groups_of(2 * n_, column_groups + row_groups);
    const auto fetch = [&](size_t step) {
      const size_t end = next ? std::min((step + 1) * portion, 2 * n_) : 0;
      for (size_t k = step * portion; k < end; k += 64 / sizeof(T))
        __builtin_prefetch(next + k, 0, 2);
    };
    for (size_t g = 0; g < column_groups; ++g) {
      fetch(g);
      kernels.down(*grid_, in, direction, g, g + 1, scratch, work);
    }
    for (size_t g = 0; g < row_groups; ++g) {
      fetch(column_groups + g);
      kernels.across(*grid_, work, direction, scale, g, g + 1, out);
    }
    return;
  }
  const auto in_tasks = [&](size_t groups, size_t length, const auto& body) {
    const size_t each = groups_per_task(length, lanes * sizeof(T));
    parallel_for(groups_of(groups, each), [&](size_t task) {
      jobs::stop_if_cancelled();
      body(task * each, std::min(groups, (task + 1) * each));
    });
  };
  in_tasks(column_groups, rows, [&](size_t begin, size_t end) {
    Buffer<T> scratch(2 * lanes * rows * (end - begin));
    kernels.down(*grid_, in, direction, begin, end, scratch.data(), work);
  });
  in_tasks(row_groups, cols, [&](size_t begin, size_t end) {
    kernels.across(*grid_, work, direction, scale, begin, end, out);
  });
}

template <class T>
void ComplexFft<T>::run_chirp(const T* in, Direction direction, T scale, T* work, T* out) const {
  T* padded = work + longer_->workspace();
  multiply_spectra<T>(in, chirp_.data(), direction, 1, n_, padded);
  std::fill(padded + 2 * n_, padded + response_.size(), T{0});
  longer_->run(padded, Direction::forward, 1, work, padded);
  multiply_spectra<T>(padded, response_.data(), direction, 1, longer_->n_, padded);
  longer_->run(padded, Direction::inverse, 1, work, padded);
  multiply_spectra(padded, chirp_.data(), direction, scale, n_, out);
}

template <class T>
RealFft<T>::RealFft(size_t n) : n_(n), complex_(plan_for<ComplexFft<T>>(n % 2 == 0 ? n / 2 : n)) {
  if (n % 2 != 0) return;
  const size_t count = n / 4 + 1;
  twiddles_.resize(2 * count);
  parallel_ranges(count, kGrain, [&](size_t begin, size_t end) {
    for (size_t k = begin; k < end; ++k) {
      const Root root = root_of_unity(k, n);
      twiddles_[k] = static_cast<T>(root.im);
      twiddles_[count + k] = static_cast<T>(-root.re);
    }
  });
}

template <class T>
size_t RealFft<T>::workspace() const {
  return complex_->workspace() + (n_ % 2 == 0 ? 0 : aligned(2 * n_));
}

template <class T>
void RealFft<T>::untangle(const T* in, Direction direction, T scale, T* out) const {
  parallel_ranges(n_ / 4, kGrain, [&](size_t begin, size_t end) {
    fft_kernels<T>().untangle(in, twiddles_.data(), n_ / 2, direction, scale, begin + 1, end + 1,
                              out);
  });
}

template <class T>
void RealFft<T>::forward(const T* in, T scale, T* work, T* out, const T* next) const {
  if (n_ % 2 != 0) {
    T* z = work + complex_->workspace();
    for (size_t i = 0; i < n_; ++i) z[2 * i] = in[i], z[2 * i + 1] = 0;
    complex_->run(z, Direction::forward, scale, work, z);
    std::copy_n(z, n_ + 1, out);
  } else {
    complex_->run(in, Direction::forward, 1, work, out, next);
    untangle(out, Direction::forward, scale / 2, out);
    out[n_] = (out[0] - out[1]) * scale;
    out[n_ + 1] = 0;
    out[0] = (out[0] + out[1]) * scale;
  }
  out[1] = 0;
}

template <class T>
void RealFft<T>::inverse(const T* in, T scale, T* work, T* out) const {
  if (n_ % 2 != 0) {
    T* z = work + complex_->workspace();
    z[0] = in[0], z[1] = 0;
    for (size_t k = 1; k <= n_ / 2; ++k) {
      z[2 * k] = z[2 * (n_ - k)] = in[2 * k];
      z[2 * k + 1] = in[2 * k + 1];
      z[2 * (n_ - k) + 1] = -in[2 * k + 1];
    }
    complex_->run(z, Direction::inverse, scale, work, z);
    for (size_t i = 0; i < n_; ++i) out[i] = z[2 * i];
    return;
  }
  const T lowest = in[0], highest = in[n_];
  untangle(in, Direction::inverse, 1, out);
  out[0] = lowest + highest;
  out[1] = lowest - highest;
  complex_->run(out, Direction::inverse, scale, work, out);
}

template class ComplexFft<float>;
template class ComplexFft<double>;
template class RealFft<float>;
template class RealFft<double>;
template void multiply_spectra(const float*, const float*, Direction, float, size_t, float*);
template void multiply_spectra(const double*, const double*, Direction, double, size_t, double*);

}  // namespace corvec::signal
