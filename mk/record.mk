# The readers are tested through a program that prints what they read.
test-tools: $(OUT)/tools/record/dump
