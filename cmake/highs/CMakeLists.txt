# The HiGHS of the released packages, from the source in HIGHS_SOURCE. HiGHS's own build takes
# several times as long, mostly for parsing the same headers, and for parts that corvec never calls.
cmake_minimum_required(VERSION 3.20)
project(highs LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 14)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_CXX_CREATE_SHARED_MODULE "<CMAKE_CXX_COMPILER> -shared <LINK_FLAGS> -o <TARGET> <OBJECTS>")
get_filename_component(corvec ${PROJECT_SOURCE_DIR}/../.. ABSOLUTE)

file(STRINGS ${HIGHS_SOURCE}/Version.txt parts REGEX "^HIGHS_")
foreach(part ${parts})
  string(REGEX MATCH "^HIGHS_(.*)=(.*)" part ${part})
  set(HIGHS_VERSION_${CMAKE_MATCH_1} ${CMAKE_MATCH_2})
endforeach()
set(FAST_BUILD ON)
set(CUPDLP_CPU ON)
set(HIGHS_HAVE_BUILTIN_CLZ ON)
configure_file(${HIGHS_SOURCE}/highs/HConfig.h.in HConfig.h)

# Compiles the files that match the patterns as one unit.
function(add_unit name language optimization)
  list(TRANSFORM ARGN PREPEND ${HIGHS_SOURCE}/highs/)
  file(GLOB files ${ARGN})
  list(TRANSFORM files REPLACE "(.+)" "#include \"\\1\"\n")
  string(JOIN "" text ${files})
  file(CONFIGURE OUTPUT ${name}.${language} CONTENT "${text}")
  target_sources(highs PRIVATE ${PROJECT_BINARY_DIR}/${name}.${language})
  set_source_files_properties(${PROJECT_BINARY_DIR}/${name}.${language} PROPERTIES
                              COMPILE_FLAGS "${optimization} -Xclang ${optimization}")
endfunction()

add_library(highs MODULE)
set_target_properties(highs PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(highs PRIVATE
  ${PROJECT_BINARY_DIR} ${HIGHS_SOURCE}/highs ${HIGHS_SOURCE}/extern)
target_compile_definitions(highs PRIVATE NDEBUG HIGHS_EXTRAS_VERSION="")
# A solve may be running while the process exits, so no static object is destroyed.
target_compile_options(highs PRIVATE -w -ffp-contract=off -fno-math-errno -ffunction-sections
                       -fdata-sections $<$<COMPILE_LANGUAGE:CXX>:-fno-c++-static-destructors>)

# The linker keeps the first copy of an inline function, so the optimised units come first.
add_unit(search cpp -O2 mip/*.cpp)
add_unit(presolve cpp -O2 presolve/HPresolve*.cpp presolve/Highs*.cpp presolve/PresolveComponent.cpp)
add_unit(simplex cpp -O2 simplex/*.cpp util/*.cpp parallel/*.cpp)
add_unit(ipx cpp -O2 ipm/ipx/*.cc)
add_unit(basiclu c -O2 ipm/basiclu/*.c)
add_unit(driver cpp -Os lp_data/*.cpp model/*.cpp io/HighsIO.cpp io/LoadOptions.cpp presolve/ICrashX.cpp
         test_kkt/*.cpp)
target_sources(highs PRIVATE entry_points.cpp)
set_source_files_properties(entry_points.cpp PROPERTIES COMPILE_FLAGS "-Os -Xclang -Os")

if(APPLE)
  target_sources(highs PRIVATE ${corvec}/native/runtime/private_new.cpp)
  set_source_files_properties(${corvec}/native/runtime/private_new.cpp PROPERTIES
                              COMPILE_OPTIONS "-std=c++20;-fvisibility-global-new-delete=force-hidden")
  target_link_options(highs PRIVATE LINKER:-dead_strip)
elseif(UNIX)
  target_link_options(highs PRIVATE LINKER:--gc-sections LINKER:--as-needed LINKER:-z,defs
                      LINKER:--version-script=${PROJECT_SOURCE_DIR}/exports.map)
endif()
