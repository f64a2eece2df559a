#include "vascular/contour.h"

#include <math.h>
#include <string.h>

void contour_attach(struct contour *contour, double rate_hz)
{
    *contour = (struct contour){.rate_hz = rate_hz, .group = (int)fmax(1, rate_hz / PULSE_SHAPE_RATE_HZ)};
}

void contour_forget(struct contour *contour)
{
    contour->last = (struct beat){0};
    memset(contour->minutes, 0, sizeof contour->minutes);
}

void contour_samples(struct contour *contour, const float *counts, size_t frames)
{
    float sum = contour->group_sum;
    int grouped = contour->grouped;
    for (size_t i = 0; i < frames; i++) {
        sum += counts[i];
        if (++grouped >= contour->group) {
            contour->waiting[(uint64_t)contour->samples++ % CONTOUR_WAITING_SAMPLES] = sum;
            sum = 0;
            grouped = 0;
        }
    }
    contour->group_sum = sum;
    contour->grouped = grouped;
}

/* In waiting samples, each of which stands at the middle of its group. */
static double position_of(const struct contour *contour, double stream_s)
{
    return (stream_s * contour->rate_hz - (contour->group - 1) / 2.0) / contour->group;
}

static float level_at(const struct contour *contour, double position)
{
    int64_t before = (int64_t)position;
    float from = contour->waiting[(uint64_t)before % CONTOUR_WAITING_SAMPLES];
    float to = contour->waiting[(uint64_t)(before + 1) % CONTOUR_WAITING_SAMPLES];
    return from + (float)(position - (double)before) * (to - from);
}

/* Dividing by the pulse's own rise undoes both the polarity and an oximeter's changing gain. */
static void add_pulse(struct contour *contour, const struct beat *pulse, const struct beat *next)
{
    double step = contour->rate_hz / contour->group / PULSE_SHAPE_RATE_HZ;
    double first = position_of(contour, pulse->t_s) - PULSE_SHAPE_LEAD * step;
    double onset = position_of(contour, pulse->onset_s);
    double apex = position_of(contour, pulse->apex_s);
    double last = position_of(contour, next->t_s);
    /* Samples arrive up to a second ahead of the analyser; leaving room for that makes chunking irrelevant. */
    double reach = CONTOUR_WAITING_SAMPLES - contour->rate_hz / contour->group;
    double oldest = fmax(0, fmax(last - reach, (double)(contour->samples - CONTOUR_WAITING_SAMPLES)));
    if (!(fmin(first, onset) >= oldest && onset < apex && apex < last && last + 1 < (double)contour->samples))
        return;

    float base = level_at(contour, onset);
    float scale = 1 / (level_at(contour, apex) - base);
    float shape[PULSE_SHAPE_SAMPLES];
    float check = 0;
    for (int i = 0; i < PULSE_SHAPE_SAMPLES; i++) {
        double position = first + i * step;
        shape[i] = (level_at(contour, position < last ? position : last) - base) * scale;
        check += shape[i];
    }
    if (!isfinite(check))
        return;
    struct contour_minute *minute = &contour->minutes[0];
    for (int i = 0; i < PULSE_SHAPE_SAMPLES; i++)
        minute->sum[i] += shape[i];
    minute->next_onsets_s += next->onset_s - pulse->t_s;
    minute->pulses++;
}

void contour_pulse(struct contour *contour, const struct beat *beat)
{
    bool follows_normal = contour->last.label == BEAT_N && !beat->after_gap;
    if (follows_normal && beat->label == BEAT_N && contour->last_follows_normal && contour->group)
        add_pulse(contour, &contour->last, beat);
    contour->last = *beat;
    contour->last_follows_normal = follows_normal || beat->after_gap;
}

void contour_next_minute(struct contour *contour)
{
    memmove(contour->minutes + 1, contour->minutes, (CONTOUR_MINUTES - 1) * sizeof contour->minutes[0]);
    contour->minutes[0] = (struct contour_minute){0};
}

struct ttw contour_ttw(const struct contour *contour, int fewest_pulses)
{
    struct contour_minute all = {0};
    for (int m = 0; m < CONTOUR_MINUTES; m++) {
        all.pulses += contour->minutes[m].pulses;
        all.next_onsets_s += contour->minutes[m].next_onsets_s;
        for (int i = 0; i < PULSE_SHAPE_SAMPLES; i++)
            all.sum[i] += contour->minutes[m].sum[i];
    }
    struct ttw ttw = {.ms = NAN};
    if (all.pulses >= fewest_pulses)
        ttw = ttw_of(all.sum, all.next_onsets_s / all.pulses);
    ttw.pulses = all.pulses;
    return ttw;
}
