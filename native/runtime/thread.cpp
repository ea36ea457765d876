#include "runtime/thread.h"

#include "runtime/thread_count.h"

#ifdef _WIN32
#include <process.h>
#include <windows.h>

#include <atomic>
#else
#include <pthread.h>
#endif

namespace corvec::threads {
namespace {

// Threads get 128 kB on musl, 512 kB on macOS, and what the host's .exe says on Windows.
constexpr unsigned kStackBytes = 8U << 20;

#ifdef _WIN32

// Before Windows 11 a process stays within one group of 64 processors, unless it moves its threads.
void spread_over_groups(HANDLE thread) {
  static std::atomic<DWORD> started{0};
  const WORD groups = GetActiveProcessorGroupCount();
  if (groups < 2 || is_confined()) return;
  GROUP_AFFINITY place{};
  place.Group = static_cast<WORD>(++started % groups);
  place.Mask = ~KAFFINITY{0} >> (64 - GetActiveProcessorCount(place.Group));
  SetThreadGroupAffinity(thread, &place, nullptr);
}

struct SystemThread final : Thread {
  bool launch(const char* /*name*/, std::function<void()> work) {
    body = std::move(work);
    const auto enter = [](void* self) -> unsigned {
      static_cast<SystemThread*>(self)->body();
      return 0;
    };
    handle = reinterpret_cast<HANDLE>(_beginthreadex(nullptr, kStackBytes, enter, this,
                                                     STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr));
    if (handle != nullptr) spread_over_groups(handle);
    return handle != nullptr;
  }

  ~SystemThread() override {
    if (handle == nullptr) return;
    WaitForSingleObject(handle, INFINITE);
    CloseHandle(handle);
  }

  std::function<void()> body;
  HANDLE handle = nullptr;
};

#else

struct SystemThread final : Thread {
  bool launch([[maybe_unused]] const char* name, std::function<void()> work) {
    body = std::move(work);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, kStackBytes);
#ifdef __APPLE__
    // Lower classes are kept to the efficiency cores.
    pthread_attr_set_qos_class_np(&attributes, QOS_CLASS_USER_INITIATED, 0);
#endif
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
