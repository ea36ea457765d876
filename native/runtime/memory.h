#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace corvec {

// 64-byte aligned memory. Throws a coded Error when there is not enough.
void* allocate(std::size_t bytes);
void deallocate(void* data, std::size_t bytes) noexcept;

// Refuses work that the machine or its container cannot hold, before the system would kill it.
void require_memory(double bytes, const char* what);
void set_memory_limit(double bytes);

// Asks for huge pages: faulting in a large fresh array page by page costs more than filling it.
void advise_huge_pages(void* data, std::size_t bytes) noexcept;

template <class T>
struct Allocator {
  using value_type = T;

  Allocator() = default;
  template <class U>
  Allocator(const Allocator<U>& /*other*/) {}

  T* allocate(std::size_t n) { return static_cast<T*>(corvec::allocate(n * sizeof(T))); }
  void deallocate(T* data, std::size_t n) { corvec::deallocate(data, n * sizeof(T)); }
  bool operator==(const Allocator&) const = default;

  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
};

// Scratch and result memory. Buffer<double>(n) is uninitialised; Buffer<double>(n, 0.0) is zeroed.
template <class T>
using Buffer = std::vector<T, Allocator<T>>;

// Uninitialised scratch memory that stays on the stack up to kInline elements.
template <class T, std::size_t kInline>
class Scratch {
 public:
  explicit Scratch(std::size_t n) : many_(n > kInline ? n : 0) {}

  T* data() { return many_.empty() ? few_ : many_.data(); }
  T& operator[](std::size_t i) { return data()[i]; }

 private:
  Buffer<T> many_;
  T few_[kInline];
};

}  // namespace corvec
