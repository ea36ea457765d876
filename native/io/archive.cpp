#include "io/archive.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace corvec::io {
namespace {

// Table k holds the checksum of a byte that k zeros follow.
constexpr auto kCrcTables = [] {
  std::array<std::array<uint32_t, 256>, 16> tables{};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    uint32_t crc = byte;
    for (auto& table : tables) {
      for (int k = 0; k < 8; ++k) crc = (crc >> 1) ^ ((crc & 1) != 0 ? 0xEDB88320 : 0);
      table[byte] = crc;
    }
  }
  return tables;
}();

struct Damaged {};

class Bits {
 public:
  explicit Bits(std::span<const uint8_t> bytes) : bytes_(bytes) {}

  // The next 32 bits, with zeros past the end.
  uint32_t peek() const {
    const size_t at = place_ / 8;
    if (at >= bytes_.size()) throw Damaged{};
    uint64_t word = 0;
    if (at + 8 <= bytes_.size()) {
      std::memcpy(&word, &bytes_[at], 8);
    } else {
      std::memcpy(&word, &bytes_[at], bytes_.size() - at);
    }
    return static_cast<uint32_t>(word >> (place_ % 8));
  }

  uint32_t take(unsigned count) {
    const uint32_t value = peek() & ((1U << count) - 1);
    place_ += count;
    return value;
  }

  void skip(uint64_t count) { place_ += count; }
  void align() { place_ = (place_ + 7) / 8 * 8; }

 private:
  std::span<const uint8_t> bytes_;
  uint64_t place_ = 0;
};

// A canonical Huffman code, as RFC 1951 defines it by the length of each symbol.
class Code {
 public:
  explicit Code(std::span<const uint8_t> lengths) {
    for (const uint8_t length : lengths) ++counts_[length];
    std::array<uint32_t, 16> places{};
    for (unsigned length = 2; length < 16; ++length) {
      firsts_[length] = (firsts_[length - 1] + counts_[length - 1]) << 1;
      places[length] = places_[length] = places_[length - 1] + counts_[length - 1];
    }
    for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
      const unsigned length = lengths[symbol];
      if (length == 0) continue;
      const uint32_t code = firsts_[length] + places[length] - places_[length];
      symbols_[places[length]++] = static_cast<uint16_t>(symbol);
      if (length > kShort) continue;
      uint32_t reversed = 0;
      for (unsigned k = 0; k < length; ++k) reversed = reversed << 1 | (code >> k & 1);
      for (; reversed < short_.size(); reversed += 1U << length)
        short_[reversed] = static_cast<uint16_t>(symbol << 4 | length);
    }
  }

  unsigned read(Bits& bits) const {
    const uint32_t next = bits.peek();
    if (const unsigned entry = short_[next % short_.size()])
      return bits.skip(entry & 15), entry >> 4;
    uint32_t code = 0;
    for (unsigned length = 1; length < 16; ++length) {
      code = code << 1 | (next >> (length - 1) & 1);
      if (const uint32_t rank = code - firsts_[length]; rank < counts_[length])
        return bits.skip(length), symbols_[places_[length] + rank];
    }
    throw Damaged{};
  }

 private:
  static constexpr unsigned kShort = 9;

  std::array<uint32_t, 16> counts_{}, firsts_{}, places_{};
  std::array<uint16_t, 288> symbols_{};
  std::array<uint16_t, 1U << kShort> short_{};  // symbol and length, by the next bits
};

struct Codes {
  Code literals;
  Code distances;
};

Codes fixed_codes() {
  std::array<uint8_t, 288 + 32> lengths{};
  for (size_t k = 0; k < lengths.size(); ++k)
    lengths[k] = k >= 288 ? 5 : (k < 144 || k >= 280 ? 8 : (k < 256 ? 9 : 7));
  return {Code(std::span(lengths).first(288)), Code(std::span(lengths).subspan(288))};
}

