// The C++ library that is linked into a macOS binary would export these as weak symbols, which the
// loader merges across the whole process. Ours take their place, and stay inside.
#ifdef __APPLE__

#include <algorithm>
#include <cstdlib>
#include <new>

namespace {

void* try_new(std::size_t bytes, std::align_val_t alignment = std::align_val_t{16}) noexcept {
  void* data = nullptr;
  const std::size_t unit = std::max(static_cast<std::size_t>(alignment), sizeof(void*));
  return posix_memalign(&data, unit, std::max<std::size_t>(bytes, 1)) == 0 ? data : nullptr;
}

void* required(void* data) { return data != nullptr ? data : throw std::bad_alloc(); }

}  // namespace

// clang-format off
#define CORVEC_OPERATORS(NEW, DELETE)                                                                                                \
  void* operator NEW(std::size_t n) { return required(try_new(n)); }                                                                 \
  void* operator NEW(std::size_t n, std::align_val_t a) { return required(try_new(n, a)); }                                          \
  void* operator NEW(std::size_t n, const std::nothrow_t&) noexcept { return try_new(n); }                                           \
  void* operator NEW(std::size_t n, std::align_val_t a, const std::nothrow_t&) noexcept { return try_new(n, a); }                    \
  void operator DELETE(void* p) noexcept { std::free(p); }                                                                           \
  void operator DELETE(void* p, std::size_t) noexcept { std::free(p); }                                                              \
  void operator DELETE(void* p, std::align_val_t) noexcept { std::free(p); }                                                         \
  void operator DELETE(void* p, std::size_t, std::align_val_t) noexcept { std::free(p); }                                            \
  void operator DELETE(void* p, const std::nothrow_t&) noexcept { std::free(p); }                                                    \
  void operator DELETE(void* p, std::align_val_t, const std::nothrow_t&) noexcept { std::free(p); }
// clang-format on
CORVEC_OPERATORS(new, delete)
CORVEC_OPERATORS(new[], delete[])

#endif
