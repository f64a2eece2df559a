#include "ecg/intervals.h"

#include "ecg/grid.h"

static const float RESTING_INTERVAL_S = 0.8F;
/* A longer interval is a pause, and says nothing more of the rate. */
static const float LONGEST_INTERVAL_S = 2.5F;
/* One missed or ectopic beat must not pass for an irregular rhythm. */
static const float LARGEST_CHANGE = 0.3F;
enum { NORMAL_MEMORY = 6, UNEVENNESS_MEMORY = 24 };

void intervals_init(struct intervals *intervals)
{
    float rest_s = RESTING_INTERVAL_S;
    *intervals =
        (struct intervals){.rhythm = {.mean_s = rest_s, .median_s = rest_s, .last_s = rest_s, .normal_s = rest_s}};
}

static float median(const float *values, int count)
{
    float sorted[RECENT_INTERVALS] = {0};
    for (int i = 0; i < count; i++) {
        int at = i;
        for (; at > 0 && sorted[at - 1] > values[i]; at--)
            sorted[at] = sorted[at - 1];
        sorted[at] = values[i];
    }
    return (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;
}

static float change(float from_s, float to_s)
{
    return bounded(2 * fabsf(to_s - from_s) / (to_s + from_s), 0, LARGEST_CHANGE);
}

static void add_normal(struct intervals *intervals, float interval_s)
{
    struct recent_rhythm *rhythm = &intervals->rhythm;
    if (intervals->normal_count)
        follow(&rhythm->normal_unevenness, change(intervals->last_normal_s, interval_s),
               share_of(intervals->normal_count, UNEVENNESS_MEMORY));
    intervals->normal_count += intervals->normal_count < UNEVENNESS_MEMORY;
    follow(&rhythm->normal_s, interval_s, share_of(intervals->normal_count, NORMAL_MEMORY));
    intervals->last_normal_s = interval_s;
}

void intervals_add(struct intervals *intervals, float interval_s, bool normal)
{
    struct recent_rhythm *rhythm = &intervals->rhythm;
    interval_s = bounded(interval_s, 0, LONGEST_INTERVAL_S);
    if (intervals->count)
        follow(&rhythm->unevenness, change(rhythm->last_s, interval_s), share_of(intervals->count, RECENT_INTERVALS));
    intervals->count += intervals->count < RECENT_INTERVALS;
    float sum_s = interval_s;
    for (int i = intervals->count - 1; i > 0; i--)
        sum_s += intervals->recent_s[i] = intervals->recent_s[i - 1];
    intervals->recent_s[0] = rhythm->last_s = interval_s;
    rhythm->mean_s = sum_s / intervals->count;
    rhythm->median_s = median(intervals->recent_s, intervals->count);
    if (normal)
        add_normal(intervals, interval_s);
    else if (!intervals->normal_count)
        rhythm->normal_s = rhythm->mean_s;
}
