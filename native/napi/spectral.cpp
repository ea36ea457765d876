#include "matrix/layout.h"
#include "napi/sparse_operand.h"
#include "optimize/spectral/block_lanczos.h"

namespace corvec::napi {
namespace {

using optimize::spectral::AffineMatrix;

auto create(Call& call) {
  const size_t count = call.size("count");
  const auto owners = call.in<int32_t>("owners");
  const auto i = call.in<int32_t>("i", owners.size());
  const auto j = call.in<int32_t>("j", owners.size());
  const auto values = call.in<double>("values", owners.size());
  const Sparse factors(call);
  const auto factor_owners = call.in<int32_t>("factorOwners", factors.rows);
  const auto signs = call.in<double>("signs", factors.rows);
  if (factors.cols == 0) fail("ERR_EMPTY", "the matrix has no rows");
  require_memory(400.0 * factors.cols + 8.0 * count, "the matrix function");
  return std::make_shared<const AffineMatrix>(
      factors.cols, count, optimize::spectral::SparseTerms{owners, i, j, values},
      optimize::spectral::FactorTerms{*factors, factor_owners, signs});
}

auto eigenpairs(Call& call) {
  const auto affine = call.object<const AffineMatrix>("the matrix function");
  const auto y = call.in<double>("y", affine->count);
  const optimize::spectral::Search search{
      std::max<size_t>(call.size("count", affine->order), 1), call.in<double>("start"),
      call.number("precision"), call.number("enough"), static_cast<uint32_t>(call.size("seed"))};
  return [=] {
    require_memory(48.0 * search.count * affine->order, "the Lanczos basis");
    auto pairs = optimize::spectral::largest_eigenpairs(affine->at(y), search);
    return std::tuple(std::move(pairs.values), std::move(pairs.vectors), pairs.error);
  };
}

auto project(Call& call) {
  const auto affine = call.object<const AffineMatrix>("the matrix function");
  const size_t k = call.size("k", std::min<size_t>(affine->order, 1 << 15));
  const auto vectors = call.in<double>("vectors", k * affine->order);
  const auto constants = call.out<double>("constants", matrix::packed_length(k));
  const auto gradients = call.out<double>("gradients", constants.size() * affine->count);
  return [=] { affine->project(k, vectors.data(), constants.data(), gradients.data()); };
}

auto extend_basis(Call& call) {
  const size_t n = call.size("n"), fixed = call.size("fixed", n),
               count = call.size("count", 1 << 15);
  const auto vectors = call.inout<double>("vectors", (fixed + count) * n);
  return [=] { return optimize::spectral::extend_basis(n, fixed, count, vectors.data()); };
}

const Export kExports[] = {
    immediate<create>("affineCreate"), operation<eigenpairs>("affineEigenpairs"),
    operation<project>("affineProject"), operation<extend_basis>("extendBasis")};

}  // namespace
}  // namespace corvec::napi
