/* What the hypotension advisory remembers of a treatment. */
#pragma once

#include <stdint.h>

enum { DIALYSIS_RECENT_MINUTES = 5 };

/* A stretch of readable signal. */
struct stretch {
    int minutes;
    int vpbs;
    double perfusion_sum;
    int perfusion_count;
};

struct dialysis {
    struct stretch baseline; /* the treatment before the recent minutes */
    struct stretch recent[DIALYSIS_RECENT_MINUTES];
    struct stretch current;
    int64_t minutes;
    double counted_s; /* the count when the current minute began */
    int64_t counted_vpbs;
    int rising; /* enum presence */
};
