#include "io/file.h"

#include <vector>

#include "runtime/parallel.h"

#ifndef _WIN32
#include <sys/stat.h>
#include <unistd.h>
#endif

namespace corvec::io {

#ifdef _WIN32
size_t read_in_parallel(int /*descriptor*/, double /*file_size*/, std::span<uint8_t> /*bytes*/) {
  return 0;
}
#else
size_t read_in_parallel(int descriptor, double file_size, std::span<uint8_t> bytes) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode) ||
      static_cast<double>(status.st_size) != file_size)
    return 0;
  const off_t start = lseek(descriptor, 0, SEEK_CUR);
  // Several huge pages each, so that two threads seldom wait for the same one to be cleared.
  const Blocks blocks(bytes.size(), size_t{1} << 23);
  std::vector<ssize_t> counts(blocks.count());
  parallel_for(blocks.count(), [&](size_t k) {
    const size_t first = blocks.begin(k);
    counts[k] = pread(descriptor, bytes.data() + first, blocks.end(k) - first,
                      start + static_cast<off_t>(first));
  });
  size_t done = 0;
  for (size_t k = 0; k < counts.size() && done == blocks.begin(k); ++k)
    done += std::max<ssize_t>(counts[k], 0);
  return lseek(descriptor, start + static_cast<off_t>(done), SEEK_SET) < 0 ? 0 : done;
}
#endif

}  // namespace corvec::io
