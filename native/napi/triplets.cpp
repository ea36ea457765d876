#include "sparse/svd/triplets.h"

#include "napi/operands.h"
#include "napi/sparse_operand.h"

namespace corvec::napi {
namespace {

double read_tolerance(Call& call) {
  const double tolerance = call.number("tolerance");
  if (!(tolerance >= 0 && tolerance < 1))
    fail("ERR_INVALID_VALUE", "tolerance must be from 0 to below 1, but is ", tolerance);
  return tolerance;
}

sparse::TripletOutput read_output(Call& call, size_t rows, size_t cols) {
  const size_t count = call.size("largest", std::min(rows, cols));
  if (count == 0) fail("ERR_INVALID_VALUE", "largest must be 1 or more");
  return {count, call.out<double>("u", rows * count).data(),
          call.out<double>("values", count).data(), call.out<double>("v", cols * count).data()};
}

// With `mean` and `scale`, each column is first centred and divided.
auto dense_triplets(Call& call) {
  const Dense a(call, "the matrix");
  const auto mean = call.optional<double>("mean", a.cols),
             scale = call.optional<double>("scale", a.cols);
  if (mean.size() != scale.size()) fail("ERR_INVALID_VALUE", "mean and scale must come together");
  const double tolerance = read_tolerance(call);
  return [=, out = read_output(call, a.rows, a.cols)] {
    return sparse::dense_triplets(a.rows, a.cols, a.data.data(), {mean.data(), scale.data()},
                                  tolerance, out);
  };
}

auto sparse_triplets(Call& call) {
  const Sparse a(call);
  const double tolerance = read_tolerance(call);
  return [=, out = read_output(call, a.rows, a.cols)] {
    sparse::sparse_triplets(*a, a.stored->view(!a.transposed), tolerance, out);
  };
}

const Export kExports[] = {operation<dense_triplets>("largestSvd"),
                           operation<sparse_triplets>("sparseLargestSvd")};

}  // namespace
}  // namespace corvec::napi
