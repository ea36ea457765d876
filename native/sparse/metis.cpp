// Of METIS's entry points, the one used here is alone in leaving the signal handlers as they are.
// The others take over SIGTERM and SIGABRT for the whole process, and longjmp from them.
#include <metis.h>

#include <mutex>
#include <type_traits>

#include "runtime/jobs.h"
#include "sparse/separator.h"

namespace corvec::sparse {
namespace {

static_assert(std::is_same_v<idx_t, Index>, "METIS must be built with 32-bit indices");

// More than METIS needs for each vertex and each end of an edge, over all its coarser graphs.
constexpr size_t kBytesPerEntry = 96;

// METIS seeds and draws from one generator for all threads, so calls take turns.
std::mutex& turn = *new std::mutex;

}  // namespace

Cut cut_by_metis(const Graph& graph) {
  Index n = graph.size(), size = 0;
  Buffer<Index> sides(n);
  idx_t options[METIS_NOPTIONS];
  METIS_SetDefaultOptions(options);
  options[METIS_OPTION_SEED] = 1;
  {
    const std::lock_guard lock(turn);
    jobs::stop_if_cancelled();
    // METIS would abort the process if it ran out of memory, where this throws.
    (void)Buffer<char>(kBytesPerEntry * (graph.neighbors.size() + n));
    if (METIS_ComputeVertexSeparator(&n, const_cast<Index*>(graph.starts.data()),
                                     const_cast<Index*>(graph.neighbors.data()), nullptr, options,
                                     &size, sides.data()) != METIS_OK)
      return {};
  }
  Cut cut{Buffer<Side>(n)};
  for (Index v = 0; v < n; ++v) ++cut.sizes[cut.sides[v] = static_cast<Side>(sides[v])];
  return cut;
}

}  // namespace corvec::sparse
