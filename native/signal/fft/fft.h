#pragma once

#include <memory>
#include <optional>

#include "signal/fft/kernels.h"
#include "signal/fft/plan_cache.h"

// Transforms of one signal of any length. Get them from plan_for. Complex numbers are interleaved,
// `out` may be `in`, and `work` is workspace() values from a Buffer. If `next` is given, the signal
// there is fetched into the cache meanwhile.
namespace corvec::signal {

template <class T>
class ComplexFft {
 public:
  explicit ComplexFft(size_t n);

  size_t bytes() const;
  size_t workspace() const;
  void run(const T* in, Direction direction, T scale, T* work, T* out,
           const T* next = nullptr) const;

 private:
  void prepare_chirp(size_t padded);
  void run_grid(const T* in, Direction direction, T scale, T* work, T* out, const T* next) const;
  void run_chirp(const T* in, Direction direction, T scale, T* work, T* out) const;
  size_t middle_size() const;

  size_t n_;
  std::optional<GridPlan<T>> grid_;

  // A length with a large prime factor becomes a longer convolution (Bluestein's method).
  std::shared_ptr<const ComplexFft> longer_;
  Buffer<T> chirp_;
  Buffer<T> response_;
};

// Between n real numbers and their n/2 + 1 lowest frequencies.
template <class T>
class RealFft {
 public:
  explicit RealFft(size_t n);

  size_t bytes() const { return complex_->bytes() + twiddles_.size() * sizeof(T); }
  size_t workspace() const;
  const T* twiddles() const { return twiddles_.data(); }
  void forward(const T* in, T scale, T* work, T* out, const T* next = nullptr) const;
  void inverse(const T* in, T scale, T* work, T* out) const;

 private:
  void untangle(const T* in, Direction direction, T scale, T* out) const;

  size_t n_;
  std::shared_ptr<const ComplexFft<T>> complex_;  // of half the length, if that is even
  Buffer<T> twiddles_;
};

// FftKernels::multiply on all threads.
template <class T>
void multiply_spectra(const T* a, const T* b, Direction direction, T scale, size_t n, T* out);

// How many neighbouring groups of lines of this length a task should transform together.
size_t groups_per_task(size_t length, size_t register_bytes);

}  // namespace corvec::signal
