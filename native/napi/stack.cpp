#include "matrix/stack/stack.h"

#include "napi/operation.h"

namespace corvec::napi {
namespace {

namespace stack = matrix::stack;

// The length of `count` members, which cannot wrap around.
size_t length_of(size_t count, size_t size) {
  if (count > 0 && size > kMaxLength) fail("ERR_TOO_LARGE", "a member has ", size, " entries");
  return count * size;
}

// An operand with `count` members, or with one.
AnyArray members(Call& call, const char* name, size_t count, size_t size) {
  const AnyArray array = call.floats(name, Access::in);
  if (array.size != size && array.size != length_of(count, size))
    fail("ERR_DIMENSION", name, " has ", array.size, " entries, for members of ", size);
  return array;
}

auto factor(Call& call) {
  // Each member is copied before it is looked at.
  call.tolerate_races();
  stack::Problem p{};
  p.operation = call.choice("operation", stack::Operation::svd);
  p.count = call.size("count");
  p.rows = call.size("rows");
  p.cols = call.size("cols");
  p.width = call.size("width", p.operation == stack::Operation::solve ? kMaxLength : 0);
  if (p.rows != p.cols && p.operation != stack::Operation::svd)
    fail("ERR_DIMENSION", "the members must be square");
  const stack::Sizes sizes = stack::sizes_of(p.operation, p.rows, p.cols, p.width);
  p.operands[0] = members(call, "the stack", p.count, sizes.operands[0]);
  if (p.operation == stack::Operation::solve)
    p.operands[1] = members(call, "b", p.count, sizes.operands[1]);
  for (size_t k = 0; k < 3 && sizes.results[k] > 0; ++k)
    p.results[k] = call.floats("the result", Access::out, length_of(p.count, sizes.results[k]));
  call.expect(8.0 * p.count * p.rows * (p.cols + p.width) * std::min(p.rows, p.cols));
  return [=] { return stack::factor(p); };
}

auto multiply(Call& call) {
  call.tolerate_races();
  const size_t count = call.size("count");
  const size_t m = call.size("m");
  const size_t n = call.size("n");
  const size_t k = call.size("k");
  const stack::Operand a{members(call, "the stack", count, m * k), call.flag("transposeA")};
  const stack::Operand b{members(call, "b", count, k * n), call.flag("transposeB")};
  if (a.array.type != b.array.type) fail("ERR_INVALID_TYPE", "b must have the type of the stack");
  const AnyArray c = call.array("out", Access::out, a.array.type, length_of(count, m * n));
  call.expect((k + 8.0) * c.size);
  return [=] { stack::multiply(count, m, n, k, a, b, c); };
}

auto transpose(Call& call) {
  const size_t count = call.size("count");
  const size_t rows = call.size("rows");
  const size_t cols = call.size("cols");
  const AnyArray from = call.floats("the stack", Access::in, length_of(count, rows * cols));
  const AnyArray to = call.array("out", Access::out, from.type, from.size);
  return [=] { stack::transpose(count, rows, cols, from, to); };
}

const Export kExports[] = {operation<factor>("stackFactor"), operation<multiply>("stackMultiply"),
                           operation<transpose>("stackTranspose")};

}  // namespace
}  // namespace corvec::napi
