# The fits behind T-sigma and the AF detector.

RHYTHM_PYTHON = PYTHONPATH=tools:tests/accuracy $(PYTHON) -B

.PHONY: model-shape
models: model-shape
model-shape: check-packages
	$(RHYTHM_PYTHON) tools/rhythm/fit_shape.py $(DATA) src/rhythm/shape_model.h
