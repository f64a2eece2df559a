#include "device/slow_rate.h"

/* The samples are counted in windows of a second. One that lasts twice as long held a stall, and proves nothing. */
static const double WINDOW_S = 1, STALLED_S = 2;
enum { NEEDED_WINDOWS = 3 };
/* A short window's count is rough, so the fault ends only this far above the limit. */
static const double RECOVERY_FACTOR = 1.2;

static double rate_since(struct slow_rate_mark from, struct slow_rate_mark now)
{
    return (double)(now.received - from.received) / (now.arrival_s - from.arrival_s);
}

void slow_rate_observe(struct slow_rate *rate, uint64_t received, double arrival_s)
{
    struct slow_rate_mark start = rate->window_start, now = {arrival_s, received};
    if (start.received && arrival_s - start.arrival_s < WINDOW_S)
        return;
    rate->window_start = now;
    if (!start.received || arrival_s - start.arrival_s >= STALLED_S || received == start.received) {
        rate->slow_windows = 0;
    } else if (rate_since(start, now) >= rate->least_hz * (rate->too_slow ? RECOVERY_FACTOR : 1)) {
        rate->slow_windows = 0;
        rate->too_slow = false;
    } else {
        if (!rate->slow_windows)
            rate->run_start = start;
        rate->slow_windows += rate->slow_windows < NEEDED_WINDOWS;
        rate->too_slow |= rate->slow_windows == NEEDED_WINDOWS;
        rate->measured_hz = rate_since(rate->run_start, now);
    }
}
