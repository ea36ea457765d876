#include "stats/distributions/special.h"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>

namespace corvec::stats::special {
namespace {

namespace policies = boost::math::policies;

// Without promotion to long double, every platform computes alike.
using Policy = policies::policy<
    policies::promote_double<false>, policies::domain_error<policies::ignore_error>,
    policies::pole_error<policies::ignore_error>, policies::overflow_error<policies::ignore_error>,
    policies::rounding_error<policies::ignore_error>,
    policies::evaluation_error<policies::ignore_error>>;

}  // namespace

double log_gamma(double x) { return boost::math::lgamma(x, Policy()); }

double incomplete_gamma(double a, double x, bool complement) {
  return complement ? boost::math::gamma_q(a, x, Policy()) : boost::math::gamma_p(a, x, Policy());
}

double incomplete_beta(double a, double b, double x, bool complement) {
  return complement ? boost::math::ibetac(a, b, x, Policy())
                    : boost::math::ibeta(a, b, x, Policy());
}

}  // namespace corvec::stats::special
