#include "matrix/eigen/eigen.h"

#include "matrix/eigen/general.h"
#include "matrix/eigen/graded.h"
#include "napi/operands.h"

namespace corvec::napi {
namespace {

struct Wanted {
  Wanted(Call& call, size_t n) {
    selection.first = call.size("first", n);
    selection.descending = call.flag("descending");
    const auto out = call.out<double>("values");
    if (out.size() > n - selection.first) fail("ERR_DIMENSION", "values is too long");
    values = out.data();
    selection.count = out.size();
    vectors = call.skip_undefined() ? nullptr : call.out<double>("vectors", n * out.size()).data();
  }

  matrix::Selection selection{};
  double* values;
  double* vectors;
};

auto eigen(Call& call) {
  const Packed s(call);
  return [=, w = Wanted(call, s.n)] {
    matrix::packed_eigenpairs(s.n, s.finite(), w.selection, w.values, w.vectors);
  };
}

auto reduce(Call& call) {
  const Packed s(call);
  const auto reflectors = call.out<double>("reflectors", s.n * s.n);
  const auto band = call.out<double>("band", 3 * s.n);
  return [=] { return matrix::reduce(s.n, s.finite(), reflectors.data(), band.data()).scale; };
}

auto select(Call& call) {
  const size_t n = call.size("order");
  const double* reflectors = call.in<double>("reflectors", n * n).data();
  const Dense band(call, "band", 3, n);
  const double scale = call.number("scale");
  return [=, w = Wanted(call, n)] {
    matrix::select_eigenpairs({n, reflectors, band.finite(), scale}, w.selection, w.values,
                              w.vectors);
  };
}

auto general(Call& call) {
  const size_t n = call.size("order");
  const Dense a(call, "the matrix", n, n);
  const matrix::Parts values{call.out<double>("real", n).data(),
                             call.out<double>("imag", n).data()};
  matrix::Parts vectors{};
  if (!call.skip_undefined())
    vectors = {call.out<double>("vectors", n * n).data(),
               call.out<double>("vectors", n * n).data()};
  return [=] { matrix::general_eigen(n, a.finite(), values, vectors); };
}

auto graded(Call& call) {
  const Dense root(call, "the root");
  if (root.rows > root.cols) fail("ERR_DIMENSION", "the root must not have more rows than columns");
  const auto values = call.out<double>("values", root.rows);
  return [=, vectors = call.out<double>("vectors", root.data.size())] {
    matrix::graded_eigen(root.rows, root.cols, root.finite(), values.data(), vectors.data());
  };
}

const Export kExports[] = {
    operation<graded>("gradedEigen"),    operation<general>("generalEigen"),
    operation<eigen>("eigen"),           float64_shortcut<eigen>("eigenFloat64"),
    operation<reduce>("tridiagonalize"), operation<select>("selectEigenpairs")};

}  // namespace
}  // namespace corvec::napi
