#pragma once

#include <string>

#include "runtime/system.h"

// OpenBLAS fixes its thread count and its kernel while it is being loaded, for all its users in the
// process. These load it with one thread, unseen by those users and by child processes.
namespace corvec::blas {

// Whether open_quietly sets a variable for a moment. The thread that starts child processes must
// then be the one to call it.
#ifdef __linux__
inline constexpr bool kOpeningShows = false;
#else
inline constexpr bool kOpeningShows = true;
#endif

// For a file that nobody else loads, or where open_apart is not to be had.
system::Library open_quietly(const std::string& path);

// A second instance of the library and of all that it needs, with an environment of its own.
// `kernel`, unless empty, overrides OpenBLAS's choice. It needs glibc 2.34, and is false otherwise.
system::Library open_apart(const std::string& path, const std::string& kernel);

}  // namespace corvec::blas
