#pragma once

#include <cstddef>

// Large blocks straight from the system. Clearing fresh pages costs more than most work on them, so
// a few freed blocks wait for the next request of their size. It may take them back meanwhile.
namespace corvec::pages {

// Null if there is not enough memory.
void* take(std::size_t bytes) noexcept;
void give_back(void* data, std::size_t bytes) noexcept;

// False if a limit on the address space (ulimit -v) leaves less than this.
bool has_address_space(std::size_t bytes) noexcept;

// Also makes glibc return the free pages of the whole process's heap.
void release_spares() noexcept;

}  // namespace corvec::pages
