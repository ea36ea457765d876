#pragma once

#include "napi/call.h"
#include "stats/random.h"

namespace corvec::napi {

inline stats::Stream read_stream(Call& call) {
  const auto word = [&](const char* name) {
    return static_cast<uint32_t>(call.size(name, UINT32_MAX));
  };
  return {{word("key"), word("key")}, word("stream"), call.size("position", size_t{1} << 53)};
}

}  // namespace corvec::napi
