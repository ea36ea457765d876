#pragma once

#include <cstdint>
#include <span>

// What gzip and zip files need beside Node's zlib.
namespace corvec::io {

// Continues zip's checksum, which starts at 0.
uint32_t crc32(std::span<const uint8_t> bytes, uint32_t crc);

// How many bytes a gzip file unpacks to, found without unpacking it. The count stops where the
// data are damaged, and soon after it passes `limit`.
uint64_t gunzipped_size(std::span<const uint8_t> bytes, uint64_t limit);

}  // namespace corvec::io
