# Compiles METIS into the addon, with the few parts of GKlib that it calls. Its indices have 32 bits.
enable_language(C)

file(GLOB metis_files RELATIVE ${METIS_SOURCE} ${METIS_SOURCE}/libmetis/*.c)
list(FILTER metis_files EXCLUDE REGEX "frename|mesh")
foreach(name blas error mcore memory random sort timers util)
  list(APPEND metis_files GKlib/${name}.c)
endforeach()
use_sources(metis ${METIS_SOURCE} ${metis_files})

# GKlib.h includes these for parts that are left out. Windows lacks two, and one is under the LGPL.
set(blanks ${PROJECT_BINARY_DIR}/metis-blanks)
file(CONFIGURE OUTPUT ${blanks}/regex.h CONTENT "")
file(CONFIGURE OUTPUT ${blanks}/gk_getopt.h CONTENT "")
if(WIN32)
  file(CONFIGURE OUTPUT ${blanks}/sys/resource.h CONTENT "")
endif()

target_include_directories(metis PRIVATE ${CMAKE_CURRENT_LIST_DIR}/metis ${blanks}
                           ${METIS_SOURCE}/GKlib ${METIS_SOURCE}/include ${METIS_SOURCE}/libmetis)
target_compile_options(metis PRIVATE -std=gnu99 -fno-strict-aliasing -fvisibility=hidden)
# Its own generator: rand() differs between platforms, and has only 15 bits on Windows.
target_compile_definitions(metis PRIVATE NDEBUG NDEBUG2 USE_GKRAND)
target_include_directories(corvec_libraries SYSTEM INTERFACE ${METIS_SOURCE}/include)
