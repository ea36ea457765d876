#include "stats/distributions/gaussian.h"

#include <algorithm>
#include <numbers>

#include "runtime/simd.h"
#include "vector/elementwise.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stats/distributions/gaussian.cpp"
#include <hwy/foreach_target.h>

#include "vector/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::stats::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using namespace vector::HWY_NAMESPACE::math;

#include "vector/math/exact-inl.h"

constexpr Tag<double> d;
constexpr size_t kLanes = hn::MaxLanes(d);

// Chebyshev interpolants of the quantile z, in w = −log(4p(1 − p)). Up to w = 6 they give
// z / (2p − 1) from w − 3, and from there to 744 they give |z| / √w from w^(−¼) − 13/32.
constexpr double kCentral[] = {
    2.2960351246249897,      0.34171699465347344,     -0.008114948652277377,
    -0.0011825396095143893,  0.0002758583704803522,   -1.7983737360546913e-05,
    -2.472048272214037e-06,  6.363754915517761e-07,   -3.350091795919779e-08,
    -7.73175866740353e-09,   1.5709047809438021e-09,  -4.4442440825155594e-11,
    -2.4506254490801235e-11, 3.816913233925058e-12,   8.755087129864631e-15,
    -7.485392850906112e-14,  8.964703158085323e-15,   3.8757848610227776e-16,
    -2.298766358977981e-16,  1.8207157364353655e-17,  2.88659229663533e-18,
    -5.538268791289832e-19,  -1.4437111134670953e-20, 6.132752489702978e-21};
constexpr double kOuter[] = {
    1.381649487698734,      -0.22679640669120413, -0.3788256090462023, 0.48081426773151786,
    1.5015131435899776,     -0.03131508261037099, -1.7342788111473582, -1.067957261218124,
    1.0059209824935156,     4.105039527035567,    -1.131286292430394,  -129.79713205866122,
    -507.67529264214255,    7481.537228197998,    -57633.176506481315, -2065713.4589527212,
    -6327117.118845367,     109377659.2023304,    617143268.0718136,   -3182398695.651835,
    -25320526048.00167,     63875262214.41721,    656738039744.4446,   -997540105087.3052,
    -11822562414355.832,    13279842350829.69,    149363878383274.88,  -153878418604247.12,
    -1274242537660990.8,    1408041270054225.8,   6619775192553277.0,  -8429885492198891.0,
    -1.584551332231553e+16, 2.361417238079247e+16};

// The same for Φ(−a)·exp(a² / 2)·(a + 4), from (a − 4) / (a + 4), for a from 0 to 40.
constexpr double kTail[] = {
    0.7552851304157515,      -0.6078966419718921,     0.38713740074221453,
    -0.18652185795965745,    0.06039657489093769,     -0.007540188966719381,
    -0.003479692367412914,   0.0016308184574697466,   0.0001333443125592139,
    -0.00023109493413064064, -1.9082589727909575e-06, 3.514468067075562e-05,
    7.166661392310459e-07,   -5.920156161474508e-06,  -6.296896838092998e-07,
    1.0215205012909071e-06,  2.717809948345e-07,      -1.549271323887327e-07,
    -8.536991353342608e-08,  1.32610923300199e-08,    1.9587727444446167e-08,
    1.917695265350152e-09,   -2.511372928694166e-09,  -7.22767492035045e-10};

HWY_INLINE F64 real(double value) { return hn::Set(d, value); }

// `logarithm` is −w.
HWY_INLINE F64 quantile_of(F64 p, F64 logarithm) {
  const F64 w = hn::Neg(logarithm), side = p + p - real(1);
  const F64 central = side * polynomial(w - real(3), kCentral);
  const auto is_central = hn::Le(w, real(6));
  if (HWY_LIKELY(hn::AllTrue(d, is_central))) return central;
  const F64 root = hn::Sqrt(w);
  const F64 outer = root * polynomial(real(1) / hn::Sqrt(root) - real(13 / 32.0), kOuter);
  return hn::IfThenElse(is_central, central,
                        hn::CopySign(hn::IfThenElse(hn::IsInf(w), w, outer), side));
}

