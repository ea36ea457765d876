#pragma once

#include "fit/likelihood.h"

namespace corvec::fit {

// A whole panel of rows after a step. Rows past the last have weight 0.
struct MovedPanel {
  alignas(64) double y[kPanelRows], weights[kPanelRows], changes[kPanelRows], eta[kPanelRows];
  alignas(64) double residuals[kPanelRows], variances[kPanelRows], losses[kPanelRows];
};

struct PanelSums {
  double residuals, losses;
  Movement movement;
};

// Multiplies the residuals and the variances by the weights, and sums up the rows that have weight.
// Meanwhile it prefetches the design's panel that starts at row `next`.
PanelSums weigh_panel(MovedPanel& panel, double top, const Design& design, size_t next);

}  // namespace corvec::fit
