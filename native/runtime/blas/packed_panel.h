#pragma once

#include "runtime/blas/routines.h"
#include "runtime/memory.h"

namespace corvec::blas {

// The tall factor A of an update C −= A·B. BLAS would pack it again for each share of C, so shares
// would have to be wide and threads would end unevenly. This packs it once for all of them.
class PackedPanel {
 public:
  // Whether this CPU has a kernel. If not, the products go to BLAS.
  static bool has_kernel();

  // A is scale·op(a), which must stay as it is while it is in use.
  void assign(size_t rows, size_t depth, In a, double scale = 1);

  // C −= A·op(B), where C has A's rows and n columns. Idle threads take parts of the rows.
  void subtract(size_t n, In b, Out c) const;

  // The same where A has few rows and is deep. B is then not worth packing, and is read in place.
  void subtract_deep(size_t n, Out b, Out c) const;

  // The same for C's columns [begin, end) on and below its diagonal, where op(B) is square too.
  void subtract_lower(size_t begin, size_t end, In b, Out c) const;

 private:
  size_t rows_ = 0;
  size_t depth_ = 0;
  In a_{};
  double scale_ = 1;
  Buffer<double> packed_;
};

}  // namespace corvec::blas
