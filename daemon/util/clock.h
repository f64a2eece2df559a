/* The two clocks. */
#pragma once

#include <time.h>

static inline double clock_read_s(clockid_t id)
{
    struct timespec now;
    clock_gettime(id, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* Never steps, and counts a suspended machine's sleep. */
static inline double clock_steady_s(void)
{
    return clock_read_s(CLOCK_BOOTTIME);
}

static inline double clock_unix_s(void)
{
    return clock_read_s(CLOCK_REALTIME);
}
