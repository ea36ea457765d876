#pragma once

#include <cmath>

namespace corvec::vector {

// Below this a sum of squares may have lost terms to underflow.
inline constexpr double kLeastSafeSquare = 0x1p-900;

inline bool is_safe_square(double squares) {
  return squares >= kLeastSafeSquare && std::isfinite(squares);
}

}  // namespace corvec::vector
