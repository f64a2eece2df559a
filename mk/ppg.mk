# The PPG's fits. They learn from the ECG analyser's beats, so fit that first if both have changed.

PPG_TOOLS := $(OUT)/tools/ppg/trace $(OUT)/tools/ppg/qrs
PPG_PYTHON = OMP_NUM_THREADS=1 PYTHONPATH=tools:tests:tests/accuracy $(PYTHON) -B
# The tables that were fitted without each fold of patients, and the program linked with them.
PPG_FOLDS := build/ppg-folds
PPG_FOLD_PROGRAMS := $(foreach fold,0 1 2 3 4,$(PPG_FOLDS)/$(fold)/hrtd)

.PHONY: model-ppg cross-validate-ppg
models: model-ppg
# PyTorch is large, so only this target installs it.
model-ppg: check-packages $(PPG_TOOLS)
	@mk/install-packages python3-torch
	$(PPG_PYTHON) tools/ppg/fit.py $(DATA) $(OUT)/tools/ppg $(PPG_FOLDS) src

$(PPG_FOLDS):
	@$(MAKE) model-ppg
$(PPG_FOLDS)/%/hrtd: $(call objects_of,daemon/main.c $(COMMAND_SOURCES)) $(ARCHIVES) FORCE | $(PPG_FOLDS)
	@$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $(@D)/ppg/fitted/*.c $(@D)/rhythm/*.c $(filter %.o %.a,$^) $(LDLIBS)
cross-validate-ppg: check-packages $(PPG_FOLD_PROGRAMS)
	$(PPG_PYTHON) tools/ppg/cross_validate.py $(DATA) $(PPG_FOLDS)

.PHONY: accuracy-ppg
accuracy-ppg: check-packages $(OUT)/hrtd
	HRTD=$(abspath $(OUT)/hrtd) HRTD_DATA=$(abspath $(DATA)) PYTHONPATH=tests $(PYTHON) -B tests/accuracy/ppg_study.py
