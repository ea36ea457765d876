#include "stats/scatter.h"

#include <algorithm>
#include <cmath>

#include "matrix/layout.h"
#include "runtime/blas/routines.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "stats/column_kernels.h"
#include "vector/compensated.h"

namespace corvec::stats {
namespace {

using vector::Compensated;

// The entries that repay a task, which also fit the second-level cache beside BLAS's copy of them.
constexpr size_t kBlockEntries = 32768;

// Short rows are taken several at a time, as one line of at least this length, so that the loops
// along them vectorise.
constexpr size_t kLeastLine = 64;

// One value for each column, repeated to fill a line.
Buffer<double> line_of(const double* row, size_t cols) {
  Buffer<double> line;
  line.reserve(kLeastLine + cols);
  while (line.size() < kLeastLine) line.insert(line.end(), row, row + cols);
  return line;
}

// Deviations are taken from the first row before the mean, so a constant column gives exact zeros.
struct Table {
  size_t rows;
  size_t cols;
  const double* data;
  Buffer<double> origin = line_of(data, cols);

  std::span<const double> slice(size_t begin, size_t end) const {
    return {data + begin * cols, data + end * cols};
  }
};

struct Summary {
  explicit Summary(size_t width = 0) : highs(width, 0.0), lows(width, 0.0), sizes(width, 0.0) {}

  Buffer<double> highs;
  Buffer<double> lows;
  Buffer<double> sizes;
};

// Each column's mean deviation from the first row, and its largest magnitude.
void summarize(const Table& table, double* offsets, double* sizes) {
  constexpr size_t kLeastRows = 64;  // fewer rows would not repay a part's summary
  const size_t cols = table.cols, width = table.origin.size();
  const Blocks blocks(table.rows, std::max(kLeastRows, kBlockEntries / cols));
  std::vector<Summary> parts(blocks.count());
  parallel_for(blocks.count(), [&](size_t k) {
    Summary& part = parts[k] = Summary(width);
    add_lines(table.slice(blocks.begin(k), blocks.end(k)), table.origin,
              {part.highs.data(), part.lows.data(), part.sizes.data()});
  });
  for (size_t j = 0; j < cols; ++j) {
    Compensated sum;
    sizes[j] = 0;
    for (const Summary& part : parts) {
      for (size_t k = j; k < width; k += cols) {
        sum = sum + Compensated{part.highs[k], part.lows[k]};
        sizes[j] = std::max(sizes[j], part.sizes[k]);
      }
    }
    offsets[j] = sum.value() / static_cast<double>(table.rows);
  }
}

// The lower triangle of the products of the rows [begin, end), `block` rows at a time.
Buffer<double> products(const Table& table, const Buffer<double>& offsets, size_t begin, size_t end,
                        size_t block) {
  const size_t cols = table.cols;
  Buffer<double> centered(std::min(block, end - begin) * cols), sums(cols * cols, 0.0);
  for (size_t first = begin; first < end; first += block) {
    const size_t count = std::min(block, end - first);
    parallel_ranges(count, kBlockEntries / cols + 1, [&](size_t from, size_t to) {
      center_lines(table.slice(first + from, first + to), table.origin, offsets.data(),
                   &centered[from * cols]);
    });
    blas::syrk(cols, count, 1, {centered.data(), cols}, 1, {sums.data(), cols});
  }
  return sums;
}

// In a tall table each task centres its own rows and multiplies them while they are in its cache.
// Otherwise the threads share each product.
Buffer<double> all_products(const Table& table, const Buffer<double>& offsets) {
  constexpr size_t kLeastDepth = 256;   // of a product that runs at full speed
  constexpr size_t kRowsPerColumn = 4;  // keeps the tasks' sums small beside the data
  constexpr size_t kMostTasksPerThread = 4;
  const size_t block = std::max(kLeastDepth, kBlockEntries / table.cols),
               threads = available_threads();
  const size_t least_rows = std::max(block, kRowsPerColumn * table.cols);
  const size_t tasks = threads * std::min(table.rows / least_rows / threads, kMostTasksPerThread);
  if (tasks == 0) return products(table, offsets, 0, table.rows, 4 * block);
  std::vector<Buffer<double>> parts(tasks);
  parallel_for(tasks, [&](size_t k) {
    parts[k] =
        products(table, offsets, table.rows * k / tasks, table.rows * (k + 1) / tasks, block);
  });
  parallel_ranges(parts[0].size(), kBlockEntries / tasks + 1, [&](size_t begin, size_t end) {
    for (size_t k = 1; k < parts.size(); ++k) {
      for (size_t i = begin; i < end; ++i) parts[0][i] += parts[k][i];
    }
  });
  return std::move(parts[0]);
}

}  // namespace

void scatter(size_t rows, size_t cols, const double* data, double* mean, double* scales,
             double* packed) {
  if (cols == 0) return;
  Table table{rows, cols, data};
  Buffer<double> sizes(cols), scaled;
  summarize(table, mean, sizes.data());
  for (size_t j = 0; j < cols; ++j)
    scales[j] = sizes[j] > 1e-100 && sizes[j] < 1e100 ? 1 : matrix::unit_scale(sizes[j]);
  if (std::any_of(scales, scales + cols, [](double scale) { return scale != 1; })) {
    scaled.resize(rows * cols);
    for (size_t i = 0; i < scaled.size(); i += cols)
      std::transform(scales, scales + cols, data + i, &scaled[i], std::multiplies());
    table = {rows, cols, scaled.data()};
    summarize(table, mean, sizes.data());
  }
  matrix::pack(cols, all_products(table, line_of(mean, cols)).data(), packed);
  for (size_t j = 0; j < cols; ++j) mean[j] = (mean[j] + table.origin[j]) / scales[j];
}

}  // namespace corvec::stats
