#include "runtime/thread_count.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <thread>

#ifdef __linux__
#include <sched.h>
#endif

namespace corvec::threads {
namespace {

std::string read_small_file(const std::string& path) {
  std::FILE* file = std::fopen(path.c_str(), "r");
  if (file == nullptr) return "";
  std::string text(8192, '\0');
  text.resize(std::fread(text.data(), 1, text.size(), file));
  std::fclose(file);
  return text;
}

// In cores. Version 2 keeps "quota period" in one file, version 1 in two; "max" and -1 mean none.
double quota_in(const std::string& folder) {
  std::string text = read_small_file(folder + "/cpu.max");
  if (text.empty()) {
    text = read_small_file(folder + "/cpu.cfs_quota_us") + " " +
           read_small_file(folder + "/cpu.cfs_period_us");
  }
  char* rest = nullptr;
  const double quota = std::strtod(text.c_str(), &rest);
  const double period = std::strtod(rest, nullptr);
  return quota > 0 && period > 0 ? quota / period : INFINITY;
}

double quota_with_ancestors(const std::string& mount, std::string group) {
  double cores = quota_in(mount);
  for (; group.size() > 1 && group[0] == '/'; group.resize(group.rfind('/'))) {
    cores = std::min(cores, quota_in(mount + group));
  }
  return cores;
}

uint32_t count_in_variable(const char* name) {
  const char* text = std::getenv(name);
  if (text == nullptr) return 0;
  char* rest = nullptr;
  const long count = std::strtol(text, &rest, 10);
  // OMP_NUM_THREADS may list one count for each level of nesting.
  if (*rest != '\0' && *rest != ',') return 0;
  return static_cast<uint32_t>(std::clamp<long>(count, 0, kMaxThreads));
}

uint32_t allowed_cores() {
#ifdef __linux__
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof mask, &mask) == 0) return CPU_COUNT(&mask);
#endif
  return std::thread::hardware_concurrency();
}

}  // namespace

uint32_t cgroup_quota(const std::string& root) {
  const std::string lines = read_small_file(root + "/proc/self/cgroup");
  double cores = INFINITY;
  // Each line is "id:controllers:path", with no controllers in version 2.
  for (size_t start = 0, end = 0; (end = lines.find('\n', start)) != lines.npos; start = end + 1) {
    const size_t first = lines.find(':', start);
    const size_t second = lines.find(':', first + 1);
    if (first >= end || second >= end) continue;
    const std::string controllers = lines.substr(first + 1, second - first - 1);
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == lines.npos) continue;
    const std::string mount =
        root + (controllers.empty() ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu");
    cores =
        std::min(cores, quota_with_ancestors(mount, lines.substr(second + 1, end - second - 1)));
  }
  return cores < kMaxThreads ? static_cast<uint32_t>(std::ceil(cores)) : 0;
}

uint32_t default_count() {
  for (const char* name : {"CORVEC_NUM_THREADS", "OMP_NUM_THREADS"}) {
    if (const uint32_t count = count_in_variable(name)) return count;
  }
  const uint32_t quota = cgroup_quota("");
  return std::clamp<uint32_t>(allowed_cores(), 1, quota != 0 ? quota : kMaxThreads);
}

}  // namespace corvec::threads
