#include "vascular/contour.h"

#include <math.h>
#include <string.h>

static void add_pulse(struct contour_minute *minute, const struct pleth *pleth, const struct beat *pulse,
                      const struct beat *next)
{
    if (!pleth_add_pulse(pleth, pulse, next->t_s, minute->sum))
        return;
    minute->next_onsets_s += next->onset_s - pulse->t_s;
    minute->pulses++;
}

void contour_pulse(struct contour *contour, const struct pleth *pleth, const struct beat *beat)
{
    bool follows_normal = contour->last.label == BEAT_N && !beat->after_gap;
    if (follows_normal && beat->label == BEAT_N && contour->last_is_undisturbed)
        add_pulse(&contour->minutes[0], pleth, &contour->last, beat);
    contour->last = *beat;
    contour->last_is_undisturbed = follows_normal || beat->after_gap;
}

void contour_next_minute(struct contour *contour)
{
    memmove(contour->minutes + 1, contour->minutes, (CONTOUR_MINUTES - 1) * sizeof contour->minutes[0]);
    contour->minutes[0] = (struct contour_minute){0};
}

struct ttw contour_ttw(const struct contour *contour, const struct pleth *pleth, int fewest_pulses)
{
    struct contour_minute all = {0};
    for (int m = 0; m < CONTOUR_MINUTES; m++) {
        all.pulses += contour->minutes[m].pulses;
        all.next_onsets_s += contour->minutes[m].next_onsets_s;
        for (int i = 0; i < PLETH_PULSE_SAMPLES; i++)
            all.sum[i] += contour->minutes[m].sum[i];
    }
    struct ttw ttw = {.ms = NAN};
    if (all.pulses >= fewest_pulses) {
        float shape[PULSE_SHAPE_SAMPLES];
        pleth_shape(pleth, all.sum, shape);
        ttw = ttw_of(shape, all.next_onsets_s / all.pulses);
    }
    ttw.pulses = all.pulses;
    return ttw;
}
