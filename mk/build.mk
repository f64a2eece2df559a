# The library, the program and the unit tests. FLAVOUR=asan, tsan or fuzz builds them under build/FLAVOUR.

FLAVOUR ?=
OUT := build$(if $(FLAVOUR),/$(FLAVOUR))

CFLAGS ?= -O2 -g
FLAVOUR_FLAGS_asan := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
FLAVOUR_FLAGS_tsan := -O1 -fsanitize=thread
FLAVOUR_FLAGS_fuzz := -O1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all
ifeq ($(FLAVOUR),fuzz)
CC := clang
endif

WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wno-format-truncation -Wvla
WERROR ?= -Werror
SOURCE_FLAGS := -std=c11 -D_GNU_SOURCE -DHRTD_VERSION='"$(VERSION)"' -Isrc -Ibuild/generated
# The library cannot include the daemon's headers, nor the daemon the tests'.
$(OUT)/obj/daemon/%.o build/tidy/daemon/%.ok: SOURCE_FLAGS += -Idaemon
$(OUT)/obj/tests/%.o $(OUT)/obj/tools/%.o build/tidy/tests/%.ok build/tidy/tools/%.ok: SOURCE_FLAGS += -Idaemon -Itests
# No fused multiply-add, so that every processor finds the same beats.
ALL_CFLAGS = $(SOURCE_FLAGS) $(CPPFLAGS) $(WARNINGS) $(WERROR) -ffp-contract=off -fno-math-errno \
	-fstack-protector-strong $(CFLAGS) $(FLAVOUR_FLAGS_$(FLAVOUR))
LDLIBS := -Wl,--as-needed -lwebsockets -luv -lsqlite3 -lserialport -ljansson -lsodium -lsystemd -lmosquitto \
	-ldl -lFLAC -lssl -lcrypto -lm -pthread

sources_in = $(sort $(shell find $(1) -name '*.c' 2>/dev/null))
objects_of = $(patsubst %.c,$(OUT)/obj/%.o,$(1))

COMMAND_SOURCES := $(sort $(wildcard daemon/cmd/*.c))
LIBRARY_OBJECTS := $(call objects_of,$(call sources_in,src))
DAEMON_OBJECTS := $(call objects_of,$(filter-out daemon/main.c $(COMMAND_SOURCES),$(call sources_in,daemon)))
ARCHIVES := $(OUT)/libdaemon.a $(OUT)/libhrt.a
LINK = $(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(filter %.a,$^) $(LDLIBS)

.PHONY: all generated FORCE
all: $(OUT)/hrtd

$(OUT)/hrtd: $(call objects_of,daemon/main.c $(COMMAND_SOURCES)) $(ARCHIVES)
	@echo "  link $@"
	@$(LINK)

$(OUT)/libhrt.a: $(LIBRARY_OBJECTS)
$(OUT)/libdaemon.a: $(DAEMON_OBJECTS)
$(OUT)/%.a:
	@mkdir -p $(@D) && rm -f $@ && $(AR) rcs $@ $^

$(OUT)/obj/%.o: %.c | build-packages
	@echo "  cc   $<"
	@mkdir -p $(@D) && $(CC) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

# Programs that the model fits and the benchmarks drive: tools/a/b.c becomes build/tools/a/b.
$(OUT)/tools/%: $(OUT)/obj/tools/%.o $(ARCHIVES)
	@mkdir -p $(@D) && $(LINK)
$(OUT)/bench/%: $(OUT)/obj/tests/bench/%.o $(ARCHIVES)
	@mkdir -p $(@D) && $(LINK)

# Each file in daemon/cmd is a subcommand.
generated: build/generated/commands.inc
$(OUT)/obj/daemon/main.o: build/generated/commands.inc
build/generated/commands.inc: FORCE
	@mkdir -p $(@D) && printf '$(foreach name,$(basename $(notdir $(COMMAND_SOURCES))),COMMAND($(name))\n)' >$@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

-include $(shell find $(OUT)/obj -name '*.d' 2>/dev/null)
