#pragma once

#include <memory>
#include <mutex>

#include "runtime/error.h"

namespace corvec::napi {

// Native state that changes. A job may hold it while JavaScript calls again, which is refused.
template <class T>
class Exclusive {
 public:
  Exclusive(std::unique_ptr<T> state, std::size_t weight)
      : state_(std::move(state)), bytes_(weight) {}

  template <class Use>
  auto use(const Use& work) {
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock) fail("ERR_STATE", "the solver is busy with another call");
    return work(*state_);
  }

  std::size_t bytes() const { return bytes_; }

 private:
  std::mutex mutex_;
  std::unique_ptr<T> state_;
  std::size_t bytes_;
};

}  // namespace corvec::napi
