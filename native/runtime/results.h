#pragma once

#include <cstddef>

// The memory of results, which V8 allocates with the host's malloc.
namespace corvec::results {

// Takes note of a new result, before anything is written to it.
void prepare(void* data, std::size_t bytes);

// Whether to write this many bytes of an array past the caches. It is true once for each byte of
// the thread's latest result, unless they are few. V8 frees dead results in batches of 32 MB, so a
// new one's memory has left the caches, and an ordinary store would first have to read it back.
bool should_stream(const void* data, std::size_t bytes) noexcept;

// Copies pieces of a result for one thread, with streaming stores if that was advised.
class Writer {
 public:
  explicit Writer(bool streams) : streams_(streams) {}
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  ~Writer();  // makes the stores visible to other threads

  void copy(void* to, const void* from, std::size_t bytes) const;

 private:
  bool streams_;
};

}  // namespace corvec::results
