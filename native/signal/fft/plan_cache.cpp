#include "signal/fft/plan_cache.h"

#include <list>
#include <mutex>

namespace corvec::signal {
namespace {

constexpr std::size_t kMaxPlans = 64;
// Enough for a prime length of a million, whose plan is the largest for its size.
constexpr std::size_t kMaxBytes = std::size_t{64} << 20;

struct Entry {
  const std::type_info* type;
  std::size_t n;
  std::shared_ptr<const void> plan;
  std::size_t bytes;
};

struct Cache {
  std::mutex mutex;
  std::list<Entry> entries;  // the latest first
  std::size_t bytes = 0;
};

Cache& cache() {
  static auto* const instance = new Cache;
  return *instance;
}

}  // namespace

std::shared_ptr<const void> find_plan(const std::type_info& type, std::size_t n) {
  auto& [mutex, entries, bytes] = cache();
  const std::lock_guard lock(mutex);
  for (auto entry = entries.begin(); entry != entries.end(); ++entry) {
    if (entry->n != n || *entry->type != type) continue;
    entries.splice(entries.begin(), entries, entry);
    return entry->plan;
  }
  return nullptr;
}

void keep_plan(const std::type_info& type, std::size_t n, std::shared_ptr<const void> plan,
               std::size_t bytes) {
  if (bytes > kMaxBytes) return;
  auto& [mutex, entries, total] = cache();
  const std::lock_guard lock(mutex);
  entries.push_front({&type, n, std::move(plan), bytes});
  for (total += bytes; total > kMaxBytes || entries.size() > kMaxPlans; entries.pop_back())
    total -= entries.back().bytes;
}

}  // namespace corvec::signal
