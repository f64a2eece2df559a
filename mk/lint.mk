# Formatters, linters and type checkers. clang-tidy leaves a stamp for each file, so only changes are read again.

C_FILES := $(sort $(shell find src daemon tests tools -name '*.[ch]' -not -path '*/node_modules/*'))
TIDY_FILES ?= $(filter %.c,$(C_FILES))

.PHONY: lint lint-format lint-tidy lint-python lint-web format
lint: lint-format lint-tidy lint-python lint-web

lint-format: check-packages
	@clang-format --dry-run --Werror $(C_FILES)

lint-tidy: $(TIDY_FILES:%=build/tidy/%.ok)
build/tidy/%.ok: % .clang-tidy $(filter %.h,$(C_FILES)) | check-packages generated
	@clang-tidy --quiet $< -- $(SOURCE_FLAGS) 2>/dev/null || { echo "clang-tidy failed on $<"; exit 1; }
	@mkdir -p $(@D) && touch $@

lint-python: check-packages
	$(PYTHON) -m flake8 .
	$(PYTHON) -m mypy tools

format: check-packages
	clang-format -i $(C_FILES)
