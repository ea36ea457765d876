#pragma once

#include <functional>

#include "runtime/array.h"

namespace corvec::signal {

// How signals of one length share an array: as the rows of a matrix, or as its columns. One signal
// may have any type, and several are float or double.
struct Channels {
  size_t count;
  bool by_column;

  size_t length_in(const AnyArray& array) const { return array.size / count; }
};

using ChannelKernel = std::function<void(size_t channel, const AnyArray& x, const AnyArray& out)>;

// Hands each channel of x and of `out` to the kernel as a vector, on all threads. `out` may be x if
// the kernel allows that.
void for_each_channel(Channels channels, const AnyArray& x, const AnyArray& out,
                      const ChannelKernel& kernel);

}  // namespace corvec::signal
