#pragma once

#include "runtime/array.h"

namespace corvec::signal {

// Passes x, of any type, through second-order sections, from its first sample or from its last.
// It updates their state. `out` is a float array, and may be x.
void filter_sections(std::span<const double> sections, double* state, const AnyArray& x,
                     bool backwards, const AnyArray& out);

// Puts up − 1 zeros after each sample, filters with taps of odd length about their centre, and
// keeps one sample in `down`. The arrays have one float type.
void resample(const AnyArray& x, const AnyArray& taps, size_t up, size_t down, const AnyArray& out);

// Each sample weighs 1 − alpha times as much as the next, and those that are not finite nothing.
// Unless it `adjusts`, the first sample stands for all before it. `out` may be x.
void exponential_mean(const AnyArray& x, double alpha, bool adjusts, const AnyArray& out);

}  // namespace corvec::signal
