#pragma once

#include "runtime/array.h"

// The short-time Fourier transform, scaled as SciPy's `stft`. Frame k is centred on sample k·step,
// and the signal counts as 0 beyond its ends. The spectra are the columns of a complex matrix.
namespace corvec::signal {

struct Framing {
  std::span<const double> window;
  size_t step;
  size_t length;  // of the transform, to which each frame is padded
  size_t count;

  size_t bins() const { return length / 2 + 1; }
  size_t lead() const { return window.size() / 2; }
};

// x has any type.
void stft(const Framing& f, const AnyArray& x, const AnyArray& spectra);

// The signal whose STFT is nearest in least squares (Griffin and Lim, 1984). It throws if the
// windows leave a sample out.
void inverse_stft(const Framing& f, const AnyArray& spectra, const AnyArray& out);

}  // namespace corvec::signal
