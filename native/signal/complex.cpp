#include "signal/complex.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "runtime/parallel.h"
#include "signal/complex_kernels.h"
#include "signal/doubles.h"
#include "signal/fft/kernels.h"
#include "vector/elementwise.h"

namespace corvec::signal {
namespace {

using vector::Op;

constexpr size_t kBlock = 256;
constexpr size_t kGrain = 8192;

template <class Body>
void in_blocks(size_t n, const Body& body) {
  parallel_ranges(n, kGrain, [&](size_t begin, size_t end) {
    for (size_t first = begin; first < end; first += kBlock)
      body(first, std::min(kBlock, end - first));
  });
}

template <class T>
void apply(Op op, const T* a, const T* b, size_t n, T* out) {
  const vector::Operand<T> operands[] = {a, b};
  vector::kernel_for<T>(op)(operands, out, n, vector::Stores::cached);
}

// Zero times anything is zero here: a real number stays real, however large its modulus.
template <class T>
T product(T size, T share) {
  return share == 0 ? share : size * share;
}

// `size` is the modulus, or with kIsExponent its logarithm.
template <bool kIsExponent, class T>
void from_polar(const T* size, const T* angle, size_t n, T* out) {
  // exp overflows a little past this, where its product with a sine may still be finite.
  constexpr T kLarge = sizeof(T) == 8 ? 709 : 88;
  T cosine[kBlock], sine[kBlock], modulus[kBlock];
  apply(Op::cos, angle, angle, n, cosine);
  apply(Op::sin, angle, angle, n, sine);
  if (kIsExponent) apply(Op::exp, size, size, n, modulus);
  complex_kernels<T>().merge(cosine, sine, n, out);
  complex_kernels<T>().scale(out, kIsExponent ? modulus : size, n, out);
  for (size_t i = 0; i < n; ++i) {
    if (kIsExponent ? std::abs(size[i]) <= kLarge : std::isfinite(size[i])) continue;
    const T half = kIsExponent ? std::exp(size[i] / 2) : size[i], rest = kIsExponent ? half : 1;
    out[2 * i] = half == 0 ? 0 : product(rest, product(half, cosine[i]));
    out[2 * i + 1] = half == 0 ? 0 : product(rest, product(half, sine[i]));
  }
}

template <class T>
void map_block(ComplexOp op, const T* a, const T* b, size_t n, T* out) {
  const ComplexKernels<T>& kernels = complex_kernels<T>();
  T re[kBlock], im[kBlock];
  switch (op) {
    case ComplexOp::add:
      return apply(Op::add, a, b, 2 * n, out);
    case ComplexOp::sub:
      return apply(Op::sub, a, b, 2 * n, out);
    case ComplexOp::mul:
      return fft_kernels<T>().multiply(a, b, Direction::forward, 1, n, out);
    case ComplexOp::div:
      return kernels.divide(a, b, n, out);
    case ComplexOp::scale:
      return kernels.scale(a, b, n, out);
    case ComplexOp::conj:
      return kernels.conjugate(a, n, out);
    case ComplexOp::exp:
      kernels.split(a, n, re, im);
      return from_polar<true>(re, im, n, out);
    case ComplexOp::from_parts:
      return kernels.merge(a, b, n, out);
    case ComplexOp::from_polar:
      return from_polar<false>(a, b, n, out);
  }
}

// Gives an operand block by block, and repeats a single element.
template <class T>
class BlockSource {
 public:
  BlockSource(std::span<const T> values, size_t parts, size_t n)
      : values_(values), parts_(parts), is_single_(values.size() == parts) {
    for (size_t i = 0; is_single_ && i < parts * std::min(n, kBlock); ++i)
      repeated_[i] = values[i & (parts - 1)];
  }

  const T* at(size_t i) const { return is_single_ ? repeated_ : &values_[i * parts_]; }

 private:
  std::span<const T> values_;
  size_t parts_;
  bool is_single_;
  T repeated_[2 * kBlock];
};

}  // namespace

void map_complex(ComplexOp op, const AnyArray& a, const AnyArray& b, const AnyArray& out) {
  out.visit_float([&]<class T>(std::span<T> result) {
    const size_t n = result.size() / 2;
    const BlockSource<T> first(a.as<const T>(), parts_of(op).a, n);
    const BlockSource<T> second(b.as<const T>(), parts_of(op).b, n);
    in_blocks(n, [&](size_t i, size_t count) {
      map_block(op, first.at(i), second.at(i), count, &result[2 * i]);
    });
  });
}

void split_complex(const AnyArray& z, bool polar, const AnyArray& first, const AnyArray& second) {
  z.visit_float([&]<class T>(std::span<T> values) {
    in_blocks(values.size() / 2, [&](size_t i, size_t count) {
      T re[kBlock], im[kBlock];
      T* one = first.size == 0 ? nullptr : &first.as<T>()[i];
      T* other = second.size == 0 ? nullptr : &second.as<T>()[i];
      complex_kernels<T>().split(&values[2 * i], count, polar || !one ? re : one,
                                 polar || !other ? im : other);
      if (polar && one) apply(Op::hypot, re, im, count, one);
      if (polar && other) apply(Op::atan2, im, re, count, other);
    });
  });
}

std::tuple<double, double> dot_complex(const AnyArray& z, const AnyArray& w, bool conjugates) {
  using Sums = std::array<double, 4>;
  const auto add = [](Sums a, const Sums& b) {
    std::transform(a.begin(), a.end(), b.begin(), a.begin(), std::plus<>());
    return a;
  };
  const auto sums_of = [&](size_t begin, size_t end) {
    Buffer<double> left, right;
    Sums sums{};
    for (size_t i = begin; i < end; i += 4 * kBlock) {
      const size_t count = std::min(4 * kBlock, end - i);
      sums = add(sums, part_products(read_doubles(z.slice(2 * i, 2 * count), left),
                                     read_doubles(w.slice(2 * i, 2 * count), right), count));
    }
    return sums;
  };
  const auto [rr, ii, ri, ir] = parallel_reduce(z.size / 2, 2 * kGrain, sums_of, add);
  return conjugates ? std::tuple{rr + ii, ri - ir} : std::tuple{rr - ii, ri + ir};
}

}  // namespace corvec::signal
