#pragma once

#include <array>

#include "io/text.h"

namespace corvec::io {

// A cell's milliseconds since 1970 when it is read as day-month-year, as month-day-year and as
// year-month-day. An impossible reading is NaN. A cell that shows its order has one time thrice.
using DateReadings = std::array<double, 3>;

// Returns whether any reading is possible.
bool read_date(Text cell, DateReadings& times);

}  // namespace corvec::io
