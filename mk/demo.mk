# A simulated ward. DEMO_PORT= chooses where it listens; if that is taken, the system does.

DEMO_PORT ?= 8480

.PHONY: demo demo-packages
demo-packages: build-packages
	@mk/install-packages python3
demo: $(OUT)/hrtd demo-packages
	@exec $(PYTHON) -B tools/demo/demo.py $(OUT)/hrtd $(DEMO_PORT)
