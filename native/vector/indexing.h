#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "runtime/array.h"

// Choosing by indices. Each index is checked where it is read, since shared memory may change.
namespace corvec::vector {

using Indices = std::span<const int32_t>;

// Copies the listed rows and columns of a row-major matrix. Without a list it takes all.
void gather(size_t rows, size_t cols, const AnyArray& from, std::optional<Indices> down,
            std::optional<Indices> across, const AnyArray& to);

// x[indices[k]] = values[k]. A bad index leaves x as it was.
void scatter(const AnyArray& x, Indices indices, const AnyArray& values);

}  // namespace corvec::vector
