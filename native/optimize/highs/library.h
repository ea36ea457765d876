// Finds HiGHS on first use, and binds the part of its C API (highs_c_api.h) that corvec calls.
#pragma once

#include <cstdint>
#include <string>

namespace corvec::optimize::highs {

using Int = int32_t;

// The first member of HighsCallbackDataIn, which HiGHS keeps in that place.
struct Reply {
  int interrupt;
};

using Callback = void(int kind, const char* message, const void* report, Reply* reply, void* self);

struct Library {
  std::string version;
  std::string path;
  const char* origin = "";  // "shipped" or "CORVEC_HIGHS"

  void* (*create)();
  void (*destroy)(void*);
  Int (*run)(void*);
  Int (*pass_mip)(void*, Int columns, Int rows, Int nonzeros, Int format, Int sense, double offset,
                  const double* cost, const double* lower, const double* upper,
                  const double* row_lower, const double* row_upper, const Int* starts,
                  const Int* indices, const double* values, const Int* integrality);
  Int (*set_bool)(void*, const char* option, Int value);
  Int (*set_int)(void*, const char* option, Int value);
  Int (*set_double)(void*, const char* option, double value);
  Int (*set_string)(void*, const char* option, const char* value);
  Int (*get_int)(const void*, const char* name, Int* value);
  Int (*get_int64)(const void*, const char* name, int64_t* value);
  Int (*get_double)(const void*, const char* name, double* value);
  Int (*get_status)(const void*);
  Int (*get_solution)(const void*, double* x, double* duals, double* rows, double* row_duals);
  Int (*get_basis)(const void*, Int* columns, Int* rows);
  Int (*get_dual_ray)(const void*, Int* exists, double* ray);
  Int (*get_primal_ray)(const void*, Int* exists, double* ray);
  // Six ranges: of the costs, the bounds and the row limits, each upwards and then downwards. Each
  // has its ends, the objectives there, and the variables that enter and leave the basis.
  // clang-format off
  Int (*get_ranging)(void*, double*, double*, Int*, Int*, double*, double*, Int*, Int*,
                            double*, double*, Int*, Int*, double*, double*, Int*, Int*,
                            double*, double*, Int*, Int*, double*, double*, Int*, Int*);
  // clang-format on
  Int (*set_callback)(void*, Callback*, void* self);
  Int (*start_callback)(void*, Int kind);
  const void* (*get_reported)(const void* report, const char* name);
};

// Loads it on the first call. Throws ERR_LOAD, with the remedy, if it cannot be used.
const Library& library();

// Whether library() succeeds.
bool is_available();

}  // namespace corvec::optimize::highs
