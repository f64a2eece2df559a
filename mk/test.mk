# The test suites. They run one after another, each using every core.

UNIT_TESTS := $(patsubst tests/unit/%.c,$(OUT)/unit/%,$(sort $(wildcard tests/unit/test_*.c)))
PYTEST = HRTD=$(abspath $(OUT)/hrtd) HRTD_DATA=$(abspath $(DATA)) $(PYTHON) -B -m pytest -q -n $(PYTEST_JOBS)
# System tests mostly wait, so there are more workers than cores.
PYTEST_JOBS ?= 4

.PHONY: check-data test test-unit test-system test-sanitized test-threaded test-tools accuracy bench
check-data: check-packages
	@$(if $(WITHOUT_DATA),:,$(PYTHON) -B tools/check_data.py $(DATA))

# What is generated comes first, or `make lint test` would make it twice at once.
test: check-data generated
	@$(MAKE) test-unit
	@$(MAKE) test-system
	@$(MAKE) test-browser
	@$(MAKE) FLAVOUR=asan test-unit
	@$(MAKE) FLAVOUR=asan test-sanitized
	@$(MAKE) FLAVOUR=tsan test-threaded
	@$(MAKE) fuzz

$(OUT)/libsupport.a: $(call objects_of,$(call sources_in,tests/support))
$(OUT)/unit/%: $(OUT)/obj/tests/unit/%.o $(OUT)/libsupport.a $(ARCHIVES)
	@mkdir -p $(@D) && $(LINK) -lcmocka

test-unit: $(UNIT_TESTS:=.run)
$(OUT)/unit/%.run: $(OUT)/unit/% FORCE
	@HRTD_DATA=$(abspath $(DATA)) $< >$<.log 2>&1 || { cat $<.log; exit 1; }
	@grep -E '^\[ +(PASSED|SKIPPED) +\] [0-9]' $<.log | sed 's|$$| $*|'

# Other parts of mk/ add what their system tests need to test-tools.
test-tools: $(OUT)/hrtd
test-system: test-tools
	$(PYTEST) tests/system tests/accuracy
test-sanitized: test-tools
	$(PYTEST) tests/system -m sanitized
test-threaded: test-tools
	$(PYTEST) tests/system -m threaded

accuracy: check-packages $(OUT)/hrtd
	$(PYTHON) -B tests/accuracy/score.py --data $(DATA) $(OUT)/hrtd $(SETS)

BENCHES ?= $(patsubst tests/bench/bench_%.py,%,$(sort $(wildcard tests/bench/bench_*.py)))
bench: check-packages test-tools $(patsubst tests/%.c,$(OUT)/%,$(wildcard tests/bench/*.c))
	@for name in $(BENCHES); do \
		HRTD=$(abspath $(OUT)/hrtd) HRTD_DATA=$(abspath $(DATA)) PYTHONPATH=tests:tests/accuracy:tools \
		$(PYTHON) -B tests/bench/bench_$$name.py || exit 1; \
	done

# Other parts of mk/ add their fits to this.
.PHONY: models
models:
