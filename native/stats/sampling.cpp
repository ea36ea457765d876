#include "stats/sampling.h"

#include <cmath>
#include <numeric>
#include <unordered_map>

#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "vector/reduce.h"
#include "vector/sorted.h"
#include "vector/top.h"

namespace corvec::stats {
namespace {

// Calls use(i, u) for each i in [begin, end), with number i of the stream.
template <class Use>
void with_uniforms(Stream stream, size_t begin, size_t end, const Use& use) {
  double block[512];
  stream.position += begin;
  for (size_t i = begin; i < end; i += std::size(block), stream.position += std::size(block)) {
    const size_t n = std::min(std::size(block), end - i);
    draw(stream, Distribution::uniform, n, block);
    for (size_t k = 0; k < n; ++k) use(i + k, block[k]);
  }
}

size_t below(size_t range, double uniform) {
  return std::min(range - 1,
                  static_cast<size_t>(static_cast<int64_t>(uniform * static_cast<double>(range))));
}

// The first steps of Fisher and Yates's shuffle. A few picks among many keep only what has moved.
void shuffle(const Stream& stream, size_t n, std::span<int32_t> out) {
  if (out.size() < n / 64) {
    std::unordered_map<size_t, size_t> moved;
    const auto item = [&](size_t i) -> size_t& { return moved.try_emplace(i, i).first->second; };
    return with_uniforms(stream, 0, out.size(), [&](size_t i, double u) {
      out[i] = static_cast<int32_t>(std::exchange(item(i + below(n - i, u)), size_t{item(i)}));
    });
  }
  Buffer<int32_t> items(n);
  std::iota(items.begin(), items.end(), 0);
  with_uniforms(stream, 0, out.size(), [&](size_t i, double u) {
    out[i] = std::exchange(items[i + below(n - i, u)], int32_t{items[i]});
  });
}

void pick_by_shares(const Stream& stream, std::span<const double> weights, std::span<int32_t> out) {
  Buffer<double> ends(weights.size()), points(out.size());
  const double scale = vector::safe_scale(weights);
  double total = 0;
  for (size_t i = 0; i < ends.size(); ++i) ends[i] = total += scale * weights[i];
  fill_random(stream, Distribution::uniform, 0, total, {points.data(), points.size()});
  vector::search_sorted({ends.data(), ends.size() - 1}, points, true, out.data());
}

// Each item rings after an exponential time at the rate of its weight, and the first to ring win.
void pick_by_race(const Stream& stream, std::span<const double> weights, std::span<int32_t> out) {
  Buffer<double> times(weights.size()), first(out.size());
  parallel_ranges(times.size(), 4096, [&](size_t begin, size_t end) {
    with_uniforms(stream, begin, end, [&](size_t i, double u) {
      times[i] = weights[i] > 0 ? std::log(-std::log1p(-u)) - std::log(weights[i]) : NAN;
    });
  });
  vector::top_k<double>(times, out.size(), true, out.data(), first.data());
  if (std::isnan(first.back()))
    fail("ERR_INVALID_VALUE", "count is ", out.size(), ", but fewer weights are above 0");
}

}  // namespace

void draw_integers(const Stream& stream, int32_t low, size_t range, std::span<int32_t> out) {
  parallel_ranges(out.size(), 8192, [&](size_t begin, size_t end) {
    with_uniforms(stream, begin, end, [&](size_t i, double u) {
      out[i] = static_cast<int32_t>(low + static_cast<int64_t>(below(range, u)));
    });
  });
}

void draw_picks(const Stream& stream, size_t n, bool replaces, const double* weights,
                std::span<int32_t> out) {
  if (out.empty()) return;
  if (n == 0 || (!replaces && out.size() > n)) fail("ERR_INVALID_VALUE", "there are too few items");
  if (weights == nullptr)
    return replaces ? draw_integers(stream, 0, n, out) : shuffle(stream, n, out);
  (replaces ? pick_by_shares : pick_by_race)(stream, {weights, n}, out);
}

}  // namespace corvec::stats
