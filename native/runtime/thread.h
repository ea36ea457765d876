#pragma once

#include <functional>
#include <memory>

namespace corvec::threads {

// A named thread whose stack is large enough for LAPACK, whatever the process's limit.
class Thread {
 public:
  // Null when the system has no thread to give.
  static std::unique_ptr<Thread> start(const char* name, std::function<void()> body);

  // Waits for the thread to end.
  virtual ~Thread() = default;
};

}  // namespace corvec::threads
