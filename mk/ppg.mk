# The PPG's fits. They learn from the ECG analyser's beats, so fit that first if both have changed.

PPG_TOOLS := $(OUT)/tools/ppg/trace $(OUT)/tools/ppg/qrs
PPG_PYTHON = PYTHONPATH=tools:tests/accuracy $(PYTHON) -B

.PHONY: model-ppg cross-validate-ppg
models: model-ppg
model-ppg: check-packages $(PPG_TOOLS)
	$(PPG_PYTHON) tools/ppg/fit.py $(DATA) $(OUT)/tools/ppg src/ppg/fitted

cross-validate-ppg: check-packages $(PPG_TOOLS)
	$(PPG_PYTHON) tools/ppg/cross_validate.py $(DATA) $(OUT)/tools/ppg

.PHONY: accuracy-ppg
accuracy-ppg: check-packages $(OUT)/hrtd
	HRTD=$(abspath $(OUT)/hrtd) HRTD_DATA=$(abspath $(DATA)) PYTHONPATH=tests $(PYTHON) -B tests/accuracy/ppg_study.py
