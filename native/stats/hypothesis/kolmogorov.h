#pragma once

#include <cstddef>
#include <span>
#include <tuple>

// The one-sample Kolmogorov-Smirnov statistics, and their distributions for n values.
namespace corvec::stats {

using std::size_t;

// D⁺ and D⁻, from the distribution function at the sorted sample.
std::tuple<double, double> kolmogorov_distances(std::span<const double> cdf);

// P(D⁺ ≥ d), by the sum of Birnbaum and Tingey (1951).
double smirnov_survival(size_t n, double d);

// P(D ≥ d). The choice of method follows Simard and L'Ecuyer (2011), as SciPy's does: twice the
// one-sided probability in the tail, Durbin's matrix for small n, and else Pelz and Good's series.
double kolmogorov_survival(size_t n, double d);

}  // namespace corvec::stats
