# What the fault tests preload into the daemon. It is the same for every flavour.

test-tools: build/machine_shim.so
build/machine_shim.so: tests/faults/machine_shim.c | build-packages
	@mkdir -p $(@D) && $(CC) $(SOURCE_FLAGS) $(WARNINGS) $(WERROR) -O2 -shared -fPIC -o $@ $<
