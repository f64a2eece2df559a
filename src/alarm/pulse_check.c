#include "alarm/pulse_check.h"

#include <math.h>

/* Breathing moves intervals and sizes by less than these factors; a run of VPBs moves them by more. */
static const float STEADY_INTERVALS = 1.25F, STEADY_SIZES = 1.8F;
static const float MOST_OF_THE_SPAN = 0.5F;
/* Enough for three intervals at 50 a minute, and for the wait until a pulse is labelled. */
static const double RECENT_S = 4;
enum { LEAST_INTERVALS = 3 };

struct pulse_summary {
    int intervals;
    float span_s;
    bool broken;
    float shortest_s, longest_s, smallest, largest;
};

static struct pulse_summary summarise(const struct signal_status *ppg, double from_s, double to_s)
{
    struct pulse_summary pulses = {.shortest_s = INFINITY, .smallest = INFINITY};
    for (int age = 0; age < signal_beat_count(ppg) && signal_beat(ppg, age)->t_s > from_s; age++) {
        const struct recent_beat *pulse = signal_beat(ppg, age);
        if (pulse->t_s - fmaxf(pulse->interval_s, 0) > to_s)
            continue;
        if (pulse->label == BEAT_Q || !(pulse->interval_s > 0)) {
            pulses.broken = true;
            continue;
        }
        pulses.intervals++;
        pulses.span_s += pulse->interval_s;
        pulses.shortest_s = fminf(pulses.shortest_s, pulse->interval_s);
        pulses.longest_s = fmaxf(pulses.longest_s, pulse->interval_s);
        pulses.smallest = fminf(pulses.smallest, pulse->amplitude);
        pulses.largest = fmaxf(pulses.largest, pulse->amplitude);
    }
    return pulses;
}

float pulse_check_steady_interval_s(const struct signal_status *ppg, double from_s, double to_s)
{
    struct pulse_summary pulses = summarise(ppg, from_s, to_s);
    bool steady =
        !pulses.broken && pulses.intervals >= LEAST_INTERVALS && pulses.span_s + pulses.longest_s >= to_s - from_s &&
        pulses.longest_s < STEADY_INTERVALS * pulses.shortest_s && pulses.largest < STEADY_SIZES * pulses.smallest;
    return steady ? pulses.span_s / pulses.intervals : NAN;
}

float pulse_check_rate_bpm(const struct signal_status *ppg, double from_s, double to_s)
{
    struct pulse_summary pulses = summarise(ppg, from_s, to_s);
    if (pulses.intervals && pulse_check_is_due(ppg, to_s))
        to_s = signal_beat(ppg, 0)->t_s;
    bool enough = pulses.intervals >= LEAST_INTERVALS && pulses.span_s >= MOST_OF_THE_SPAN * (to_s - from_s);
    return enough ? 60 * pulses.intervals / pulses.span_s : NAN;
}

bool pulse_check_saw_pulse(const struct signal_status *ppg, double from_s, double to_s)
{
    for (int i = 0; i < FOUND_BEATS && ppg->doubt_s < from_s; i++)
        if (ppg->found_s[i] > from_s + PULSE_LAG_S && ppg->found_s[i] < to_s)
            return true;
    return false;
}

bool pulse_check_contradicts_tachycardia(const struct signal_status *ppg, const struct signal_status *ecg, double now_s)
{
    if (!ecg->wave.monomorphic_bpm || ppg->state != SIGNAL_GOOD || !ppg->beat_count)
        return false;
    double to_s = signal_beat(ppg, 0)->t_s;
    if (now_s - to_s > RECENT_S)
        return false;
    float beats_per_pulse = pulse_check_steady_interval_s(ppg, to_s - RECENT_S, to_s) * ecg->wave.monomorphic_bpm / 60;
    /* In a fast tachycardia only every second beat may reach the finger. */
    return fabsf(beats_per_pulse - 1) > PULSE_SAME_RATE_SHARE && fabsf(beats_per_pulse - 2) > PULSE_SAME_RATE_SHARE;
}

bool pulse_check_is_due(const struct signal_status *ppg, double t_s)
{
    return ppg->state == SIGNAL_GOOD && ppg->has_wave && !signal_is_labelled_to(ppg, t_s);
}
