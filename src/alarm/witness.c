#include "alarm/witness.h"

#include <math.h>

/* Breathing moves intervals and sizes by less than these factors; a run of VPBs moves them by more. */
static const float STEADY_INTERVALS = 1.25F, STEADY_SIZES = 1.8F;
static const float MOST_OF_THE_SPAN = 0.5F;
enum { LEAST_INTERVALS = 3 };

struct testimony {
    int intervals;
    float span_s;
    bool broken;
    float shortest_s, longest_s, smallest, largest;
};

static struct testimony hear(const struct view *ppg, double from_s, double to_s)
{
    struct testimony heard = {.shortest_s = INFINITY, .smallest = INFINITY};
    for (int age = 0; age < view_beats(ppg) && view_beat(ppg, age)->t_s > from_s; age++) {
        const struct seen_beat *pulse = view_beat(ppg, age);
        if (pulse->t_s - fmaxf(pulse->interval_s, 0) > to_s)
            continue;
        if (pulse->label == BEAT_Q || !(pulse->interval_s > 0)) {
            heard.broken = true;
            continue;
        }
        heard.intervals++;
        heard.span_s += pulse->interval_s;
        heard.shortest_s = fminf(heard.shortest_s, pulse->interval_s);
        heard.longest_s = fmaxf(heard.longest_s, pulse->interval_s);
        heard.smallest = fminf(heard.smallest, pulse->amplitude);
        heard.largest = fmaxf(heard.largest, pulse->amplitude);
    }
    return heard;
}

float witness_steady_interval_s(const struct view *ppg, double from_s, double to_s)
{
    struct testimony heard = hear(ppg, from_s, to_s);
    bool steady =
        !heard.broken && heard.intervals >= LEAST_INTERVALS && heard.span_s + heard.longest_s >= to_s - from_s &&
        heard.longest_s < STEADY_INTERVALS * heard.shortest_s && heard.largest < STEADY_SIZES * heard.smallest;
    return steady ? heard.span_s / heard.intervals : NAN;
}

float witness_rate_bpm(const struct view *ppg, double from_s, double to_s)
{
    struct testimony heard = hear(ppg, from_s, to_s);
    if (heard.intervals && witness_is_due(ppg, to_s))
        to_s = view_beat(ppg, 0)->t_s;
    bool enough = heard.intervals >= LEAST_INTERVALS && heard.span_s >= MOST_OF_THE_SPAN * (to_s - from_s);
    return enough ? 60 * heard.intervals / heard.span_s : NAN;
}

bool witness_saw_pulse(const struct view *ppg, double from_s, double to_s)
{
    for (int i = 0; i < VIEW_FOUND && ppg->doubt_s < from_s; i++)
        if (ppg->found_s[i] > from_s + PULSE_LAG_S && ppg->found_s[i] < to_s)
            return true;
    return false;
}

bool witness_is_due(const struct view *ppg, double t_s)
{
    return ppg->state == SIGNAL_GOOD && ppg->has_wave && !view_is_labelled_to(ppg, t_s);
}
