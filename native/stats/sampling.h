#pragma once

#include <span>

#include "stats/random.h"

// Random integers and picks, each from one uniform number of the stream.
namespace corvec::stats {

// From low to below low + range.
void draw_integers(const Stream& stream, int32_t low, size_t range, std::span<int32_t> out);

// Picks among n items, in proportion to their weights unless that is null. With weights and without
// replacement, it takes a number for each item.
void draw_picks(const Stream& stream, size_t n, bool replaces, const double* weights,
                std::span<int32_t> out);

}  // namespace corvec::stats
