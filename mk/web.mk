# The dashboard: bundled from web/ into build/web, and embedded in the program.

WEB_MODULES := web/node_modules/.installed
WEB_BIN := web/node_modules/.bin
WEB_ASSETS := build/generated/web_assets.inc
# The folders count too, so that removing a file rebuilds.
WEB_SOURCES := $(shell find web/src web/public) web/build.js web/tsconfig.json

# A Node.js from elsewhere brings its own npm, and conflicts with Debian's. One apt at a time, hence the order.
$(WEB_MODULES): web/package-lock.json | build-packages
	@{ command -v node && command -v npm; } >/dev/null || mk/install-packages nodejs npm
	@echo "  npm  web/package-lock.json"
	@cd web && npm ci --include=dev --prefer-offline --loglevel=error >/dev/null
	@touch $@

generated: $(WEB_ASSETS)
$(OUT)/obj/daemon/api/assets.o: $(WEB_ASSETS)
$(WEB_ASSETS): $(WEB_SOURCES) $(WEB_MODULES)
	@echo "  web  $@"
	@mkdir -p $(@D) && node web/build.js build/web $@

.PHONY: format-web test-web test-browser
lint-web: $(WEB_MODULES)
	$(WEB_BIN)/prettier --config web/package.json --log-level warn --check web tests/browser
	$(WEB_BIN)/tsc -p web
	$(WEB_BIN)/eslint -c web/eslint.config.js --max-warnings 0 web tests/browser

format: format-web
format-web: $(WEB_MODULES)
	$(WEB_BIN)/prettier --config web/package.json --log-level warn --write web tests/browser

test-web: $(WEB_MODULES)
	@rm -rf build/web-tests
	@$(WEB_BIN)/esbuild web/test/*.test.ts --bundle --platform=node --log-level=warning --outdir=build/web-tests
	node --test --test-reporter=spec build/web-tests/*.test.js

# One file at a time: each has a Chromium of its own.
BROWSER_TESTS ?= $(sort $(wildcard tests/browser/*.test.js))
test-browser: check-packages test-web $(OUT)/hrtd
	@for file in $(BROWSER_TESTS); do \
		HRTD=$(abspath $(OUT)/hrtd) HRTD_DATA=$(abspath $(DATA)) node --test-reporter=spec $$file || exit 1; \
	done
