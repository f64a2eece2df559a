# Runs each tests/fuzz/fuzz_NAME.c for FUZZ_SECONDS, starting from the files in tests/fuzz/seeds/NAME and from what
# earlier runs found. tests/fuzz/NAME.dict, if there is one, lists words to try. An input that fails is kept in
# build/fuzz/found; `build/fuzz/bin/NAME FILE` runs it again.

FUZZ_SECONDS ?= 2
FUZZ_TARGETS ?= $(patsubst tests/fuzz/fuzz_%.c,%,$(sort $(wildcard tests/fuzz/fuzz_*.c)))

ifeq ($(FLAVOUR),fuzz)
WARNINGS += -Wno-unknown-warning-option
endif

.PHONY: fuzz fuzz-runs
fuzz: check-packages
	@$(MAKE) FLAVOUR=fuzz fuzz-runs

fuzz-runs: $(patsubst %,build/fuzz/bin/%.run,$(FUZZ_TARGETS:fuzz_%=%))

build/fuzz/bin/%: build/fuzz/obj/tests/fuzz/fuzz_%.o $(OUT)/libsupport.a $(ARCHIVES)
	@mkdir -p $(@D) && $(LINK) -fsanitize=fuzzer

build/fuzz/bin/%.run: build/fuzz/bin/% FORCE
	@mkdir -p build/fuzz/corpus/$* build/fuzz/found
	@$< -max_total_time=$(FUZZ_SECONDS) -timeout=60 -artifact_prefix=build/fuzz/found/$*- \
		$(addprefix -dict=,$(wildcard tests/fuzz/$*.dict)) build/fuzz/corpus/$* $(wildcard tests/fuzz/seeds/$*) \
		>$<.log 2>&1 || { tail -n 60 $<.log; exit 1; }
	@sed -n 's/^Done \(.*\)/  fuzz $*: \1/p' $<.log
