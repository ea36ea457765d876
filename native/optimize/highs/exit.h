// Keeps threads out of HiGHS while the process exits. An ordinary build of HiGHS then destroys its
// static objects, and a solve that was still running would read them.
#pragma once

#include <cstddef>

namespace corvec::optimize::highs {

// Makes the exit wait until no thread is inside. Handlers run in reverse order, so this must be
// called after the library has loaded.
void wait_for_solves_at_exit();

// While it lives, its thread may be inside HiGHS. Once the exit has begun, it blocks for good.
class Inside {
 public:
  Inside();
  Inside(const Inside&) = delete;
  ~Inside();
};

// While it lives, its thread is in a callback, and so outside. Once the exit has begun, it blocks
// for good instead of returning into HiGHS.
class Outside {
 public:
  Outside();
  Outside(const Outside&) = delete;
  ~Outside();

 private:
  std::size_t depth_;
};

}  // namespace corvec::optimize::highs
