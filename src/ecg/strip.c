#include "ecg/strip.h"

#include "base/array.h"
#include "dsp/simd.h"

#include <math.h>

enum {
    TEMPLATE_BEATS = 8, /* the template's memory; once it is full, one beat in this many refreshes it */
    CHANGED_AFTER = 3,  /* refreshes in a row that do not fit: the lead has changed */
};
static const float FITTING_CORRELATION = 0.8F;
static const float CLEAN_QUALITY = 0.5F;
static const float INTERVAL_SHARE = 0.2F;

void strip_init(struct strip *strip, int leads)
{
    memset(strip, 0, sizeof *strip);
    strip->leads = leads;
    strip_forget(strip);
}

void strip_forget(struct strip *strip)
{
    for (int lead = 0; lead < strip->leads; lead++)
        strip->lead[lead].normals = 0;
    strip->last_normal_s = NAN;
    strip->normal_interval_s = NAN;
}

void strip_append(struct strip *strip, const struct ecg_status *status)
{
    int64_t steps = status->wave_end_step - strip->end_step;
    if (steps <= 0)
        return;
    size_t at = (size_t)strip->end_step % STRIP_STEPS;
    size_t before_wrap = (size_t)steps < STRIP_STEPS - at ? (size_t)steps : STRIP_STEPS - at;
    strip->end_step = status->wave_end_step;
    for (int i = 0; i < strip->leads; i++) {
        struct strip_lead *lead = &strip->lead[i];
        if (!status->wave_end[i] || steps > ECG_WAVE_STEPS) {
            lead->on_since_step = strip->end_step;
            continue;
        }
        const float *from = status->wave_end[i] - steps;
        memcpy(lead->mv + at, from, before_wrap * sizeof(float));
        if (before_wrap < (size_t)steps)
            memcpy(lead->mv, from + before_wrap, ((size_t)steps - before_wrap) * sizeof(float));
    }
}

bool strip_read(const struct strip *strip, int lead, int64_t from_step, int steps, float *mv)
{
    if (from_step < strip->lead[lead].on_since_step || from_step < strip->end_step - STRIP_STEPS ||
        from_step + steps > strip->end_step)
        return false;
    size_t at = (size_t)from_step % STRIP_STEPS;
    size_t before_wrap = (size_t)steps < STRIP_STEPS - at ? (size_t)steps : STRIP_STEPS - at;
    memcpy(mv, strip->lead[lead].mv + at, before_wrap * sizeof(float));
    memcpy(mv + before_wrap, strip->lead[lead].mv, ((size_t)steps - before_wrap) * sizeof(float));
    return true;
}

static void learn_shape(struct strip *strip, int index, int64_t step)
{
    struct strip_lead *lead = &strip->lead[index];
    enum { STEPS = COUNT_OF(lead->normal) };
    float mv[STEPS];
    if (!strip_read(strip, index, step - STEPS / 2, STEPS, mv))
        return;
    float level = floats_mean(mv, STEPS);
    for (int i = 0; i < STEPS; i++)
        mv[i] -= level;
    float scale = sqrtf(floats_dot(mv, mv, STEPS) * floats_dot(lead->normal, lead->normal, STEPS));
    if (lead->normals && floats_dot(mv, lead->normal, STEPS) < FITTING_CORRELATION * scale) {
        if (++lead->mismatches < CHANGED_AFTER)
            return;
        lead->normals = 0;
    }
    lead->mismatches = 0;
    lead->normals += lead->normals < TEMPLATE_BEATS;
    float share = 1.0F / lead->normals;
    for (int i = 0; i < STEPS; i++)
        lead->normal[i] += share * (mv[i] - lead->normal[i]);
}

void strip_learn(struct strip *strip, const struct beat *beat)
{
    bool normal = (beat->label == BEAT_N || beat->paced) && beat->quality >= CLEAN_QUALITY;
    float interval_s = beat->t_s - strip->last_normal_s;
    strip->last_normal_s = normal ? beat->t_s : NAN;
    if (!normal)
        return;
    if (!beat->after_gap && interval_s > 0)
        strip->normal_interval_s =
            isnan(strip->normal_interval_s)
                ? interval_s
                : strip->normal_interval_s + INTERVAL_SHARE * (interval_s - strip->normal_interval_s);
    bool due = strip->beats++ % TEMPLATE_BEATS == 0;
    for (int lead = 0; lead < strip->leads; lead++)
        if (due || strip->lead[lead].normals < TEMPLATE_BEATS)
            learn_shape(strip, lead, llround(beat->t_s * ECG_WAVE_HZ));
}
