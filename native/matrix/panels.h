#pragma once

#include <cmath>
#include <vector>

#include "runtime/blas/tiles.h"
#include "runtime/jobs.h"

// The schedule of Cholesky, LU and QR: factor a panel of columns, then apply it to those beyond.
namespace corvec::matrix {

struct Columns {
  size_t begin;
  size_t end;

  size_t size() const { return end - begin; }
};

// For Cholesky and LU. A wider panel makes for quicker products, but keeps the other threads
// waiting at the start and the end.
inline size_t panel_width(size_t n) {
  return n < 600 ? 48 : (n < 1600 ? 72 : (n < 2400 ? 96 : (n < 3000 ? 120 : 192)));
}

struct Panels {
  size_t pivots;  // the columns to factor
  size_t cols;    // the columns to update, which may be more
  size_t width;
  bool is_triangle = false;  // whether a column's update shrinks with its distance from the end
  size_t extra_rows = 0;     // beyond a square
  bool is_packed = false;    // whether narrow chunks are as quick as wide ones

  // Wide chunks first, since BLAS packs the panel again for each; narrow ones then even out the
  // end.
  void add_chunks(size_t begin, size_t threads, std::vector<Columns>& chunks) const {
    const size_t least = is_packed ? 24 : 64, multiple = is_packed ? 24 : 16;
    const double fraction = threads == 1 ? 1 : (is_packed ? 0.5 : 0.9) / threads;
    const double part = is_triangle ? 1 - std::sqrt(1 - fraction) : fraction;
    while (begin < cols) {
      const auto wanted =
          static_cast<size_t>(part * (cols - begin) + multiple - 1) / multiple * multiple;
      const size_t end = std::min(cols, begin + std::max(wanted, least));
      chunks.push_back({begin, cols - end < least / 2 ? cols : end});
      begin = chunks.back().end;
    }
  }
};

// Calls factor(panel), which returns whether to go on, and update(panel, columns). One thread looks
// ahead: it updates and factors the next panel while the others update the rest.
template <class Factor, class Update>
void factor_by_panels(const Panels& plan, const Factor& factor, const Update& update) {
  const auto panel_at = [&](size_t k) { return Columns{k, std::min(plan.pivots, k + plan.width)}; };
  Columns panel = panel_at(0);
  std::vector<Columns> chunks;
  for (bool goes_on = factor(panel); goes_on && panel.size() > 0 && panel.end < plan.cols;) {
    const Columns next = panel_at(panel.end);
    const double rest = static_cast<double>(plan.cols - panel.end);
    chunks.assign(next.size() > 0 ? 1 : 0, next);
    plan.add_chunks(next.end, blas::threads_for(rest * (rest + plan.extra_rows) * plan.width),
                    chunks);
    parallel_for(chunks.size(), [&](size_t task) {
      jobs::stop_if_cancelled();
      update(panel, chunks[task]);
      if (task == 0 && next.size() > 0) goes_on = factor(next);
    });
    panel = next;
  }
}

}  // namespace corvec::matrix
