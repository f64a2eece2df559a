# The fit of the ECG's networks. Without OpenBLAS, numpy takes many times as long over it.

CHECK_PACKAGES += libopenblas0-serial

.PHONY: model-ecg model-false-qrs
models: model-ecg model-false-qrs
model-ecg: check-packages $(OUT)/tools/ecg/probe
	PYTHONPATH=tools:tests/accuracy $(PYTHON) -B tools/ecg/fit.py $(DATA) src/ecg/fitted.c
model-false-qrs: check-packages $(OUT)/tools/ecg/probe
	PYTHONPATH=tools:tests/accuracy $(PYTHON) -B tools/ecg/fit_false_qrs.py $(DATA) src/ecg/fitted_false_qrs.c

# The vectorised code must also compile for 64-bit ARM. The compiler is large, so only this target installs it.
.PHONY: check-arm
check-arm: build-packages
	@mk/install-packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross
	@$(MAKE) CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar OUT=build/arm build/arm/libhrt.a