// out = after(x, op(before(x))), in blocks that stay in the cache and are padded to whole
// registers.
template <class Before, class After>
HWY_INLINE void map(size_t n, const double* x, double* out, const Before& before, vector::Op op,
                    const After& after) {
  constexpr size_t kBlock = 256;
  const vector::Kernel<double> kernel = vector::kernel_for<double>(op);
  alignas(64) double given[kBlock], values[kBlock];
  const vector::Operand<double> operands[vector::kMaxArity] = {values, values, values};
  for (size_t first = 0; first < n; first += kBlock) {
    const size_t count = std::min(kBlock, n - first),
                 padded = (count + kLanes - 1) / kLanes * kLanes;
    std::fill(std::copy_n(x + first, count, given), given + padded, x[first]);
    for (size_t i = 0; i < padded; i += kLanes)
      hn::Store(before(hn::Load(d, given + i)), d, values + i);
    kernel(operands, values, padded, vector::Stores::cached);
    for (size_t i = 0; i < padded; i += kLanes)
      hn::Store(after(hn::Load(d, given + i), hn::Load(d, values + i)), d, values + i);
    std::copy_n(values, count, out + first);
  }
}

// Quicker than erfc, whose last digits the rounding of z would spoil anyway.
void cdf_kernel(size_t n, const double* x, double mean, double deviation, double* out) {
  const auto standard = [=](F64 value) HWY_ATTR { return (value - real(mean)) / real(deviation); };
  const auto exponent = [=](F64 value) HWY_ATTR {
    const F64 z = standard(value);
    return real(-0.5) * z * z;
  };
  const auto probability = [=](F64 value, F64 decay) HWY_ATTR {
    const F64 z = standard(value), a = at_most(hn::Abs(z), real(40)), u = real(1) / (a + real(4));
    const F64 tail = decay * (u * polynomial((a - real(4)) * u, kTail));
    return hn::IfThenElse(hn::Eq(z, real(0)), real(0.5),
                          hn::IfThenElse(hn::Gt(z, real(0)), real(1) - tail, tail));
  };
  map(n, x, out, exponent, vector::Op::exp, probability);
}

void quantile_kernel(size_t n, const double* p, double mean, double deviation, double* out) {
  const auto product = [](F64 value) HWY_ATTR { return real(4) * value * (real(1) - value); };
  const auto quantile = [=](F64 value, F64 logarithm) HWY_ATTR {
    return real(mean) + real(deviation) * quantile_of(value, logarithm);
  };
  map(n, p, out, product, vector::Op::log, quantile);
}

void pdf_kernel(size_t n, const double* x, double mean, double deviation, bool is_log,
                double* out) {
  const double peak = -std::log(deviation) - std::log(2 * std::numbers::pi) / 2;
  const auto logarithm = [=](F64 value) HWY_ATTR {
    const F64 z = (value - real(mean)) / real(deviation);
    return hn::MulAdd(real(-0.5) * z, z, real(peak));
  };
  const auto result = [=](F64 value, F64 density)
                          HWY_ATTR { return is_log ? logarithm(value) : density; };
  map(n, x, out, logarithm, is_log ? vector::Op::abs : vector::Op::exp, result);
}

}  // namespace corvec::stats::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::stats {

HWY_EXPORT(cdf_kernel);
HWY_EXPORT(quantile_kernel);
HWY_EXPORT(pdf_kernel);

void gaussian_cdf(size_t n, const double* x, double mean, double deviation, double* out) {
  HWY_DYNAMIC_DISPATCH(cdf_kernel)(n, x, mean, deviation, out);
}

void gaussian_quantile(size_t n, const double* p, double mean, double deviation, double* out) {
  HWY_DYNAMIC_DISPATCH(quantile_kernel)(n, p, mean, deviation, out);
}

void gaussian_pdf(size_t n, const double* x, double mean, double deviation, bool is_log,
                  double* out) {
  HWY_DYNAMIC_DISPATCH(pdf_kernel)(n, x, mean, deviation, is_log, out);
}

}  // namespace corvec::stats
#endif
