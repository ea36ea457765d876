# Finds what the addon builds against, and gathers it in the target corvec_libraries. A release build
# names the pinned sources of scripts/release/libraries.js; a source build takes the system's.
# BLAS is not among them: it is bound at run time.
add_library(corvec_libraries INTERFACE)

function(use_headers variable header)
  find_path(${variable} ${header} REQUIRED ${ARGN})
  target_include_directories(corvec_libraries SYSTEM INTERFACE ${${variable}})
endfunction()

function(use_library variable)
  find_library(${variable} REQUIRED ${ARGN})
  target_link_libraries(corvec_libraries INTERFACE ${${variable}})
endfunction()

# Compiles a library's files into the addon, without our warnings.
function(use_sources name folder)
  list(TRANSFORM ARGN PREPEND ${folder}/)
  add_library(${name} OBJECT ${ARGN})
  target_include_directories(${name} PRIVATE ${folder})
  target_compile_options(${name} PRIVATE -w -ffunction-sections -fdata-sections)
  target_sources(corvec_libraries INTERFACE $<TARGET_OBJECTS:${name}>)
endfunction()

set(modules ${PROJECT_SOURCE_DIR}/node_modules)
use_headers(NODE_API_INCLUDE node_api.h
            PATHS ${modules}/node-api-headers/include NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
use_headers(NODE_ADDON_API_INCLUDE napi.h
            PATHS ${modules}/node-addon-api NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
use_headers(EIGEN_INCLUDE Eigen/Core PATH_SUFFIXES eigen3)

if(HWY_SOURCE)
  set(sorts vqsort.cc vqsort_u64a.cc vqsort_128a.cc)
  list(TRANSFORM sorts PREPEND hwy/contrib/sort/)
  use_sources(highway ${HWY_SOURCE} hwy/aligned_allocator.cc hwy/per_target.cc hwy/targets.cc ${sorts})
  # For the same SIMD levels as corvec's kernels.
  target_compile_options(highway PRIVATE -include ${PROJECT_SOURCE_DIR}/native/runtime/simd.h)
  target_include_directories(corvec_libraries SYSTEM INTERFACE ${HWY_SOURCE})
  target_compile_definitions(highway PRIVATE HWY_STATIC_DEFINE)
  target_compile_definitions(corvec_libraries INTERFACE HWY_STATIC_DEFINE)
else()
  use_headers(HWY_INCLUDE hwy/highway.h)
  use_library(HWY_SORT_LIBRARY NAMES hwy_contrib)
  use_library(HWY_LIBRARY NAMES hwy)
endif()

if(METIS_SOURCE)
  include(cmake/metis.cmake)
else()
  use_headers(METIS_INCLUDE metis.h)
  use_library(METIS_LIBRARY NAMES metis)
endif()

if(BOOST_SOURCE)
  target_include_directories(corvec_libraries SYSTEM INTERFACE ${BOOST_SOURCE}/libs/math/include)
  target_compile_definitions(corvec_libraries INTERFACE BOOST_MATH_STANDALONE)
else()
  use_headers(BOOST_MATH_INCLUDE boost/math/special_functions/gamma.hpp)
endif()

if(WIN32)
  enable_language(C)
  set(DEFINITIONS ${modules}/node-api-headers/def/node_api.def)
  set(OUTPUT ${PROJECT_BINARY_DIR}/host-jumps.c)
  include(cmake/host-jumps.cmake)
  target_sources(corvec_libraries INTERFACE ${OUTPUT})
  target_compile_definitions(corvec_libraries INTERFACE NAPI_EXTERN= NOMINMAX WIN32_LEAN_AND_MEAN)
elseif(NOT CORVEC_ZIG)
  find_package(Threads REQUIRED)
  target_link_libraries(corvec_libraries INTERFACE Threads::Threads ${CMAKE_DL_LIBS})
endif()

target_compile_definitions(corvec_libraries INTERFACE
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_NO_EXTERNAL_BUFFERS_ALLOWED
  NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE)
