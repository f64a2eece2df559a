# The fits behind T-sigma and the AF detector, and the studies of turbulence and AF.

RHYTHM_PYTHON = PYTHONPATH=tools:tests:tests/accuracy $(PYTHON) -B
RHYTHM_TOOLS := $(OUT)/tools/rhythm

.PHONY: model-shape model-af
models: model-shape model-af
model-shape: check-packages
	$(RHYTHM_PYTHON) tools/rhythm/fit_shape.py $(DATA) src/rhythm/shape_model.h
model-af: check-packages $(RHYTHM_TOOLS)/beats $(RHYTHM_TOOLS)/af_replay
	$(RHYTHM_PYTHON) tools/rhythm/fit_af.py $(FIT_FLAGS) $(DATA) $(RHYTHM_TOOLS) src/rhythm/af_model.h

test-tools: $(RHYTHM_TOOLS)/beats

# Prints the tables. With UPDATE=docs/accuracy.md it also puts them in place of the old ones.
.PHONY: accuracy-rhythm
accuracy-rhythm: check-packages $(OUT)/hrtd $(RHYTHM_TOOLS)/beats $(RHYTHM_TOOLS)/af_replay
	HRTD=$(abspath $(OUT)/hrtd) HRTD_DATA=$(abspath $(DATA)) $(RHYTHM_PYTHON) tests/accuracy/rhythm_tables.py $(UPDATE)
