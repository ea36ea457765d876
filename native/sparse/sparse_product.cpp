// Gustavson's method: one pass counts the entries of each row of the result, and one sums them.
#include <atomic>
#include <bit>
#include <numeric>

#include "runtime/error.h"
#include "runtime/parallel.h"
#include "runtime/spares.h"
#include "sparse/product.h"

namespace corvec::sparse {
namespace {

struct Factors {
  const Csr& a;
  const Csr& b;
  const Index* columns;  // B's, renumbered if it is mostly empty
};

class Accumulator {
 public:
  explicit Accumulator(size_t width)
      : seen_(width, -1),
        found_(width + kShort, 0),
        sums_(width, 0.0),
        bits_(width / 64 + 1, 0),
        words_(width / 4096 + 1, 0) {}

  // Lists the columns of one row of the result, without branching on what it has seen.
  template <bool kSums>
  Index gather(const Factors& f, size_t line) {
    const auto stamp = static_cast<Index>(kSums ? -2 - line : line);
    Index* seen = seen_.data();
    Index* found = found_.data();
    double* sums = sums_.data();
    const Index* columns = f.columns;
    const double* values = f.b.values.data();
    size_t count = 0;
    for (size_t p = f.a.starts[line], last = f.a.starts[line + 1]; p < last; ++p) {
      const double factor = f.a.values[p];
      const auto row = f.b.row(f.a.indices[p]);
      for (size_t q = row.begin, end = row.end; q < end; ++q) {
        const Index j = columns[q];
        if constexpr (kSums) {
          found[count] = j;
          sums[j] += factor * values[q];
        }
        count += std::exchange(seen[j], stamp) != stamp ? 1 : 0;
      }
    }
    return static_cast<Index>(count);
  }

  Index emit(Index count, double alpha, Index* indices, double* values) {
    Index kept = 0;
    const auto put = [&](Index j) {
      indices[kept] = j;
      values[kept] = alpha * std::exchange(sums_[j], 0);
      kept += values[kept] != 0 ? 1 : 0;
    };
    if (static_cast<size_t>(count) <= kShort || static_cast<size_t>(count) * 8 < words_.size()) {
      sort_found(count);
      std::for_each_n(found_.begin(), count, put);
      return kept;
    }
    // Two levels of bits sort a long row in linear time.
    for (const Index j : std::span(found_).first(count)) {
      bits_[j >> 6] |= uint64_t{1} << (j & 63);
      words_[j >> 12] |= uint64_t{1} << (j >> 6 & 63);
    }
    for (Index high = 0; high < std::ssize(words_); ++high) {
      for (uint64_t words = std::exchange(words_[high], 0); words != 0; words &= words - 1) {
        const Index word = high * 64 + std::countr_zero(words);
        for (uint64_t bits = std::exchange(bits_[word], 0); bits != 0; bits &= bits - 1)
          put(word * 64 + std::countr_zero(bits));
      }
    }
    return kept;
  }

 private:
  // In a banded or stencil matrix, the order that sorted the last short row sorts the next too.
  void sort_found(size_t count) {
    Index* found = found_.data();
    if (count > kShort) return std::sort(found, found + count);
    std::array<Index, kShort> given;
    std::copy_n(found, kShort, given.begin());
    bool is_sorted = count == ordered_;
    for (size_t k = 0; k < count && is_sorted; ++k) {
      found[k] = given[order_[k]];
      is_sorted = k == 0 || found[k - 1] < found[k];
    }
    if (is_sorted) return;
    // Ranks by counting have no branch to mispredict.
    std::fill(given.begin() + count, given.end(), INT32_MAX);
    for (size_t k = 0; k < count; ++k) {
      Index rank = 0;
      for (const Index other : given) rank += other < given[k] ? 1 : 0;
      found[rank] = given[k];
      order_[rank] = static_cast<uint8_t>(k);
    }
    ordered_ = count;
  }

  static constexpr size_t kShort = 32;

  std::array<uint8_t, kShort> order_{};
  size_t ordered_ = 0;
  Buffer<Index> seen_;
  Buffer<Index> found_;
  Buffer<double> sums_;
  Buffer<uint64_t> bits_;
  Buffer<uint64_t> words_;
};

void require_room(size_t nonzeros) {
  if (nonzeros > INT32_MAX)
    fail("ERR_TOO_LARGE", "the product would have more than ", INT32_MAX, " nonzeros");
}

// The work up to each line. A row of the result is as long as the longest that it sums, at least.
Buffer<size_t> running_work(const Csr& a, const Csr& b) {
  Buffer<size_t> work(a.lines() + 1);
  work[0] = 0;
  const auto least_size = [&](size_t begin, size_t end) {
    size_t total = 0;
    for (size_t line = begin; line < end; ++line) {
      Index longest = 0;
      size_t sum = 1;
      for (Index p = a.starts[line]; p < a.starts[line + 1]; ++p) {
        const auto row = b.row(a.indices[p]);
        longest = std::max(longest, row.end - row.begin);
        sum += row.end - row.begin + 1;
      }
      work[line + 1] = sum;
      total += longest;
    }
    return total;
  };
  require_room(parallel_reduce(a.lines(), 4096, least_size, std::plus<>()));
  std::partial_sum(work.begin(), work.end(), work.begin());
  return work;
}

}  // namespace

Csr multiply(const Csr& a, const Csr& b, double alpha) {
  const bool renumbers = is_mostly_empty(b.cols, b.nonzeros());
  Buffer<Index> ranks(b.indices.begin(), renumbers ? b.indices.end() : b.indices.begin());
  const Buffer<Index> distinct = compress_indices(ranks);
  const Factors factors{a, b, renumbers ? ranks.data() : b.indices.data()};
  const Buffer<size_t> work = running_work(a, b);
  Spares<Accumulator> accumulators;
  const auto in_shares = [&](const auto& body) {
    parallel_ranges(work.back(), 32768, [&](size_t begin, size_t end) {
      const auto line_at = [&](size_t done) -> size_t {
        return std::lower_bound(work.begin(), work.end(), done) - work.begin();
      };
      body(*accumulators.borrow(renumbers ? distinct.size() : b.cols), line_at(begin),
           line_at(end));
    });
  };

  Csr c{a.rows, b.cols, a.is_listed, a.ids, Buffer<Index>(a.starts.size(), 0)};
  std::atomic<size_t> total = 0;
  in_shares([&](Accumulator& own, size_t begin, size_t end) {
    size_t count = 0;
    for (size_t line = begin; line < end; ++line)
      count += c.starts[line + 1] = own.gather<false>(factors, line);
    require_room(total += count);
  });
  allocate_lines(c);
  Buffer<Index> lengths(c.lines());
  in_shares([&](Accumulator& own, size_t begin, size_t end) {
    for (size_t line = begin; line < end; ++line) {
      lengths[line] = own.emit(own.gather<true>(factors, line), alpha,
                               c.indices.data() + c.starts[line], c.values.data() + c.starts[line]);
    }
  });
  compact(c, lengths);
  for (size_t p = 0; renumbers && p < c.nonzeros(); ++p) c.indices[p] = distinct[c.indices[p]];
  return c;
}

}  // namespace corvec::sparse
