# The weights that tell ventricular tachycardia from an artefact. They rest on the analysers' labels.

.PHONY: models-alarm
models: models-alarm
models-alarm: check-packages $(OUT)/tools/alarm/runs
	PYTHONPATH=tests/accuracy $(PYTHON) -B tools/alarm/fit_runs.py $(DATA) $(OUT)/tools/alarm/runs src/ecg/run_model.h

# The alarm figures that `make accuracy` does not give.
.PHONY: accuracy-alarm
accuracy-alarm: check-packages $(OUT)/hrtd
	HRTD=$(abspath $(OUT)/hrtd) HRTD_DATA=$(abspath $(DATA)) PYTHONPATH=tests $(PYTHON) -B tests/accuracy/alarm_study.py -v
