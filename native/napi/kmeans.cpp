#include "stats/kmeans/kmeans.h"

#include <optional>

#include "napi/operation.h"
#include "napi/stream.h"

namespace corvec::napi {
namespace {

auto k_means(Call& call) {
  const size_t n = call.size("rows"), d = call.size("cols"),
               k = call.size("k", std::min(n, stats::kMaxClusters));
  const AnyArray data = call.floats("data", Access::in, n * d);
  const AnyArray start =
      call.skip_undefined() ? AnyArray{} : call.array("start", Access::in, data.type, k * d);
  const stats::Stream stream = read_stream(call);
  const size_t runs = call.size("restarts", 1 << 16);
  const stats::Stopping stopping{call.number("tolerance"), call.size("maxIterations")};
  if (k * d == 0 || runs == 0) fail("ERR_EMPTY", "there must be a cluster, a column and a run");
  const AnyArray centers = call.array("centers", Access::out, data.type, k * d);
  const auto labels = call.out<int32_t>("labels", n);
  call.expect(20.0 * runs * n * k * (d + 8));
  return [=] {
    return data.visit_float([&]<class T>(std::span<T> all) {
      const stats::Points<T> rows{n, d, all.data()}, given{k, d, start.as<T>().data()};
      stats::require_clusterable(rows, "data");
      if (start.size > 0) stats::require_clusterable(given, "start");
      std::optional<stats::Clustering<T>> best;
      for (stats::Stream own = stream; own.position < stream.position + runs; ++own.position) {
        auto seeds = start.size == 0 ? stats::seed_centers(rows, k, own)
                                     : Buffer<T>(given.data, given.row(k));
        auto found = stats::improve_centers(rows, std::move(seeds), stopping);
        if (!best || found.inertia < best->inertia) best = std::move(found);
      }
      std::ranges::copy(best->centers, centers.as<T>().begin());
      std::ranges::copy(best->labels, labels.begin());
      return std::tuple(best->inertia, best->iterations, best->converged);
    });
  };
}

const Export kExports[] = {operation<k_means>("kMeans")};

}  // namespace
}  // namespace corvec::napi
