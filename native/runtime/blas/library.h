#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

// Finds the BLAS, binds the routines of fortran.h to it, and checks that it works.
namespace corvec::blas {

struct Library {
  std::string name;    // such as "OpenBLAS 0.3.34"
  std::string kernel;  // OpenBLAS's name for the CPU; other libraries give none
  std::string path;
  const char* origin = "";  // "shipped", "system" or "CORVEC_BLAS"

  // OpenBLAS has a fixed table of buffers, one for each caller, and maps each on its first use.
  uint32_t most_callers = UINT16_MAX;
  std::size_t buffer_bytes = 0;

  // For a library whose thread count is a setting of the calling thread.
  int (*get_threads)() = nullptr;
  int (*set_threads)(int) = nullptr;
};

// Loads it on the first call. Throws ERR_LOAD if it cannot be used.
const Library& library();

// Call this before a job is queued, on the JavaScript thread. A failure is left for the job to
// meet.
void prepare_for_job() noexcept;

}  // namespace corvec::blas
