#pragma once

namespace corvec::vector {

// x = (quadrant + 4n)·π/2 + high + low, where |high| <= π/4.
struct FarAngle {
  double high;
  double low;
  unsigned quadrant;
};

// For any finite |x| >= 1, by Payne and Hanek's method.
FarAngle reduce_far_angle(double x);

}  // namespace corvec::vector
