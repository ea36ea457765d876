// Another addon that links the system's OpenBLAS. It exports that library's thread count.
#include <node_api.h>

int openblas_get_num_threads(void);

NAPI_MODULE_INIT() {
  napi_create_int32(env, openblas_get_num_threads(), &exports);
  return exports;
}
