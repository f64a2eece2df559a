# The readers are tested through a program that prints what they read.
test-tools: $(OUT)/tools/record/dump

# EDFlib is the outside reader that exported EDF+ is held to.
CHECK_PACKAGES += libedf-dev
$(OUT)/unit/test_export: LDLIBS += -ledf

# For the peak memory in bench_files.py.
CHECK_PACKAGES += time
