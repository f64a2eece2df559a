/* Ties one source's samples to the bed's clock. Samples are spaced evenly; arrival times only steer the spacing,
 * slowly. Bytes can be late but never early, so of each stretch only the promptest arrival is accepted. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { CLOCK_STRETCHES = 32 };

struct clock_mark {
    double arrival_s;
    double lag_s; /* behind the time given to its sample */
    uint64_t received;
};

struct sample_clock {
    double nominal_period_s;
    double true_period_s; /* the estimate */
    double period_s;      /* the estimate, plus what it takes to work off a lag */
    double origin_s;
    double ticks;       /* since the origin */
    double measured_hz; /* NAN until known */
    bool adrift;        /* samples stay far behind the clock: some were lost unseen */

    double stretch_start_s; /* NAN before its first arrival */
    struct clock_mark promptest, previous;
    bool has_previous;
    struct {
        float seconds, samples;
    } stretches[CLOCK_STRETCHES];
    uint64_t stretch_count;
};

void clock_init(struct sample_clock *clock, double nominal_hz);
/* Dates the next sample, but never before the time that it has. The rate is kept. */
void clock_anchor(struct sample_clock *clock, double t_s);
/* Notes that sample number `received`, which will be dated `sample_s`, had arrived by `arrival_s`. */
void clock_observe(struct sample_clock *clock, uint64_t received, double sample_s, double arrival_s);

static inline double clock_next_s(const struct sample_clock *clock)
{
    return clock->origin_s + clock->ticks * clock->period_s;
}
