# cmake -DDEFINITIONS=node_api.def -DOUTPUT=jumps.c -P host-jumps.cmake
#
# A Windows DLL names the file that each of its imports comes from, but Node-API is in whichever
# .exe is the host: node.exe, electron.exe, or an app under its own name. This writes a jump for each
# function, bound to the host when the addon is loaded. Compile the addon with -DNAPI_EXTERN=.
file(STRINGS ${DEFINITIONS} names REGEX "^(napi|node_api)_")
list(TRANSFORM names REPLACE "(.+)" "X(\\1)")
list(JOIN names " " all)
file(CONFIGURE OUTPUT ${OUTPUT} @ONLY CONTENT [[
#include <windows.h>

#define ALL(X) @all@
#define JUMP(name) \
  FARPROC host_##name; \
  __asm__(".text\n.globl " #name "\n" #name ": jmp *host_" #name "(%rip)\n");
#define BIND(name) host_##name = GetProcAddress(host, #name);

ALL(JUMP)

__attribute__((constructor)) static void bind_to_host(void) {
  HMODULE host = GetModuleHandleW(NULL);
  if (!GetProcAddress(host, "napi_create_function")) host = GetModuleHandleW(L"libnode.dll");
  ALL(BIND)
}
]])
