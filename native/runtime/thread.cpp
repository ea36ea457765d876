#include "runtime/thread.h"

#ifdef _WIN32
#include <system_error>
#include <thread>
#else
#include <pthread.h>
#endif

namespace corvec::threads {
namespace {

#ifdef _WIN32

struct SystemThread final : Thread {
  bool launch(const char* /*name*/, std::function<void()> body) try {
    thread = std::jthread(std::move(body));
    return true;
  } catch (const std::system_error&) {
    return false;
  }

  std::jthread thread;
};

#else

struct SystemThread final : Thread {
  // OpenBLAS's parallel LU takes about 500 kB for each level of recursion.
  static constexpr size_t kStackBytes = size_t{16} << 20;

  bool launch([[maybe_unused]] const char* name, std::function<void()> work) {
    body = std::move(work);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, kStackBytes);
    const auto enter = [](void* self) -> void* {
      static_cast<SystemThread*>(self)->body();
      return nullptr;
    };
    started = pthread_create(&id, &attributes, enter, this) == 0;
    pthread_attr_destroy(&attributes);
#ifdef __linux__
    if (started) pthread_setname_np(id, name);
#endif
    return started;
  }

  ~SystemThread() override {
    if (started) pthread_join(id, nullptr);
  }

  std::function<void()> body;
  pthread_t id{};
  bool started = false;
};

#endif

}  // namespace

std::unique_ptr<Thread> Thread::start(const char* name, std::function<void()> body) {
  auto thread = std::make_unique<SystemThread>();
  if (!thread->launch(name, std::move(body))) return nullptr;
  return thread;
}

}  // namespace corvec::threads
