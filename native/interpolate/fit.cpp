// The slopes at the knots solve a tridiagonal system, whose rows make the curvature continuous.
#include <cmath>
#include <utility>

#include "interpolate/spline.h"
#include "runtime/error.h"
#include "runtime/parallel.h"
#include "vector/compensated.h"

namespace corvec::interpolate {
namespace {

// before·s[k − 1] + own·s[k] + after·s[k + 1] = side. It is kept in the table's row k.
struct Row {
  double before;
  double side;
  double own;
  double after;
};

struct Piece {
  double width;
  double secant;
};

Row joint(Piece left, Piece right) {
  const double share = right.width / (left.width + right.width);
  return {share, 3 * (share * left.secant + (1 - share) * right.secant), 2, 1 - share};
}

// The row of the first knot, or mirrored that of the last. `inner` follows `outer`.
Row end_row(End end, Piece outer, Piece inner, size_t pieces, bool is_parabola) {
  if (end.kind == End::Kind::natural) return {0, 3 * outer.secant, 2, 1};
  if (end.kind != End::Kind::not_a_knot) return {0, end.slope, 1, 0};
  if (pieces == 1) return {0, outer.secant, 1, 0};
  if (is_parabola) return {0, 2 * outer.secant, 1, 1};
  const double share = outer.width / (outer.width + inner.width);
  const double rest = inner.width / (outer.width + inner.width);
  return {0, (2 + share) * rest * outer.secant + share * share * inner.secant, rest, 1};
}

// Leaves the slopes in `side`. With kPeriodic, `before` then holds their response to the end slope.
template <bool kPeriodic>
void solve(std::span<Row> rows) {
  Row last{};
  for (Row& row : rows) {
    const double reciprocal = 1 / (row.own - row.before * last.after);
    const double unit = &row == &rows.front() || &row == &rows.back() ? 1 : 0;
    row = last = {kPeriodic ? (unit - row.before * last.before) * reciprocal : 0,
                  (row.side - row.before * last.side) * reciprocal, 1, row.after * reciprocal};
    // The response decays into subnormal numbers, which are slow.
    if (kPeriodic && std::abs(last.before) < 1e-100) row.before = last.before = 0;
  }
  for (size_t k = rows.size() - 1; k-- > 0;) {
    rows[k].side -= rows[k].after * rows[k + 1].side;
    if (kPeriodic && std::abs(rows[k + 1].before) > 1e-100)
      rows[k].before -= rows[k].after * rows[k + 1].before;
  }
}

void close_period(std::span<Row> rows, Row wrap) {
  solve<true>(rows);
  const Row left = rows[rows.size() - 2], right = rows[1];
  const double slope = (wrap.side - wrap.before * left.side - wrap.after * right.side) /
                       (wrap.own + wrap.before * left.before + wrap.after * right.before);
  for (Row& row : rows) row.side += slope * row.before;
}

}  // namespace

void fit_spline(Doubles knots, Doubles y, End start, End end, double* table) {
  constexpr size_t kGrain = 16384;
  const size_t pieces = knots.size() - 1;
  const std::span rows(reinterpret_cast<Row*>(table), pieces + 1);
  const auto piece = [&](size_t k) {
    return Piece{knots[k + 1] - knots[k], (y[k + 1] - y[k]) / (knots[k + 1] - knots[k])};
  };
  parallel_ranges(pieces, kGrain, [&](size_t begin, size_t stop) {
    Piece left = piece(begin > 0 ? begin - 1 : 0);
    for (size_t k = begin; k < stop; ++k) {
      const Piece right = piece(k);
      rows[k] = joint(std::exchange(left, right), right);
    }
  });

  const bool is_parabola = pieces == 2 && start.kind == end.kind;
  const size_t second = std::min<size_t>(1, pieces - 1);
  rows.front() = end_row(start, piece(0), piece(second), pieces, is_parabola);
  rows.back() = end_row(end, piece(pieces - 1), piece(pieces - 1 - second), pieces, is_parabola);
  std::swap(rows.back().before, rows.back().after);
  start.kind == End::Kind::periodic ? close_period(rows, joint(piece(pieces - 1), piece(0)))
                                    : solve<false>(rows);

  parallel_ranges(pieces, kGrain, [&](size_t begin, size_t stop) {
    for (size_t k = begin; k < stop; ++k) {
      double* c = table + 4 * k;
      const double reciprocal = 1 / (knots[k + 1] - knots[k]);
      const double secant = (y[k + 1] - y[k]) * reciprocal;
      const double bend = (c[1] - secant) + (c[5] - secant);
      c[0] = y[k];
      c[2] = (secant - c[1] - bend) * reciprocal;
      c[3] = bend * reciprocal * reciprocal;
      const bool is_lost =
          std::abs(c[3]) < 1e-305 &&
          std::abs(bend) > 1e-14 * reciprocal * (std::abs(y[k]) + std::abs(y[k + 1])) + 1e-290;
      if (!std::isfinite(c[2] + c[3]) || is_lost)
        fail("ERR_OVERFLOW", "the spline's coefficients at x = ", knots[k],
             " leave the range of a double; rescale x or y");
    }
  });
  rows.back() = {y[pieces], rows.back().side, 0, 0};
}

void integrate_pieces(Doubles knots, const double* table, double* integrals) {
  vector::Compensated sum;
  for (size_t k = 0; k < knots.size(); ++k) {
    integrals[k] = sum.value();
    const double* c = table + 4 * k;
    const double t = k + 1 < knots.size() ? knots[k + 1] - knots[k] : 0;
    sum.add(t * (c[0] + t * (c[1] / 2 + t * (c[2] / 3 + t * c[3] / 4))));
  }
}

}  // namespace corvec::interpolate
