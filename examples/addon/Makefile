# A native module that knows corvec only through its header.
# For macOS, set PLATFORM=darwin.
# For Windows, set PLATFORM=win32 and a MinGW compiler, such as CC="zig cc -target x86_64-windows-gnu".
CORVEC ?= ../..
OUT ?= build
NAME ?= example
SOURCES ?= addon.c pool.c
HEADERS = $(CORVEC)/node_modules/node-api-headers

ifeq ($(PLATFORM),win32)
JUMPS = $(OUT)/host-jumps.c
FLAGS = -DNAPI_EXTERN=
else ifeq ($(PLATFORM),darwin)
FLAGS = -Wl,-undefined,dynamic_lookup
else
FLAGS = -pthread -lm -Wl,-z,nodelete
endif

$(OUT)/$(NAME).node: $(SOURCES) pool.h $(JUMPS)
	mkdir -p $(OUT)
	$(CC) -O2 -Wall -shared -fPIC -fvisibility=hidden -I$(abspath $(CORVEC)/native/include) \
	  -I$(abspath $(HEADERS)/include) $(SOURCES) $(JUMPS) $(FLAGS) -o $@

# Binds Node-API to whichever .exe loads the module.
$(OUT)/host-jumps.c:
	cmake -DDEFINITIONS=$(HEADERS)/def/node_api.def -DOUTPUT=$@ -P $(CORVEC)/cmake/host-jumps.cmake
