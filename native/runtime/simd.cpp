#include "runtime/simd.h"

#include <hwy/targets.h>

#include <string_view>

#include "runtime/error.h"
#include "runtime/system.h"

namespace corvec::simd {
namespace {

struct Level {
  const char* name;
  int64_t target;
};

// Best first. In Highway a better target has a lower bit.
constexpr Level kLevels[] = {{"avx512", HWY_AVX3},
                             {"avx2", HWY_AVX2},
                             {"sse4", HWY_SSE4},
                             {"neon", HWY_NEON},
                             {"scalar", HWY_EMU128 | HWY_SCALAR}};

int64_t targets_above(std::string_view cap) {
  for (const Level& level : kLevels) {
    if (cap == level.name) return (level.target & -level.target) - 1;
  }
  fail("ERR_INVALID_VALUE", "CORVEC_SIMD must be avx512, avx2, sse4, neon or scalar, but is '", cap,
       "'");
}

const char* choose_level() {
  const std::string cap = system::variable("CORVEC_SIMD");
  if (!cap.empty()) hwy::DisableTargets(targets_above(cap));
  const int64_t supported = hwy::SupportedTargets();
#ifdef HWY_COMPILE_ONLY_STATIC
  if ((supported & HWY_TARGETS) == 0)
    fail("ERR_LOAD", "this build has only one SIMD level, which the CPU or CORVEC_SIMD rules out");
#endif
  hwy::GetChosenTarget().Update(supported);
  for (const Level& level : kLevels) {
    if ((supported & HWY_TARGETS & level.target) != 0) return level.name;
  }
  return "scalar";
}

}  // namespace

void initialize() { level(); }

const char* level() {
  static const char* const chosen = choose_level();
  return chosen;
}

}  // namespace corvec::simd
