# make          build/hrtd, optimised        make test      every test, also under sanitizers
# make demo     a simulated ward             make lint      formatters, linters and type checkers
# make install  PREFIX=, DESTDIR=            make bench     speed and memory
# make deb      a Debian package             make accuracy  scores on the recordings in DATA=
# make models   refit the generated tables   make fuzz      FUZZ_SECONDS= for each target

VERSION := 1.1.0
DATA ?= ../shared/data
PYTHON ?= /usr/bin/python3
JOBS ?= $(shell nproc)
MAKEFLAGS += $(if $(filter 0,$(MAKELEVEL)),-j$(JOBS)) --no-print-directory --no-builtin-rules

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:

include mk/packages.mk mk/build.mk
include $(filter-out mk/packages.mk mk/build.mk,$(sort $(wildcard mk/*.mk)))

.PHONY: clean
clean:
	rm -rf build
