#pragma once

#include "fit/design.h"

// SIMD kernels on panels, with twice the working precision.
namespace corvec::fit {

// A whole panel of terms, as high + low; `low` may be null.
struct WidePanel {
  size_t terms;
  const double* high;
  const double* low;
};

// A whole panel of the Chebyshev polynomials of (x − center)·factor; `low` may be null.
void chebyshev_panel(const double* x, double center, double factor, size_t terms, double* high,
                     double* low);

// Replaces y by y − panel·coefficients, and adds the terms'
// weighted products with that to `gradient`.
void refine_panel(const WidePanel& panel, const Wide* coefficients, const double* weights,
                  double* y, Wide* gradient);

}  // namespace corvec::fit
