// The part of the OpenMP runtime that OpenBLAS uses, served by corvec's thread handler in place of
// libgomp. These symbols bind inside the addon and are not exported.
#ifdef CORVEC_HOSTS_OPENMP

#include <chrono>
#include <thread>

#include "runtime/blas.h"
#include "runtime/handler.h"

namespace {

struct Region {
  void (*body)(void*);
  void* data;
  uint32_t size;
};

struct Member {
  int number = 0;
  int team_size = 0;  // 0 outside a region
};

thread_local Member member;

void run_member(void* context, size_t index) {
  const auto& region = *static_cast<const Region*>(context);
  const Member outer = member;
  member = {static_cast<int>(index), static_cast<int>(region.size)};
  region.body(region.data);
  member = outer;
}

}  // namespace

extern "C" {

int omp_get_max_threads() { return static_cast<int>(corvec::blas::Lease::threads()); }
int omp_get_num_threads() { return std::max(member.team_size, 1); }
int omp_get_thread_num() { return member.number; }
int omp_in_parallel() { return member.team_size != 0; }
int omp_get_num_places() { return 0; }
void omp_set_num_threads(int /*count*/) {}  // the lease decides

void GOMP_parallel(void (*body)(void*), void* data, unsigned size, unsigned /*flags*/) {
  Region region{body, data, size != 0 ? size : corvec::blas::Lease::threads()};
  if (region.size == 1) return run_member(&region, 0);
  // The lease started the threads. If they were closed since and the system has none to spare,
  // waiting is all that is left: OpenBLAS has split the work and cannot take an error.
  while (!corvec::handler::run_team(region.size, run_member, &region)) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // extern "C"

#endif
