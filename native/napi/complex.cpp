#include "signal/complex.h"

#include "napi/operation.h"

namespace corvec::napi {
namespace {

AnyArray read_complex(Call& call, const char* name, Access access) {
  const AnyArray z = call.floats(name, access);
  if (z.size % 2 != 0) fail("ERR_DIMENSION", name, " must have an even length");
  return z;
}

auto map(Call& call) {
  const auto op = call.choice("op", signal::ComplexOp::from_polar);
  const AnyArray out = read_complex(call, "out", Access::out_or_input);
  call.tolerate_races();
  const auto operand = [&](const char* name, size_t parts) {
    if (parts == 0) return AnyArray{};
    const AnyArray values = call.array(name, Access::in, out.type);
    if (values.size != parts && values.size != parts * (out.size / 2))
      fail("ERR_DIMENSION", name, " must have one element, or as many as out");
    return values;
  };
  const AnyArray a = operand("z", signal::parts_of(op).a), b = operand("w", signal::parts_of(op).b);
  call.expect_one_pass();
  return [=] { signal::map_complex(op, a, b, out); };
}

auto split(Call& call) {
  call.tolerate_races();
  const AnyArray z = read_complex(call, "z", Access::in);
  const bool polar = call.flag("polar");
  const auto part = [&] {
    return call.skip_undefined() ? AnyArray{} : call.array("out", Access::out, z.type, z.size / 2);
  };
  const AnyArray first = part(), second = part();
  call.expect_one_pass();
  return [=] { signal::split_complex(z, polar, first, second); };
}

auto dot(Call& call) {
  call.tolerate_races();
  const AnyArray z = read_complex(call, "z", Access::in), w = call.floats("w", Access::in, z.size);
  const bool conjugates = call.flag("conjugate");
  call.expect_one_pass();
  return [=] { return signal::dot_complex(z, w, conjugates); };
}

const Export kExports[] = {operation<map>("complexMap"), operation<split>("complexSplit"),
                           operation<dot>("complexDot")};

}  // namespace
}  // namespace corvec::napi
