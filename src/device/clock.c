#include "device/clock.h"

#include <math.h>
#include <stdlib.h>

static const double STRETCH_S = 2; /* holds several bursts even of an adapter that buffers half a second */
enum { MIN_STRETCHES = 3 };        /* so that their median outvotes one with a stall */
/* A stretch that differs more from the median held a stall or an unseen loss. */
static const double STRETCH_TOLERANCE = 0.02;
/* A rate configured wrongly by a factor of two is still followed. Beyond these the intake reports a fault. */
static const double MIN_RATE_FACTOR = 0.3, MAX_RATE_FACTOR = 2.5;
/* A lag is worked off over this time and at most this fast, which bends a beat interval by 4 ms and successive ones
 * alike, so turbulence does not see it. */
static const double SLEW_TIME_S = 20, MAX_SLEW = 0.005;
/* More lag than slewing would mend in minutes. Lag that shrinks faster than this in a stretch is a backlog draining. */
static const double ADRIFT_S = 0.75, DRAINING_S = 0.25;

void clock_init(struct sample_clock *clock, double nominal_hz)
{
    *clock = (struct sample_clock){
        .nominal_period_s = 1 / nominal_hz,
        .true_period_s = 1 / nominal_hz,
        .period_s = 1 / nominal_hz,
        .origin_s = -INFINITY,
        .measured_hz = NAN,
        .stretch_start_s = NAN,
    };
}

void clock_anchor(struct sample_clock *clock, double t_s)
{
    clock->origin_s = fmax(t_s, clock_next_s(clock));
    clock->ticks = 0;
    clock->period_s = clock->true_period_s;
    clock->adrift = false;
    clock->previous.lag_s = 0;
}

static int compare_floats(const void *a, const void *b)
{
    float x = *(const float *)a, y = *(const float *)b;
    return (x > y) - (x < y);
}

static void estimate_rate(struct sample_clock *clock)
{
    size_t count = clock->stretch_count < CLOCK_STRETCHES ? clock->stretch_count : CLOCK_STRETCHES;
    if (count < MIN_STRETCHES)
        return;
    float rates_hz[CLOCK_STRETCHES];
    for (size_t i = 0; i < count; i++)
        rates_hz[i] = clock->stretches[i].samples / clock->stretches[i].seconds;
    qsort(rates_hz, count, sizeof *rates_hz, compare_floats);
    double median_hz = rates_hz[count / 2], seconds = 0, samples = 0;
    for (size_t i = 0; i < count; i++) {
        if (fabs(clock->stretches[i].samples / clock->stretches[i].seconds / median_hz - 1) <= STRETCH_TOLERANCE) {
            seconds += clock->stretches[i].seconds;
            samples += clock->stretches[i].samples;
        }
    }
    clock->measured_hz = samples / seconds;
    double factor = clock->measured_hz * clock->nominal_period_s;
    if (factor < MAX_RATE_FACTOR && factor > MIN_RATE_FACTOR)
        clock->true_period_s = 1 / clock->measured_hz;
}

static void end_stretch(struct sample_clock *clock)
{
    struct clock_mark mark = clock->promptest, previous = clock->previous;
    clock->adrift = mark.lag_s > ADRIFT_S && previous.lag_s > ADRIFT_S && mark.lag_s > previous.lag_s - DRAINING_S;
    /* Marks on either side of a boundary are too close to measure a rate between them. */
    bool measurable = mark.arrival_s - previous.arrival_s >= STRETCH_S / 2 && mark.received > previous.received;
    if (clock->has_previous && measurable) {
        size_t slot = clock->stretch_count++ % CLOCK_STRETCHES;
        clock->stretches[slot].seconds = mark.arrival_s - previous.arrival_s;
        clock->stretches[slot].samples = mark.received - previous.received;
        estimate_rate(clock);
    }
    if (!clock->has_previous || measurable)
        clock->previous = mark;
    clock->has_previous = true;

    clock->origin_s = clock_next_s(clock);
    clock->ticks = 0;
    clock->period_s = clock->true_period_s * (1 + fmax(-MAX_SLEW, fmin(MAX_SLEW, mark.lag_s / SLEW_TIME_S)));
}

void clock_observe(struct sample_clock *clock, uint64_t received, double sample_s, double arrival_s)
{
    struct clock_mark mark = {.arrival_s = arrival_s, .lag_s = arrival_s - sample_s, .received = received};
    if (isnan(clock->stretch_start_s)) {
        clock->stretch_start_s = arrival_s;
        clock->promptest = mark;
    } else if (mark.lag_s < clock->promptest.lag_s) {
        clock->promptest = mark;
    }
    if (arrival_s - clock->stretch_start_s >= STRETCH_S) {
        end_stretch(clock);
        clock->stretch_start_s = NAN;
    }
}
