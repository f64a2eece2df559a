/* cmocka with the headers that it needs first. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* Unlike assert_float_equal, this keeps doubles and fails on NaN. */
#define assert_near(got, want, tolerance) unit_assert_near(got, want, tolerance, #got, __FILE__, __LINE__)

static inline void unit_assert_near(double got, double want, double tolerance, const char *what, const char *file,
                                    int line)
{
    if (!(fabs(got - want) <= tolerance)) {
        print_error("%s is %.9g, not %.9g within %g\n", what, got, want, tolerance);
        _fail(file, line);
    }
}

/* Fails the test if a real recording is missing, or skips it if the tests were asked to run without them. */
static inline void require_recording(const char *path)
{
    if (getenv("WITHOUT_DATA"))
        skip();
    if (access(path, R_OK) != 0)
        fail_msg("The real recording %s is missing. tools/records.ini names its source.", path);
}
