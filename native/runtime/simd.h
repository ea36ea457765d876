#pragma once

// Include this before any Highway header: it fixes the targets that kernels are compiled for.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#ifdef __clang_analyzer__
#define HWY_COMPILE_ONLY_STATIC  // linting one target is enough
#else
#define HWY_COMPILE_ALL_ATTAINABLE  // keeps the scalar level where NEON is the baseline
#endif

namespace corvec::simd {

// Applies the cap in CORVEC_SIMD. Call it before any kernel runs.
void initialize();

// "avx512", "avx2", "sse4", "neon" or "scalar".
const char* level();

}  // namespace corvec::simd
