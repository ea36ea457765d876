#pragma once

#include "fit/design.h"

namespace corvec::fit {

// A whole panel of terms, as high + low; `low` may be null.
struct WidePanel {
  size_t terms;
  const double* high;
  const double* low;
};

// With twice the working precision: replaces y by y − panel·coefficients, and adds the terms'
// weighted products with that to `gradient`.
void refine_panel(const WidePanel& panel, const Wide* coefficients, const double* weights,
                  double* y, Wide* gradient);

}  // namespace corvec::fit
