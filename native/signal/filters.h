#pragma once

#include "runtime/array.h"

namespace corvec::signal {

enum class FilterForm { taps, sections, ratio };

// The coefficients are taps, rows of second-order sections, or b and then a, both of one length and
// with a[0] = 1. The state is the latest inputs, or the delays of the transposed direct form II.
struct Filter {
  FilterForm form;
  std::span<const double> coefficients;

  // Throws if the coefficients do not fit the form.
  size_t state_size() const;
};

// Passes x, of any type, through the filter, from its first sample or from its last, and updates
// the state. `out` is a float array, and may be x.
void apply_filter(const Filter& filter, double* state, const AnyArray& x, bool backwards,
                  const AnyArray& out);

// Filters forwards and backwards, after extending each end by `padding` samples, fewer than x has,
// by point reflection. `settled` is the state after an input of 1 for ever. `out` may be x.
void apply_zero_phase(const Filter& filter, const double* settled, size_t padding,
                      const AnyArray& x, const AnyArray& out);

// Subtracts the mean, or the line of least squares. The arrays have one float type.
void detrend(const AnyArray& x, bool is_linear, const AnyArray& out);

// Puts up − 1 zeros after each sample, filters with taps of odd length about their centre, and
// keeps one sample in `down`. The arrays have one float type.
void resample(const AnyArray& x, const AnyArray& taps, size_t up, size_t down, const AnyArray& out);

// Each sample weighs 1 − alpha times as much as the next, and those that are not finite nothing.
// Unless it `adjusts`, the first sample stands for all before it. `out` may be x.
void exponential_mean(const AnyArray& x, double alpha, bool adjusts, const AnyArray& out);

}  // namespace corvec::signal
