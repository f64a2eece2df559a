# The fit of the ECG's networks. Without OpenBLAS, numpy takes many times as long over it.

CHECK_PACKAGES += libopenblas0-serial

.PHONY: model-ecg
models: model-ecg
model-ecg: check-packages $(OUT)/tools/ecg/probe
	PYTHONPATH=tools:tests/accuracy $(PYTHON) -B tools/ecg/fit.py $(DATA) src/ecg/fitted.c
