/* cmocka with the headers that it needs first. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>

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
