// With LD_PRELOAD, the process sees a host of 96 cores.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <sched.h>
#include <unistd.h>

enum { kCores = 96 };

long sysconf(int name) {
  if (name == _SC_NPROCESSORS_CONF || name == _SC_NPROCESSORS_ONLN) return kCores;
  return ((long (*)(int))dlsym(RTLD_NEXT, "sysconf"))(name);
}

// A thread that has set a mask of its own sees that one.
static _Thread_local int is_confined;

int sched_setaffinity(pid_t pid, size_t size, const cpu_set_t* mask) {
  is_confined = CPU_COUNT_S(size, mask) < kCores;
  return pid;
}

int sched_getaffinity(pid_t pid, size_t size, cpu_set_t* mask) {
  CPU_ZERO_S(size, mask);
  for (int core = 0; core < (is_confined ? 1 : kCores); ++core) CPU_SET_S(core, size, mask);
  return pid;
}
