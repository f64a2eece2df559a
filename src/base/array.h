#pragma once

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* For qsort, from the smallest up. */
static inline int compare_doubles(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}