Codes read_codes(Bits& bits) {
  constexpr uint8_t kOrder[] = {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15};
  const size_t literals = 257 + bits.take(5);
  const size_t all = literals + 1 + bits.take(5);
  std::array<uint8_t, 19> header{};
  for (size_t k = 0, count = 4 + bits.take(4); k < count; ++k) header[kOrder[k]] = bits.take(3);
  const Code code(header);
  std::array<uint8_t, 288 + 32> lengths{};
  for (size_t k = 0; k < all;) {
    const unsigned symbol = code.read(bits);
    const size_t repeats =
        symbol < 16 ? 1 : (symbol == 18 ? 11 + bits.take(7) : 3 + bits.take(symbol - 14));
    if (k + repeats > all || (symbol == 16 && k == 0)) throw Damaged{};
    std::fill_n(&lengths[k], repeats, symbol < 16 ? symbol : (symbol == 16 ? lengths[k - 1] : 0));
    k += repeats;
  }
  return {Code(std::span(lengths).first(literals)),
          Code(std::span(lengths).subspan(literals, all - literals))};
}

void count_block(Bits& bits, const Codes& codes, uint64_t& size, uint64_t limit) {
  for (unsigned symbol = 0; size <= limit && (symbol = codes.literals.read(bits)) != 256;) {
    if (symbol < 256) {
      ++size;
      continue;
    }
    const unsigned rank = symbol - 257;
    if (rank < 8 || rank >= 28) {
      size += rank < 8 ? 3 + rank : 258;
    } else {
      size += 3 + ((4 + rank % 4) << (rank / 4 - 1)) + bits.take(rank / 4 - 1);
    }
    bits.skip(std::max(codes.distances.read(bits) / 2, 1U) - 1);
  }
}

void skip_header(Bits& bits) {
  if (bits.take(24) != 0x088B1F) throw Damaged{};
  const uint32_t flags = bits.take(8);
  bits.skip(48);
  if ((flags & 4) != 0) bits.skip(uint64_t{8} * bits.take(16));
  for (const uint32_t text : {8U, 16U}) {
    while ((flags & text) != 0 && bits.take(8) != 0) {
    }
  }
  if ((flags & 2) != 0) bits.skip(16);
}

}  // namespace

uint32_t crc32(std::span<const uint8_t> bytes, uint32_t crc) {
  crc = ~crc;
  for (; bytes.size() >= 16; bytes = bytes.subspan(16)) {
    uint32_t next = 0;
    for (size_t k = 4; k < 16; ++k) next ^= kCrcTables[15 - k][bytes[k]];
    for (size_t k = 0; k < 4; ++k) next ^= kCrcTables[15 - k][bytes[k] ^ (crc >> 8 * k & 255)];
    crc = next;
  }
  for (const uint8_t byte : bytes) crc = (crc >> 8) ^ kCrcTables[0][(crc ^ byte) & 255];
  return ~crc;
}

uint64_t gunzipped_size(std::span<const uint8_t> bytes, uint64_t limit) {
  const Codes fixed = fixed_codes();
  Bits bits(bytes);
  uint64_t size = 0;
  try {
    while (size <= limit) {
      skip_header(bits);
      for (bool is_last = false; !is_last && size <= limit;) {
        is_last = bits.take(1) != 0;
        const uint32_t kind = bits.take(2);
        if (kind == 3) return size;
        if (kind == 1) count_block(bits, fixed, size, limit);
        if (kind == 2) count_block(bits, read_codes(bits), size, limit);
        if (kind != 0) continue;
        bits.align();
        const uint64_t length = bits.take(16);
        bits.skip(16 + 8 * length);
        size += length;
      }
      bits.align();
      bits.skip(64);
    }
  } catch (const Damaged&) {
    // The end of the file comes here too. zlib says what is wrong, if anything is.
    return size;
  }
  return size;
}

}  // namespace corvec::io
