#include "runtime/blas/open.h"

#include <cstdlib>
#include <vector>

#if defined(_WIN32)
#include <windows.h>
#elif defined(__linux__)
#include <dlfcn.h>
#include <sched.h>
#include <unistd.h>
#endif
#ifdef __GLIBC__
#include <gnu/libc-version.h>

#include <cstring>
#endif

namespace corvec::blas {

#ifdef __linux__

// OpenBLAS takes no more threads than the loading thread has cores, which no other thread can see.
system::Library open_quietly(const std::string& path) {
  cpu_set_t before[16], one[16] = {};
  const int core = sched_getcpu();
  if (core < 0 || sched_getaffinity(0, sizeof before, before) != 0)
    return system::Library::open(path);
  CPU_SET_S(core, sizeof one, one);
  sched_setaffinity(0, sizeof one, one);
  system::Library library = system::Library::open(path);
  sched_setaffinity(0, sizeof before, before);
  return library;
}

#else

system::Library open_quietly(const std::string& path) {
  const char* name = "OPENBLAS_NUM_THREADS";
  const auto set = [name](const std::string& value) {
#ifdef _WIN32
    SetEnvironmentVariableA(name, value.empty() ? nullptr : value.c_str());
#else
    value.empty() ? unsetenv(name) : setenv(name, value.c_str(), 1);
#endif
  };
  const std::string before = system::variable(name);
  set("1");
  system::Library library = system::Library::open(path);
  set(before);
  return library;
}

#endif

#ifdef __GLIBC__

system::Library open_apart(const std::string& path, const std::string& kernel) {
  // Before 2.34, a second libpthread would take over the first one's signals.
  if (strverscmp(gnu_get_libc_version(), "2.34") < 0) return {};
  system::Library libc{dlmopen(LM_ID_NEWLM, "libc.so.6", RTLD_LAZY)};
  if (!libc) return {};
  Lmid_t space = 0;
  auto*** environment = static_cast<const char***>(libc.find("environ"));
  system::Library library;
  if (environment != nullptr && dlinfo(libc.handle, RTLD_DI_LMID, &space) == 0) {
    // That libc reads these for as long as it is loaded, which is for good unless this fails.
    auto& settings = *new std::vector<const char*>{"OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1"};
    const auto pass = [&](const std::string& name, const std::string& value) {
      if (!value.empty()) settings.push_back(strdup((name + "=" + value).c_str()));
    };
    pass("OPENBLAS_CORETYPE", kernel);
    pass("OPENBLAS_L2_SIZE", system::variable("OPENBLAS_L2_SIZE"));
    settings.push_back(nullptr);
    *environment = settings.data();
    library.handle = dlmopen(space, path.c_str(), RTLD_LAZY);
  }
  libc.close();
  return library;
}

#else

system::Library open_apart(const std::string& /*path*/, const std::string& /*kernel*/) {
  return {};
}

#endif

}  // namespace corvec::blas
