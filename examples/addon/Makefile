# A native module that knows corvec only through its header.
CORVEC ?= ../..
OUT ?= build

$(OUT)/example.node: addon.c pool.c pool.h
	mkdir -p $(OUT)
	$(CC) -O2 -Wall -shared -fPIC -fvisibility=hidden -pthread -Wl,-z,nodelete \
	  -I$(CORVEC)/native/include -I$(CORVEC)/node_modules/node-api-headers/include addon.c pool.c -o $@
