#pragma once

namespace corvec {

// While it lives, the loops that this thread starts stay on it, and see no other thread as
// available. Work inside therefore gives the same bits on any number of threads, even in BLAS.
class SerialScope {
 public:
  SerialScope();
  ~SerialScope();
  SerialScope(const SerialScope&) = delete;
  SerialScope& operator=(const SerialScope&) = delete;
};

}  // namespace corvec
