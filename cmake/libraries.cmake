# Finds what the addon builds against, and gathers it in the target corvec_libraries.
add_library(corvec_libraries INTERFACE)

function(use_headers variable header)
  find_path(${variable} ${header} REQUIRED ${ARGN})
  target_include_directories(corvec_libraries SYSTEM INTERFACE ${${variable}})
endfunction()

function(use_library variable)
  find_library(${variable} REQUIRED ${ARGN})
  target_link_libraries(corvec_libraries INTERFACE ${${variable}})
endfunction()

set(modules ${PROJECT_SOURCE_DIR}/node_modules)
use_headers(NODE_API_INCLUDE node_api.h
            PATHS ${modules}/node-api-headers/include NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
use_headers(NODE_ADDON_API_INCLUDE napi.h
            PATHS ${modules}/node-addon-api NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
use_headers(HWY_INCLUDE hwy/highway.h)
use_headers(EIGEN_INCLUDE Eigen/Core PATH_SUFFIXES eigen3)

use_library(HWY_SORT_LIBRARY NAMES hwy_contrib)
use_library(HWY_LIBRARY NAMES hwy)
use_library(SLEEF_LIBRARY NAMES sleef)

find_package(Threads REQUIRED)
target_link_libraries(corvec_libraries INTERFACE Threads::Threads ${CMAKE_DL_LIBS})
target_compile_definitions(corvec_libraries INTERFACE
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_NO_EXTERNAL_BUFFERS_ALLOWED
  NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE)
