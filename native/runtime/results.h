#pragma once

#include <cstddef>

// The memory of results, which V8 allocates with the host's malloc.
namespace corvec::results {

// Takes note of a new result, before anything is written to it.
void prepare(void* data, std::size_t bytes);

// Whether this is the thread's latest result, and has not been asked about before. V8 frees dead
// results in batches of 32 MB, so a new one's memory has left the caches. This is only a hint.
bool is_fresh(const void* data) noexcept;

}  // namespace corvec::results
