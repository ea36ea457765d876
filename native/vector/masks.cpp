#include "vector/masks.h"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>

#include "runtime/error.h"
#include "runtime/parallel.h"
#include "runtime/results.h"
#include "vector/convert.h"
#include "vector/mask_kernels.h"

namespace corvec::vector {
namespace {

// An array that is not of the kernel's type is converted in pieces of this length.
constexpr size_t kPiece = 2048;

// Reads an input as T, one piece after another.
template <class T>
class Reader {
 public:
  explicit Reader(const Input& input) : input_(input) {
    if (input.is_scalar) std::fill_n(piece_.data(), sizeof(Broadcast<T>) / sizeof(T), scalar());
  }

  Operand<T> read(size_t begin, size_t n) {
    if (input_.is_scalar) return {piece_.data(), 0};
    const AnyArray part = input_.array.slice(begin, n);
    if (kIsFlag ? size_of(part.type) == 1 : part.type == kTypeOf<T>) return part.as<T>().data();
    if constexpr (kIsFlag) {
      part.type == Type::f32 ? flag_nonzero<float>(part) : flag_nonzero<double>(part);
    } else {
      convert_block(part, {piece_.data(), n, kTypeOf<T>});
    }
    return piece_.data();
  }

 private:
  static constexpr bool kIsFlag = sizeof(T) == 1;

  T scalar() const { return kIsFlag ? T(input_.scalar != 0) : static_cast<T>(input_.scalar); }

  template <class Number>
  void flag_nonzero(const AnyArray& part) {
    static constexpr Broadcast<Number> kZeros{};
    const Input numbers{part};
    test_block<Number>(Test::equal, true, Reader<Number>(numbers).read(0, part.size),
                       {kZeros.data(), 0}, part.size, piece_.data());
  }

  const Input& input_;
  alignas(64) std::array<T, kPiece> piece_;
};

// Calls body(flags, begin, n) for each piece of a range of the mask.
template <class Body>
void for_each_piece(const AnyArray& mask, size_t begin, size_t end, const Body& body) {
  const Input input{mask};
  Reader<uint8_t> reader(input);
  for (; begin < end; begin += kPiece) {
    const size_t n = std::min(kPiece, end - begin);
    body(reader.read(begin, n).data, begin, n);
  }
}

size_t count_in(const AnyArray& mask, size_t begin, size_t end) {
  size_t count = 0;
  for_each_piece(mask, begin, end, [&](const uint8_t* flags, size_t /*begin*/, size_t n) {
    count += count_flags(flags, n);
  });
  return count;
}

// The counts of the blocks say where each one's results start, so all can be written at once.
template <class T, class Compress>
void compact(const AnyArray& mask, std::span<T> out, const Compress& compress) {
  const Blocks blocks(mask.size, sweep_grain(mask.size, size_of(mask.type) + 2 * sizeof(T)));
  std::array<size_t, Blocks::kMaxCount + 1> starts;
  starts[0] = 0;
  parallel_parts(blocks.count(),
                 [&](size_t b) { starts[b + 1] = count_in(mask, blocks.begin(b), blocks.end(b)); });
  std::partial_sum(starts.data(), &starts[blocks.count()] + 1, starts.data());
  if (starts[blocks.count()] != out.size()) fail("ERR_STATE", "the mask changed while it was read");
  const bool streams = results::should_stream(out.data(), out.size_bytes());
  parallel_parts(blocks.count(), [&](size_t b) {
    const results::Writer writer(streams);
    alignas(64) std::array<T, kPiece> kept;
    T *next = out.data() + starts[b], *limit = out.data() + starts[b + 1];
    for_each_piece(mask, blocks.begin(b), blocks.end(b),
                   [&](const uint8_t* flags, size_t begin, size_t n) {
                     const size_t count =
                         std::min<size_t>(compress(flags, begin, n, kept.data()), limit - next);
                     writer.copy(next, kept.data(), count * sizeof(T));
                     next += count;
                   });
    std::fill(next, limit, T{0});  // only if another thread has cleared some flags meanwhile
  });
}

struct Recipe {
  Test test;
  bool negates = false;
  bool swaps = false;
};

// An operation on one operand gets it twice.
Recipe recipe_for(Op op) {
  switch (op) {
    case Op::less:
    case Op::greater:
      return {Test::less, false, op == Op::greater};
    case Op::lessEqual:
    case Op::greaterEqual:
      return {Test::less_equal, false, op == Op::greaterEqual};
    case Op::equal:
    case Op::notEqual:
    case Op::isNaN:
      return {Test::equal, op != Op::equal};
    case Op::isFinite:
      return {Test::finite};
    case Op::logicalAnd:
      return {Test::both};
    case Op::logicalOr:
    case Op::logicalNot:
      return {Test::either, op == Op::logicalNot};
    default:
      fail("ERR_INVALID_VALUE", kOps[static_cast<size_t>(op)].name, " does not give a mask");
  }
}

template <class T>
void test_inputs(Recipe recipe, std::span<const Input> inputs, std::span<uint8_t> flags) {
  const size_t grain = sweep_grain(flags.size(), bytes_per_element(inputs) + 1);
  parallel_ranges(flags.size(), grain, [&](size_t begin, size_t end) {
    Reader<T> first(inputs.front()), last(inputs.back());
    for (; begin < end; begin += kPiece) {
      const size_t n = std::min(kPiece, end - begin);
      Operand<T> x = first.read(begin, n), y = last.read(begin, n);
      if (recipe.swaps) std::swap(x, y);
      test_block(recipe.test, recipe.negates, x, y, n, &flags[begin]);
    }
  });
}

}  // namespace

void make_mask(Op op, std::span<const Input> inputs, std::span<uint8_t> flags) {
  const Recipe recipe = recipe_for(op);
  if (recipe.test == Test::both || recipe.test == Test::either)
    return test_inputs<uint8_t>(recipe, inputs, flags);
  const auto is_single = [](const Input& input) {
    return input.is_scalar || input.array.type == Type::f32;
  };
  if (std::ranges::all_of(inputs, is_single)) return test_inputs<float>(recipe, inputs, flags);
  test_inputs<double>(recipe, inputs, flags);
}

size_t count_nonzero(const AnyArray& mask) {
  const auto count = [&](size_t begin, size_t end) { return count_in(mask, begin, end); };
  return parallel_reduce(mask.size, sweep_grain(mask.size, size_of(mask.type)), count, std::plus());
}

void find_nonzero(const AnyArray& mask, std::span<int32_t> places) {
  compact(mask, places, [](const uint8_t* flags, size_t begin, size_t n, int32_t* kept) {
    return compress_indices(flags, n, static_cast<int32_t>(begin), kept);
  });
}

void filter(const AnyArray& x, const AnyArray& mask, const AnyArray& out) {
  // Fewer values than one in two cache lines are fetched by their indices, which reads less of x.
  const bool is_sparse = out.size < x.bytes() / 128;
  x.visit_float([&]<class T>(std::span<T> values) {
    compact(mask, out.as<T>(), [&](const uint8_t* flags, size_t begin, size_t n, T* kept) {
      const T* piece = &values[begin];
      if (!is_sparse) return compress_values(flags, n, piece, kept);
      std::array<int32_t, kPiece> places;
      const size_t count = compress_indices(flags, n, 0, places.data());
      for (size_t k = 0; k < count; ++k) kept[k] = piece[places[k]];
      return count;
    });
  });
}

}  // namespace corvec::vector
