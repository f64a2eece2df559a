#include "alarm/beat_counts.h"

#include <math.h>

/* A pulse this soon after the last QRS that was counted is the same beat, seen again. */
static const double SAME_BEAT_S = 0.5;
/* The ventricular share follows about this many premature beats. */
enum { SHARE_BEATS = 20 };

void beat_counts_init(struct beat_counts *counts, double now_s)
{
    *counts = (struct beat_counts){.last_qrs_s = -INFINITY, .pulses_to_s = -INFINITY, .second = (int64_t)floor(now_s)};
}

static struct second_counts *this_second(struct beat_counts *counts)
{
    return &counts->by_second[(counts->second % SECONDS_PER_MINUTE + SECONDS_PER_MINUTE) % SECONDS_PER_MINUTE];
}

static void forget_old_seconds(struct beat_counts *counts, double now_s)
{
    int64_t second = (int64_t)floor(now_s);
    if (second - counts->second > SECONDS_PER_MINUTE)
        counts->second = second - SECONDS_PER_MINUTE;
    while (counts->second < second) {
        counts->second++;
        counts->vpbs_last_minute -= this_second(counts)->vpbs;
        counts->premature_last_minute -= this_second(counts)->premature;
        *this_second(counts) = (struct second_counts){0};
    }
}

static void count_premature_beat(struct beat_counts *counts, const struct recent_beat *beat)
{
    bool is_vpb = beat->label == BEAT_V;
    counts->vpbs += is_vpb;
    counts->vpbs_last_minute += is_vpb;
    this_second(counts)->vpbs += is_vpb;
    premature_counts_add(&counts->premature,
                         &(struct premature_counts){1, beat->kind_in_doubt, beat->ventricular_share}, 1);
    counts->premature_last_minute++;
    this_second(counts)->premature++;
    counts->shared_over_beats += counts->shared_over_beats < SHARE_BEATS;
    counts->ventricular_share +=
        (beat->ventricular_share - counts->ventricular_share) / (float)counts->shared_over_beats;
}

static void count_beats(struct beat_counts *counts, const struct signal_status *signal, double from_s, double to_s)
{
    for (int age = signal_new_beats(signal) - 1; age >= 0; age--) {
        const struct recent_beat *beat = signal_beat(signal, age);
        if (beat->t_s <= from_s || beat->t_s > to_s)
            continue;
        if (signal->source == SOURCE_ECG)
            counts->last_qrs_s = beat->t_s;
        counts->beats++;
        if ((beat->label == BEAT_V || beat->label == BEAT_S) && this_second(counts)->premature < UINT8_MAX)
            count_premature_beat(counts, beat);
    }
}

/* Pulses are labelled seconds late, so those from the PPG's turn still count once the ECG leads again. */
void beat_counts_advance(struct beat_counts *counts, const struct signal_status signals[SOURCE_COUNT], enum source lead,
                         double now_s)
{
    forget_old_seconds(counts, now_s);
    if (lead == SOURCE_ECG) {
        count_beats(counts, &signals[SOURCE_ECG], counts->pulses_to_s, INFINITY);
    } else {
        counts->pulses_from_s = counts->last_qrs_s + SAME_BEAT_S;
        counts->pulses_to_s = now_s;
    }
    count_beats(counts, &signals[SOURCE_PPG], counts->pulses_from_s,
                lead == SOURCE_PPG ? INFINITY : counts->pulses_to_s);
}

struct premature_rate beat_counts_premature(const struct beat_counts *counts, const struct signal_status *lead)
{
    bool in_doubt = lead->beat_count ? signal_beat(lead, 0)->kind_in_doubt : lead->source == SOURCE_PPG;
    return (struct premature_rate){in_doubt, counts->premature_last_minute,
                                   counts->shared_over_beats ? 100 * counts->ventricular_share : NAN};
}
