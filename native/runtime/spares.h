#pragma once

#include <list>
#include <mutex>

namespace corvec {

// Workspaces for the tasks of a parallel loop: only as many are made as run at once.
template <class T>
class Spares {
 public:
  class Loan {
   public:
    Loan(Spares& owner, std::list<T> item) : owner_(owner), item_(std::move(item)) {}
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;

    ~Loan() {
      const std::lock_guard lock(owner_.mutex_);
      owner_.free_.splice(owner_.free_.begin(), item_);
    }

    T& operator*() { return item_.front(); }

   private:
    Spares& owner_;
    std::list<T> item_;
  };

  // `arguments` construct a new one if none is free.
  template <class... Arguments>
  Loan borrow(const Arguments&... arguments) {
    std::list<T> item;
    if (const std::lock_guard lock(mutex_); !free_.empty())
      item.splice(item.begin(), free_, free_.begin());
    if (item.empty()) item.emplace_back(arguments...);
    return {*this, std::move(item)};
  }

 private:
  std::mutex mutex_;
  std::list<T> free_;
};

}  // namespace corvec
