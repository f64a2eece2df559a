#include "ecg/vt_verifier.h"

#include <math.h>

/* Four beats within this are fast enough, with a margin, for the slowest limit of ventricular tachycardia. */
static const double FAST_THREE_INTERVALS_S = 2.1;
/* A very fast run can hide as a hole among the beats. A pause after a VPB is shorter than this many intervals. */
static const float HOLE_INTERVALS = 2.2F;
/* The analyser's state describes the last seconds. */
static const double STATE_LAG_S = 2.5;
/* Enough of the wave after a seed to find the next complex. */
enum { LOOK_AHEAD_STEPS = 112 };

void vt_verifier_init(struct vt_verifier *verifier, int leads)
{
    strip_init(&verifier->strip, leads);
    verifier->next_step = verifier->suspect_end_step = 0;
    verifier->beat_s[0] = verifier->beat_s[1] = verifier->beat_s[2] = NAN;
    verifier->abnormal = verifier->early = 0;
}

static void suspect(struct vt_verifier *verifier, double from_s, double to_s)
{
    int64_t from_step = llround(from_s * ECG_WAVE_HZ), to_step = llround(to_s * ECG_WAVE_HZ);
    if (verifier->next_step >= verifier->suspect_end_step && from_step > verifier->next_step)
        verifier->next_step = from_step;
    if (to_step > verifier->suspect_end_step)
        verifier->suspect_end_step = to_step;
}

void vt_verifier_beat(struct vt_verifier *verifier, const struct beat *beat)
{
    double *beat_s = verifier->beat_s;
    bool abnormal = beat->label == BEAT_V || (beat->label == BEAT_Q && !beat->paced);
    verifier->abnormal = (verifier->abnormal << 1 | abnormal) & 0xF;
    verifier->early = (verifier->early << 1 | (beat->label == BEAT_S)) & 0xF;
    if (verifier->abnormal && __builtin_popcount(verifier->abnormal | verifier->early) >= 3 &&
        beat->t_s - beat_s[2] < FAST_THREE_INTERVALS_S)
        suspect(verifier, beat_s[0], beat->t_s + FAST_THREE_INTERVALS_S / 6);
    else if (beat->t_s - beat_s[0] > HOLE_INTERVALS * verifier->strip.normal_interval_s)
        suspect(verifier, beat_s[0], beat->t_s);
    beat_s[2] = beat_s[1];
    beat_s[1] = beat_s[0];
    beat_s[0] = beat->t_s;
    strip_learn(&verifier->strip, beat);
}

void vt_verifier_status(struct vt_verifier *verifier, const struct ecg_status *status)
{
    strip_append(&verifier->strip, status);
    if (status->state == ECG_NOISY || status->state == ECG_FIBRILLATION || status->state == ECG_MONOMORPHIC ||
        status->wide_tachycardia)
        suspect(verifier, status->t_s - STATE_LAG_S, status->t_s);
}

bool vt_verifier_next(struct vt_verifier *verifier, bool last, struct run *run)
{
    int64_t latest_step = verifier->strip.end_step - RUN_SEED_STEPS - (last ? WINDOW_MARGIN : LOOK_AHEAD_STEPS);
    if (verifier->next_step < verifier->strip.end_step - STRIP_STEPS)
        verifier->next_step = verifier->strip.end_step - STRIP_STEPS;
    while (verifier->next_step < verifier->suspect_end_step && verifier->next_step <= latest_step) {
        verifier->next_step += RUN_SEED_STEPS;
        if (run_find(&verifier->strip, verifier->next_step - RUN_SEED_STEPS, run))
            return true;
    }
    return false;
}
