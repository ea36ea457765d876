#pragma once

namespace corvec::blas {

// Tries the main routines on small problems. Returns the name of one that fails, or null.
const char* find_wrong_answer();

}  // namespace corvec::blas
