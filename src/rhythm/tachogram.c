#include "rhythm/tachogram.h"

#include <string.h>

/* The standard rules, as shares of the reference: the mean of the five intervals before the VPB. */
static const double LONGEST_COUPLING = 0.8;
static const double SHORTEST_PAUSE = 1.2;
static const double SINUS_TOLERANCE = 0.2;
static const double LARGEST_STEP_MS = 200;
/* A compensatory pause makes the interval across a pulseless VPB two references long, give or take this. */
static const double SPAN_TOLERANCE = 0.2;
/* Where a pulseless VPB is put within that interval. It dates the event and enters no index. */
static const double PULSELESS_POSITION = 0.3;
/* A value on a limit passes, however the limit's product was rounded. */
static const double ROUNDING_MS = 1e-6;

const char *withheld_name(enum withheld withheld)
{
    static const char *const NAMES[] = {[WITHHELD_AF] = "af", [WITHHELD_PACED] = "paced"};
    return NAMES[withheld];
}

static bool is_steady_sinus(const double *intervals_ms, int count, double reference_ms)
{
    for (int i = 0; i < count; i++) {
        if (!is_sinus_length(intervals_ms[i]) ||
            fabs(intervals_ms[i] - reference_ms) > SINUS_TOLERANCE * reference_ms + ROUNDING_MS)
            return false;
        if (i && fabs(intervals_ms[i] - intervals_ms[i - 1]) > LARGEST_STEP_MS + ROUNDING_MS)
            return false;
    }
    return true;
}

bool tachogram_find(const struct history *history, enum source source, struct tachogram *found)
{
    if (history->count < TACHOGRAM_LENGTH)
        return false;
    const struct past_beat *resumed = history_at(history, TACHOGRAM_AFTER);
    const struct past_beat *vpb = history_at(history, TACHOGRAM_AFTER + 1);
    bool pulseless = resumed->pulseless == BEAT_V;
    if (!pulseless && (vpb->label != BEAT_V || vpb->pulseless || resumed->pulseless))
        return false;
    if ((pulseless ? resumed : vpb)->unsure_vpb)
        return false;

    double ms[TACHOGRAM_LENGTH];
    int last_sinus = TACHOGRAM_AFTER + (pulseless ? 1 : 2);
    double reference_ms = 0;
    for (int i = 0; i < TACHOGRAM_BEFORE; i++) {
        ms[i] = history_normal_ms(history, last_sinus + TACHOGRAM_BEFORE - 1 - i);
        reference_ms += ms[i] / TACHOGRAM_BEFORE;
    }
    for (int i = 0; i < TACHOGRAM_AFTER; i++)
        ms[TACHOGRAM_FIRST_AFTER + i] = history_normal_ms(history, TACHOGRAM_AFTER - 1 - i);
    if (!is_steady_sinus(ms, TACHOGRAM_BEFORE, reference_ms) ||
        !is_steady_sinus(ms + TACHOGRAM_FIRST_AFTER, TACHOGRAM_AFTER, reference_ms))
        return false;

    ms[TACHOGRAM_COUPLING] = pulseless ? NAN : past_interval_ms(vpb);
    ms[TACHOGRAM_PAUSE] = pulseless ? NAN : past_interval_ms(resumed);
    double span_ms = pulseless ? past_interval_ms(resumed) : ms[TACHOGRAM_COUPLING] + ms[TACHOGRAM_PAUSE];
    bool compensated = pulseless ? fabs(span_ms - 2 * reference_ms) <= SPAN_TOLERANCE * reference_ms + ROUNDING_MS
                                 : ms[TACHOGRAM_COUPLING] <= LONGEST_COUPLING * reference_ms + ROUNDING_MS &&
                                       ms[TACHOGRAM_PAUSE] >= SHORTEST_PAUSE * reference_ms - ROUNDING_MS;
    if (!compensated)
        return false;

    *found = (struct tachogram){.span_ms = span_ms, .t_s = vpb->clock_s, .source = source};
    if (pulseless)
        found->t_s = history_at(history, last_sinus)->clock_s + PULSELESS_POSITION * span_ms / 1000;
    for (int i = 0; i < TACHOGRAM_LENGTH; i++)
        found->intervals_ms[i] = ms[i];
    return true;
}

float tachogram_measured_ms(const struct tachogram *tachogram, int i)
{
    return tachogram->intervals_ms[i] + (i < TACHOGRAM_FIRST_AFTER ? 0 : tachogram->bias_ms[i - TACHOGRAM_FIRST_AFTER]);
}

double tachogram_reference_ms(const struct tachogram *tachogram)
{
    double sum_ms = 0;
    for (int i = 0; i < TACHOGRAM_BEFORE; i++)
        sum_ms += tachogram->intervals_ms[i];
    return sum_ms / TACHOGRAM_BEFORE;
}

double tachogram_onset_percent(const struct tachogram *tachogram)
{
    const float *before = tachogram->intervals_ms + TACHOGRAM_BEFORE - 2;
    const float *after = tachogram->intervals_ms + TACHOGRAM_FIRST_AFTER;
    return 100 * (((double)after[0] + after[1]) / ((double)before[0] + before[1]) - 1);
}

double tachogram_slope(const struct tachogram *tachogram, int first)
{
    const float *ms = tachogram->intervals_ms + TACHOGRAM_FIRST_AFTER + first;
    return (2 * ((double)ms[4] - ms[0]) + ms[3] - ms[1]) / 10;
}

double tachogram_steepest_slope(const struct tachogram *tachogram)
{
    double steepest = -INFINITY;
    for (int first = 0; first < TACHOGRAM_SLOPES; first++)
        steepest = fmax(steepest, tachogram_slope(tachogram, first));
    return steepest;
}

void tachogram_beat_times(const struct tachogram *tachogram, double times_s[TACHOGRAM_LENGTH])
{
    const float *ms = tachogram->intervals_ms;
    bool pulseless = isnan(ms[TACHOGRAM_COUPLING]);
    double coupling_ms = pulseless ? PULSELESS_POSITION * tachogram->span_ms : ms[TACHOGRAM_COUPLING];
    times_s[TACHOGRAM_COUPLING] = pulseless ? NAN : tachogram->t_s;
    times_s[TACHOGRAM_BEFORE - 1] = tachogram->t_s - coupling_ms / 1000;
    times_s[TACHOGRAM_PAUSE] = times_s[TACHOGRAM_BEFORE - 1] + tachogram->span_ms / 1000.0;
    for (int i = TACHOGRAM_BEFORE - 1; i > 0; i--)
        times_s[i - 1] = times_s[i] - ms[i] / 1000.0;
    for (int i = TACHOGRAM_FIRST_AFTER; i < TACHOGRAM_LENGTH; i++)
        times_s[i] = times_s[i - 1] + tachogram_measured_ms(tachogram, i) / 1000.0;
}

bool tachogram_is_well_formed(const struct tachogram *tachogram)
{
    const float *ms = tachogram->intervals_ms;
    for (int i = 0; i < TACHOGRAM_LENGTH; i++)
        if (i != TACHOGRAM_COUPLING && i != TACHOGRAM_PAUSE && !is_sinus_length(tachogram_measured_ms(tachogram, i)))
            return false;
    return tachogram->span_ms > 0 && isfinite(tachogram->span_ms) &&
           !isnan(ms[TACHOGRAM_COUPLING]) == !isnan(ms[TACHOGRAM_PAUSE]);
}
