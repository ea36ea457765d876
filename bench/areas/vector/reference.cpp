// Evaluates a function in long double. It reads pairs of doubles (the arguments) and writes them
// with the nearest double to the result, and what is left over in units of that double's last
// place.
#include <cmath>
#include <cstdio>
#include <map>
#include <string>

using Real = long double;

#define UNARY(name)                                  \
  {                                                  \
#name, [](Real x, Real) { return std::name(x); } \
  }
#define BINARY(name)                                      \
  {                                                       \
#name, [](Real x, Real y) { return std::name(x, y); } \
  }

int main(int /*count*/, char** arguments) {
  const std::map<std::string, Real (*)(Real, Real)> functions = {
      UNARY(exp),   UNARY(expm1),  UNARY(log),   UNARY(log1p), UNARY(sin),    UNARY(cos),
      UNARY(tan),   UNARY(tanh),   UNARY(erf),   BINARY(pow),  BINARY(atan2), UNARY(log2),
      UNARY(log10), UNARY(asin),   UNARY(acos),  UNARY(atan),  UNARY(sinh),   UNARY(cosh),
      UNARY(erfc),  BINARY(hypot), UNARY(lgamma)};
  const auto function = functions.at(arguments[1]);
  for (double in[2]; std::fread(in, sizeof in, 1, stdin) == 1;) {
    const Real exact = function(in[0], in[1]);
    const auto nearest = static_cast<double>(exact);
    const int exponent = std::isnormal(nearest) ? std::ilogb(nearest) : -1022;
    const double out[] = {in[0], in[1], nearest,
                          static_cast<double>(std::ldexp(exact - nearest, 52 - exponent))};
    std::fwrite(out, sizeof out, 1, stdout);
  }
}
