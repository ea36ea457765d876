#include "signal/channels.h"

#include "matrix/layout.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"

namespace corvec::signal {
namespace {

constexpr size_t kTaskSamples = 1 << 13;

void transpose(size_t rows, const AnyArray& from, const AnyArray& to) {
  from.visit_float([&]<class T>(std::span<T> all) {
    matrix::transpose(rows, all.size() / rows, all.data(), to.as<T>().data());
  });
}

}  // namespace

void for_each_channel(Channels channels, const AnyArray& x, const AnyArray& out,
                      const ChannelKernel& kernel) {
  if (channels.count == 1) return kernel(0, x, out);
  const size_t n = channels.length_in(x), m = channels.length_in(out);
  if (channels.by_column) {
    Buffer<std::byte> x_memory(x.bytes()), out_memory(out.bytes());
    const AnyArray rows{x_memory.data(), x.size, x.type};
    const AnyArray results{out_memory.data(), out.size, out.type};
    transpose(n, x, rows);
    for_each_channel({channels.count, false}, rows, results, kernel);
    return transpose(channels.count, results, out);
  }
  parallel_ranges(channels.count, 1 + kTaskSamples / (n + 32), [&](size_t begin, size_t end) {
    for (size_t c = begin; c < end; ++c) {
      jobs::stop_if_cancelled();
      kernel(c, x.slice(c * n, n), out.slice(c * m, m));
    }
  });
}

}  // namespace corvec::signal
