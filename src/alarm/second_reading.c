#include "alarm/second_reading.h"

#include <math.h>

/* Four beats within this are fast enough, with a margin, for the slowest limit of ventricular tachycardia. */
static const double FAST_THREE_INTERVALS_S = 2.1;
/* A very fast run can hide as a hole among the beats. A pause after a VPB is shorter than this many intervals. */
static const float HOLE_INTERVALS = 2.2F;
/* The analyser's state tells of the last seconds. */
static const double STATE_LAG_S = 2.5;
/* Enough of the wave after a seed to find the next complex. */
enum { LOOK_AHEAD_STEPS = 112 };

void second_reading_init(struct second_reading *reading, int leads)
{
    strip_init(&reading->strip, leads);
    reading->next_step = reading->suspect_end_step = 0;
    reading->beat_s[0] = reading->beat_s[1] = reading->beat_s[2] = NAN;
    reading->abnormal = reading->early = 0;
}

static void suspect(struct second_reading *reading, double from_s, double to_s)
{
    int64_t from_step = llround(from_s * ECG_WAVE_HZ), to_step = llround(to_s * ECG_WAVE_HZ);
    if (reading->next_step >= reading->suspect_end_step && from_step > reading->next_step)
        reading->next_step = from_step;
    if (to_step > reading->suspect_end_step)
        reading->suspect_end_step = to_step;
}

void second_reading_beat(struct second_reading *reading, const struct beat *beat)
{
    double *beat_s = reading->beat_s;
    bool abnormal = beat->label == BEAT_V || (beat->label == BEAT_Q && !beat->paced);
    reading->abnormal = (reading->abnormal << 1 | abnormal) & 0xF;
    reading->early = (reading->early << 1 | (beat->label == BEAT_S)) & 0xF;
    if (reading->abnormal && __builtin_popcount(reading->abnormal | reading->early) >= 3 &&
        beat->t_s - beat_s[2] < FAST_THREE_INTERVALS_S)
        suspect(reading, beat_s[0], beat->t_s + FAST_THREE_INTERVALS_S / 6);
    else if (beat->t_s - beat_s[0] > HOLE_INTERVALS * reading->strip.normal_interval_s)
        suspect(reading, beat_s[0], beat->t_s);
    beat_s[2] = beat_s[1];
    beat_s[1] = beat_s[0];
    beat_s[0] = beat->t_s;
    strip_learn(&reading->strip, beat);
}

void second_reading_status(struct second_reading *reading, const struct ecg_status *status)
{
    strip_append(&reading->strip, status);
    if (status->state == ECG_NOISY || status->state == ECG_FIBRILLATION || status->ventricular_tachycardia)
        suspect(reading, status->t_s - STATE_LAG_S, status->t_s);
}

bool second_reading_next(struct second_reading *reading, bool last, struct run *run)
{
    int64_t latest_step = reading->strip.end_step - RUN_SEED_STEPS - (last ? WINDOW_MARGIN : LOOK_AHEAD_STEPS);
    if (reading->next_step < reading->strip.end_step - STRIP_STEPS)
        reading->next_step = reading->strip.end_step - STRIP_STEPS;
    while (reading->next_step < reading->suspect_end_step && reading->next_step <= latest_step) {
        reading->next_step += RUN_SEED_STEPS;
        if (run_find(&reading->strip, reading->next_step - RUN_SEED_STEPS, run))
            return true;
    }
    return false;
}
