#include "napi/operation.h"
#include "runtime/handler.h"
#include "runtime/jobs.h"
#include "runtime/openmp.h"
#include "runtime/pages.h"
#include "runtime/pool.h"
#include "runtime/thread_count.h"

namespace corvec::napi {
namespace {

uint32_t read_count(Call& call) {
  return static_cast<uint32_t>(call.size("count", threads::kMaxThreads));
}

void init(Call& call) { pool::resize(read_count(call)); }

void limit(Call& call) { handler::limit_per_call(read_count(call)); }

void limit_queue(Call& call) {
  jobs::limit_queue(static_cast<uint32_t>(call.size("count", UINT32_MAX)));
}

void admit(Call& /*call*/) { jobs::admit(); }

uint32_t count(Call& /*call*/) { return pool::size(); }

uint32_t quota(Call& call) { return threads::cgroup_quota(call.text("root")); }

void close(Call& /*call*/) {
  jobs::close();
  pool::close();
  openmp::close();
  pages::release_spares();
}

auto stats(Call& /*call*/) {
  const pool::Stats loops = pool::stats();
  const jobs::Stats queue = jobs::stats();
  return std::tuple(loops.loops, queue.finished, queue.queued, queue.running,
                    loops.peak_concurrency, loops.threads + queue.threads,
                    std::string(handler::kind()));
}

template <corvec_thread_handler* (*kHandler)()>
napi_value get_handler(Call& call) {
  napi_value value = nullptr;
  check(corvec_handler_wrap(call.env(), kHandler(), &value));
  return value;
}

void set_handler(Call& call) {
  if (call.skip_undefined()) return handler::set(nullptr);
  corvec_thread_handler* other = nullptr;
  const corvec_handler_status status = corvec_handler_unwrap(call.env(), call.value(), &other);
  if (status == CORVEC_HANDLER_VERSION_MISMATCH) {
    fail("ERR_HANDLER_VERSION", "handler has version ", other->version, " and size ", other->size,
         ", but corvec needs version ", CORVEC_THREAD_HANDLER_VERSION, " and size ", sizeof *other);
  }
  if (status != CORVEC_HANDLER_OK || !other->retain || !other->release || !other->available ||
      !other->parallel_for) {
    fail("ERR_INVALID_TYPE",
         "handler must be a thread handler from corvec or another native module, or null");
  }
  handler::set(other);
}

const Export kExports[] = {immediate<init>("threadsInit"),
                           immediate<limit>("threadsLimit"),
                           immediate<limit_queue>("threadsLimitQueue"),
                           immediate<admit>("admitJob"),
                           immediate<count>("threadsCount"),
                           immediate<quota>("threadsQuota"),
                           immediate<close>("threadsClose"),
                           immediate<stats>("threadsStats"),
                           immediate<get_handler<handler::own>>("threadsHandler"),
                           immediate<get_handler<openmp::handler>>("threadsOpenmp"),
                           immediate<set_handler>("threadsSetHandler")};

}  // namespace
}  // namespace corvec::napi
