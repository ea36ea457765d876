#pragma once

#include <cmath>

namespace corvec::vector {

// A sum together with the rounding errors made so far (Knuth's two-sum).
struct Compensated {
  double high = 0;
  double low = 0;

  void add(double term) {
    const double sum = high + term;
    const double taken = sum - high;
    low += (high - (sum - taken)) + (term - taken);
    high = sum;
  }

  friend Compensated operator+(Compensated a, Compensated b) {
    a.add(b.high);
    a.low += b.low;
    return a;
  }

  // Past an infinity the error term is NaN, and means nothing.
  double value() const { return std::isfinite(high) ? high + low : high; }
};

}  // namespace corvec::vector
