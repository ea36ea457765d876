// Stands in for bcryptprimitives.dll, which the test runner's bundler needs and Wine 8 lacks.
#ifdef _WIN32
#include <windows.h>

BOOLEAN WINAPI SystemFunction036(PVOID buffer, ULONG length);

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T length) {
  return SystemFunction036(data, (ULONG)length);
}
#endif
