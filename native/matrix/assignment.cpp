#include "matrix/assignment.h"

#include <queue>

#include "runtime/jobs.h"

namespace corvec::matrix {

constexpr int kAbsent = INT32_MAX;  // the cost of a zero
constexpr int64_t kFar = INT64_MAX;

Assignment::Assignment(const Rows& a, const Buffer<int>& column_exponents, int steps, int slack)
    : costs(a.start(a.count)), column_of(a.count, -1), row_of(a.count, -1) {
  for (size_t i = 0; i < a.count; ++i) {
    int largest = INT32_MIN;
    a.for_row(i, [&](size_t j, size_t p) {
      if (a.values[p] == 0) return;
      // Between powers of two the logarithm is taken to be linear.
      const int exponent = exponent_of(a.values[p]);
      const double fraction = times_power(std::abs(a.values[p]), -exponent) - 1;
      costs[p] = steps * (exponent + column_exponents[j]) + static_cast<int>(steps * fraction);
      largest = std::max(largest, costs[p]);
    });
    a.for_row(i, [&](size_t j, size_t p) {
      costs[p] = a.values[p] != 0 ? largest - costs[p] : kAbsent;
      if (j == i && costs[p] <= slack) take(i, j, p);
    });
  }
}

void Assignment::take(size_t i, size_t j, size_t place) {
  costs[place] = 0;
  column_of[i] = static_cast<int32_t>(j);
  row_of[j] = static_cast<int32_t>(i);
}

bool Assignment::complete(const Rows& a) {
  using Item = std::pair<int64_t, int32_t>;
  // `settled` is also the queue of the columns at the present distance.
  Buffer<int32_t> touched, settled;
  for (int32_t start = 0; start < std::ssize(column_of); ++start) {
    if (column_of[start] != -1) continue;
    jobs::stop_if_cancelled();
    columns.resize(a.count);
    // Dijkstra's search from the free row finds the nearest free column.
    std::priority_queue<Item, Buffer<Item>, std::greater<>> farther;
    int32_t found = -1;
    int64_t bound = kFar, level = 0;
    const auto scan = [&](int32_t i, int64_t offset) {
      a.for_row(i, [&](size_t target, size_t p) {
        const auto j = static_cast<int32_t>(target);
        Column& column = columns[j];
        const int64_t distance = offset + costs[p] + column.price;
        if (distance >= std::min(column.distance, bound) || costs[p] == kAbsent) return;
        if (column.distance == kFar) touched.push_back(j);
        column = {column.price, distance, costs[p], i, column.own_cost};
        if (row_of[j] == -1) {
          found = j;
          bound = distance;
        } else {
          distance == level ? settled.push_back(j) : farther.emplace(distance, j);
        }
      });
    };
    scan(start, 0);
    for (size_t next = 0; level < bound && (next < settled.size() || !farther.empty());) {
      if (next < settled.size()) {
        const int32_t j = settled[next++];
        scan(row_of[j], level - columns[j].own_cost - columns[j].price);
        continue;
      }
      const auto [distance, j] = farther.top();
      farther.pop();
      level = distance;
      if (distance == columns[j].distance && distance < bound) settled.push_back(j);
    }
    if (found == -1) return false;
    for (const int32_t j : settled) columns[j].price += bound - columns[j].distance;
    for (int32_t j = found; j != -1; std::swap(j, column_of[row_of[j]])) {
      columns[j].own_cost = columns[j].from_cost;
      row_of[j] = columns[j].from_row;
    }
    for (const int32_t j : touched) columns[j].distance = kFar;
    touched.clear();
    settled.clear();
  }
  return true;
}

Buffer<int32_t> scale_by_matching(const Rows& a, Scaling& scaling) {
  // Whole bits would be too coarse to tell a dominant diagonal from its neighbours.
  constexpr int kSteps = 8;
  Scaling s = scaling.empty() ? Scaling(a) : scaling;
  equilibrate_columns(a, s);
  Assignment matching(a, s.col, kSteps, 0);
  if (!matching.complete(a)) return {};
  for (size_t j = 0; j < matching.columns.size(); ++j)
    s.col[j] -=
        static_cast<int>(std::min<int64_t>(matching.columns[j].price / kSteps, s.kMaxExponent));
  equilibrate_rows(a, scaling = std::move(s));
  return std::move(matching.column_of);
}

}  // namespace corvec::matrix
