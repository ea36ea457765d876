#include <cmath>
#include <optional>

#include "interpolate/spline.h"
#include "runtime/error.h"
#include "runtime/parallel.h"
#include "vector/locator.h"

namespace corvec::interpolate {
namespace {

constexpr size_t kBlock = 128;
constexpr size_t kGrain = 8192;

void require_inside(Doubles x, double low, double high) {
  parallel_ranges(x.size(), 8 * kGrain, [&](size_t begin, size_t end) {
    double least = low, most = high, other_least = low, other_most = high;
    for (size_t i = begin, j = end; i < j--; ++i) {
      least = std::min(least, x[i]), most = std::max(most, x[i]);
      other_least = std::min(other_least, x[j]), other_most = std::max(other_most, x[j]);
    }
    for (size_t i = begin;
         i < end && (std::min(least, other_least) < low || std::max(most, other_most) > high);
         ++i) {
      if (!(x[i] < low || x[i] > high)) continue;
      fail("ERR_OUT_OF_DOMAIN", "x[", i, "] is ", x[i], ", outside the knots [", low, ", ", high,
           "]; see the option extrapolate");
    }
  });
}

// Sorted points mostly stay in the piece of the point before them, which spares the search.
bool stays_in(const Spline& s, size_t piece, Doubles x) {
  const double low = s.knots[piece], high = s.knots[piece + 1];
  if (!(x.back() >= low && x.back() < high)) return false;
  double outside[4] = {};
  for (size_t i = 0; i + 4 <= x.size(); i += 4) {
    for (size_t t = 0; t < 4; ++t)
      outside[t] += (x[i + t] >= low ? 0.0 : 1.0) + (x[i + t] < high ? 0.0 : 1.0);
  }
  return x.size() % 4 == 0 && outside[0] + outside[1] + outside[2] + outside[3] == 0;
}

// Without `pieces`, all points are in `common`.
void evaluate_block(const Spline& s, size_t derivative, Doubles x, const int32_t* pieces,
                    size_t common, double* out) {
  const auto each = [&, knots = s.knots.data(), table = s.table,
                     last = s.knots.size() - 2](const auto& value) {
    if (pieces == nullptr) {
      const double c[] = {table[4 * common], table[4 * common + 1], table[4 * common + 2],
                          table[4 * common + 3]},
                   knot = knots[common];
      for (size_t i = 0; i < x.size(); ++i) out[i] = value(c, x[i] - knot, common);
      return;
    }
    for (size_t i = 0; i < x.size(); ++i) {
      const size_t k = std::min<size_t>(pieces[i], last);
      out[i] = value(table + 4 * k, x[i] - knots[k], k);
    }
  };
  using C = const double*;
  if (s.integrals != nullptr) {
    return each([&](C c, double t, size_t k) {
      return s.integrals[k] + t * (c[0] + t * (c[1] / 2 + t * (c[2] / 3 + t * c[3] / 4)));
    });
  }
  if (derivative == 0)
    return each([](C c, double t, size_t) { return c[0] + t * (c[1] + t * (c[2] + t * c[3])); });
  if (derivative == 1)
    return each([](C c, double t, size_t) { return c[1] + t * (2 * c[2] + t * 3 * c[3]); });
  if (derivative == 2) return each([](C c, double t, size_t) { return 2 * c[2] + t * 6 * c[3]; });
  each([](C c, double t, size_t) { return std::isnan(t) ? t : 6 * c[3]; });
}

}  // namespace

void evaluate(const Spline& s, size_t derivative, Doubles x, double* out) {
  const double low = s.knots.front(), high = s.knots.back();
  if (s.outside == Outside::refuse) require_inside(x, low, high);
  const Doubles inner = s.knots.subspan(1, s.knots.size() - 2);
  std::optional<vector::Locator> locator;
  if (x.size() > 16 + inner.size() / 4) locator.emplace(inner, x.size());
  const bool moves = s.outside == Outside::wrap || s.outside == Outside::nan;

  parallel_ranges(x.size(), kGrain, [&](size_t begin, size_t end) {
    int32_t pieces[kBlock];
    size_t recent = 0;
    double moved[kBlock], turns[kBlock];
    for (size_t first = begin; first < end; first += kBlock) {
      Doubles block = x.subspan(first, std::min(kBlock, end - first));
      for (size_t i = 0; i < block.size() && moves; ++i) {
        const bool is_inside = block[i] >= low && block[i] <= high;
        turns[i] =
            is_inside
                ? 0
                : (s.outside == Outside::nan ? NAN : std::floor((block[i] - low) / (high - low)));
        moved[i] = std::clamp(block[i] - turns[i] * (high - low), low, high);
      }
      if (moves) block = {moved, block.size()};
      const bool stays = stays_in(s, recent, block);
      if (locator && !stays) locator->locate(block, pieces);
      for (size_t i = 0; i < block.size() && !locator && !stays; ++i) {
        pieces[i] = static_cast<int32_t>(std::upper_bound(inner.begin(), inner.end(), block[i]) -
                                         inner.begin());
      }
      if (!stays) recent = std::min<size_t>(pieces[block.size() - 1], inner.size());
      evaluate_block(s, derivative, block, stays ? nullptr : pieces, recent, out + first);
      for (size_t i = 0; i < block.size() && moves && s.integrals != nullptr; ++i)
        out[first + i] += turns[i] * s.integrals[s.knots.size() - 1];
    }
  });
}

}  // namespace corvec::interpolate
