# Cuts the addon down to what `npm start` shows, so that it compiles in a fraction of the time. Only
# scripts/start.js loads the result, and only on the machine that built it.

# The demonstration needs neither these folders nor the bindings that include their headers.
set(unused "interpolate|matrix/stack|optimize|signal|sparse|stats/hypothesis|stats/kmeans")

get_target_property(all corvec SOURCES)
set(kept "")
foreach(path IN LISTS all)
  file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR}/native ${path})
  file(STRINGS ${path} unused_headers REGEX "^#include \"(${unused})/")
  if(name MATCHES "^(${unused})/" OR (name MATCHES "^napi/" AND unused_headers))
    continue()
  endif()
  list(APPEND kept ${path})

  # SIMD kernels, and the code that is timed or that reads the user's file, keep full optimisation.
  file(STRINGS ${path} is_simd REGEX "^#include <hwy/foreach_target.h>")
  if(NOT is_simd AND NOT name MATCHES "^(vector/|runtime/blas/products|io/table)")
    set_source_files_properties(${path} PROPERTIES COMPILE_OPTIONS -Og)
  endif()
endforeach()
set_target_properties(corvec PROPERTIES SOURCES "${kept}" CXX_COMPILER_LAUNCHER "")

# One SIMD level: the best that the compiler's flags allow. On Arm that is NEON without any flag.
target_compile_definitions(corvec PRIVATE HWY_COMPILE_ONLY_STATIC)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(corvec PRIVATE -march=native)
  target_precompile_headers(corvec PRIVATE <immintrin.h>)
endif()

target_compile_options(corvec PRIVATE -w -pipe)
