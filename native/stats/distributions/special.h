#pragma once

// Boost.Math's functions, in the one file that pays for compiling them. None throws.
namespace corvec::stats::special {

double log_gamma(double x);

// The regularized incomplete functions, or their complements.
double incomplete_gamma(double a, double x, bool complement);
double incomplete_beta(double a, double b, double x, bool complement);

}  // namespace corvec::stats::special
