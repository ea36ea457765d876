#include "vector/sequence.h"

#include <functional>

#include "runtime/parallel.h"
#include "vector/compensated.h"

namespace corvec::vector {
namespace {

constexpr size_t kGrain = 32768;

double area(const Grid& grid, size_t i, double left, double right) {
  return (grid.x.empty() ? grid.step : grid.x[i] - grid.x[i - 1]) * (0.5 * left + 0.5 * right);
}

// out[i] = the sum of term(j, x[j - 1], x[j]) for j up to i. Blocks are summed first, so that each
// can then run on its own; the compensation keeps the seams from showing.
template <class T, class Term>
void scan(std::span<T> x, std::span<T> out, const Term& term) {
  const Blocks blocks(x.size(), 2 * kGrain);
  std::array<Compensated, Blocks::kMaxCount> offsets;
  std::array<T, Blocks::kMaxCount> before;  // saved, because `out` may be `x`
  const auto run = [&](size_t block, Compensated total, auto&& emit) {
    T previous = before[block];
    for (size_t i = blocks.begin(block), end = blocks.end(block); i < end; ++i) {
      const T value = x[i];
      total.add(term(i, previous, value));
      previous = value;
      emit(i, total);
    }
    return total;
  };
  for (size_t block = 0; block < blocks.count(); ++block) {
    before[block] = block == 0 ? 0 : x[blocks.begin(block) - 1];
  }
  parallel_for(blocks.count() - 1, [&](size_t block) {
    offsets[block + 1] = run(block, {}, [](size_t, Compensated) {});
  });
  for (size_t block = 1; block < blocks.count(); ++block)
    offsets[block] = offsets[block - 1] + offsets[block];
  parallel_for(blocks.count(), [&](size_t block) {
    run(block, offsets[block],
        [&](size_t i, Compensated total) { out[i] = static_cast<T>(total.value()); });
  });
}

}  // namespace

void cumulative_sum(const AnyArray& x, const AnyArray& out) {
  x.visit_float([&]<class T>(std::span<T> values) {
    scan(values, out.as<T>(), [](size_t, double, double value) { return value; });
  });
}

void cumulative_product(const AnyArray& x, const AnyArray& out) {
  x.visit_float([&]<class T>(std::span<T> values) {
    double product = 1;
    for (size_t i = 0; i < values.size(); ++i)
      out.as<T>()[i] = static_cast<T>(product *= values[i]);
  });
}

void running_integral(const AnyArray& y, const Grid& grid, const AnyArray& out) {
  y.visit_float([&]<class T>(std::span<T> values) {
    scan(values, out.as<T>(), [&](size_t i, double left, double right) {
      return i == 0 ? 0 : area(grid, i, left, right);
    });
  });
}

double trapezoid(const AnyArray& y, const Grid& grid) {
  return y.visit_float([&](auto values) {
    const auto block = [&](size_t begin, size_t end) {
      Compensated total;
      for (size_t i = std::max<size_t>(begin, 1); i < end; ++i)
        total.add(area(grid, i, values[i - 1], values[i]));
      return total;
    };
    return parallel_reduce(values.size(), kGrain, block, std::plus()).value();
  });
}

void ramp(double start, double step, const AnyArray& out) {
  out.visit_float([&]<class T>(std::span<T> values) {
    parallel_ranges(values.size(), kGrain, [=](size_t begin, size_t end) {
      // A 32-bit counter converts to double in SIMD registers.
      for (auto i = static_cast<int32_t>(begin); i < static_cast<int32_t>(end); ++i) {
        values[i] = static_cast<T>(start + i * step);
      }
    });
  });
}

}  // namespace corvec::vector
