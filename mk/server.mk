# Names and searches are compared without regard to case, in any script.
BUILD_PACKAGES += libutf8proc-dev
LDLIBS += -lutf8proc
