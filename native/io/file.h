#pragma once

#include <cstdint>
#include <span>

namespace corvec::io {

// Reads on from an open file on all threads, and returns how many bytes came. That is 0 on Windows,
// and unless the descriptor is a regular file of `file_size` bytes: a patched fs has its own
// numbers. It reports no error; the caller's next read does.
size_t read_in_parallel(int descriptor, double file_size, std::span<uint8_t> bytes);

}  // namespace corvec::io
