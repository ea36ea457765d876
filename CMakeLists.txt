# The one description of the native build. cmake-js, binding.gyp and the release build all drive it.
cmake_minimum_required(VERSION 3.20)
project(corvec LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CORVEC_ZIG)  # zig has a cache of its own
  set(CMAKE_CXX_COMPILER_LAUNCHER
      ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()

include(cmake/libraries.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS native/*.cpp)
list(FILTER sources EXCLUDE REGEX "/native/openmp/")
if(CORVEC_ZIG)
  set(CMAKE_CXX_CREATE_SHARED_MODULE "<CMAKE_CXX_COMPILER> -shared <LINK_FLAGS> -o <TARGET> <OBJECTS>")
endif()
add_library(corvec MODULE ${sources})
set_target_properties(corvec PROPERTIES PREFIX "" SUFFIX ".node" DEFINE_SYMBOL "")
target_include_directories(corvec PRIVATE native native/include)
target_link_libraries(corvec PRIVATE corvec_libraries)

# Without contraction, a*b + c rounds the same way on every CPU; kernels ask for FMA by name.
target_compile_options(corvec PRIVATE -Wall -Wextra -Wno-psabi -ffp-contract=off -fno-math-errno
                                      -ffunction-sections -fdata-sections)

option(CORVEC_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
if(CORVEC_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize=vptr -fno-sanitize-recover=all)
  target_compile_options(corvec PRIVATE ${sanitizers} -O1 -g1 -fno-omit-frame-pointer)
  target_link_options(corvec PRIVATE ${sanitizers})
elseif(UNIX AND NOT APPLE AND NOT CORVEC_ZIG)
  # libgcc_s, which Node loads itself, stays shared: its static form would need glibc 2.35.
  target_link_options(corvec PRIVATE -static-libstdc++)
endif()

if(APPLE)
  set_source_files_properties(native/runtime/private_new.cpp PROPERTIES
                              COMPILE_OPTIONS -fvisibility-global-new-delete=force-hidden)
  target_link_options(corvec PRIVATE LINKER:-undefined,dynamic_lookup LINKER:-dead_strip
    LINKER:-exported_symbols_list,${PROJECT_SOURCE_DIR}/cmake/exports.txt)
elseif(UNIX)
  target_link_options(corvec PRIVATE
    LINKER:-z,nodelete LINKER:--gc-sections LINKER:--as-needed
    LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
endif()

if(NOT CORVEC_ZIG)
  find_package(OpenMP QUIET COMPONENTS CXX)
endif()
if(OpenMP_CXX_FOUND)
  add_library(corvec-openmp SHARED native/openmp/team.cpp)
  target_include_directories(corvec-openmp PRIVATE native native/include)
  target_link_libraries(corvec-openmp PRIVATE OpenMP::OpenMP_CXX)
endif()

option(CORVEC_DEMO "Build only what npm start needs, for this machine's CPU" OFF)
if(CORVEC_DEMO)
  include(cmake/demo.cmake)
endif()

# Parsing the standard library takes a third to a half of a typical file's time. The ordinary build
# does not precompile it, so that ccache can share its objects between checkouts.
if(CORVEC_DEMO OR CORVEC_ZIG)
  foreach(header algorithm array atomic bit charconv cmath functional memory mutex numeric optional
                 span stdexcept string vector)
    target_precompile_headers(corvec PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:<${header}$<ANGLE-R>>")
  endforeach()
  set_source_files_properties(native/runtime/private_new.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
endif()
if(CORVEC_ZIG)
  # zig's cache may return a precompiled header that is older than this build folder.
  target_compile_options(corvec PRIVATE "SHELL:-Xclang -fno-pch-timestamp")
endif()
