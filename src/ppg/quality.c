#include "ppg/quality.h"

#include "ppg/numbers.h"

void quality_measure(struct pulse *pulse, const struct pulse *before, const struct wave *wave)
{
    int64_t at = pulse->up.steepest;
    for (int i = 0; i < SHAPE_POINTS; i++)
        pulse->shape[i] = wave_slope(wave, at + 2 * (i - 5));
    int64_t from = before && at - before->up.steepest < 4 * WAVE_HZ ? before->up.steepest : at - WAVE_HZ / 2;
    pulse->after_gap = !before;
    for (int64_t n = from; n < at + 5; n++)
        pulse->after_gap |= (wave->flags[wave_slot(wave, n)] & WAVE_PATCHED) != 0;
}

static float likeness(const struct pulse *a, const struct pulse *b)
{
    float ab = 0, aa = 0, bb = 0;
    for (int i = 0; i < SHAPE_POINTS; i++) {
        ab += a->shape[i] * b->shape[i];
        aa += a->shape[i] * a->shape[i];
        bb += b->shape[i] * b->shape[i];
    }
    return ab / sqrtf(aa * bb + 1e-12f);
}

float quality_grade(const struct train *train, int64_t i)
{
    float alike[QUALITY_PEERS + 1];
    int count = 0;
    for (int64_t j = i > QUALITY_PEERS ? i - QUALITY_PEERS : 0; j < train->count && count < QUALITY_PEERS; j++) {
        if (j != i)
            alike[count++] = likeness(train_at(train, i), train_at(train, j));
    }
    return bounded((quantile(alike, count, 0.5f) - 0.6f) / 0.38f, 0, 1);
}
