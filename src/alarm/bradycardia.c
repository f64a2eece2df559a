#include "alarm/bradycardia.h"

#include <math.h>

enum { SLOW_INTERVALS = 3, FALL_INTERVALS = 4, EARLIER_INTERVALS = 4, MOST_TIMES = 24 };
/* A bradycardia is reported for this long after its last beat, so that it can be checked against the pulse. */
static const double KEPT_S = 4;
/* One pause is no bradycardia: a second interval must be nearly as long as the limit's. */
static const double NEARLY = 0.85;
/* Two intervals are enough when each is this much longer than the limit's, since a third would take too long. */
static const double FAR_BELOW = 1.35;
/* A rate that has fallen to this share of what it was within half a minute, and to within this factor of the limit, is
 * a heart block or a faint under way. Monitors differ by more than that margin on one and the same rate. */
static const double FALL_SHARE = 0.8, FALL_MARGIN = 1.05;
/* A beat that was found and a labelled one this close are the same. */
static const double SAME_BEAT_S = 0.15;

/* Newest first, back to the last doubt. Beats that still wait for their label count, as that takes seconds. */
static int trusted_times(const struct signal_status *signal, double *times_s)
{
    double labelled_s = signal->beat_count ? signal_beat(signal, 0)->t_s : -INFINITY;
    int count = 0;
    for (int i = 0; i < FOUND_BEATS && signal->found_s[i] > fmax(labelled_s + SAME_BEAT_S, signal->doubt_s); i++)
        times_s[count++] = signal->found_s[i];
    for (int age = 0; age < signal_beat_count(signal) && count < MOST_TIMES; age++) {
        const struct recent_beat *beat = signal_beat(signal, age);
        if (beat->t_s <= signal->doubt_s || (recent_beat_is_unreadable(beat) && !beat->distinct))
            break;
        if (!beat->pulseless)
            times_s[count++] = beat->t_s;
        if (beat->after_gap)
            break;
    }
    return count;
}

static int intervals_over(const double *times_s, int intervals, double length_s)
{
    int count = 0;
    for (int i = 0; i < intervals; i++)
        count += times_s[i] - times_s[i + 1] > length_s;
    return count;
}

static float rate_bpm(const double *times_s, int intervals)
{
    return 60 * intervals / (times_s[0] - times_s[intervals]);
}

static float fastest_bpm(const double *times_s, int intervals)
{
    float fastest = 0;
    for (int i = 0; i + EARLIER_INTERVALS <= intervals; i++)
        fastest = fmaxf(fastest, rate_bpm(times_s + i, EARLIER_INTERVALS));
    return fastest;
}

static struct bradycardia bradycardia_ending_at(const double *times_s, int intervals, double limit_bpm)
{
    double limit_s = 60 / limit_bpm;
    struct bradycardia slow = {.to_s = times_s[0], .rate_bpm = NAN, .earlier_bpm = NAN};
    int length = 0;
    /* Where long and short intervals take turns, as in trigeminy, an odd number of them understates the rate. */
    int fair = SLOW_INTERVALS + (intervals >= 2 && !intervals_over(times_s + 1, 1, NEARLY * limit_s));
    if (intervals >= fair && rate_bpm(times_s, fair) < limit_bpm &&
        intervals_over(times_s, fair, NEARLY * limit_s) >= 2) {
        length = fair;
    } else if (intervals >= 2 && intervals_over(times_s, 2, FAR_BELOW * limit_s) == 2) {
        length = 2;
    } else if (intervals >= FALL_INTERVALS + EARLIER_INTERVALS &&
               rate_bpm(times_s, FALL_INTERVALS) < FALL_MARGIN * limit_bpm &&
               intervals_over(times_s, FALL_INTERVALS, NEARLY * limit_s) >= FALL_INTERVALS - 1) {
        slow.earlier_bpm = fastest_bpm(times_s + FALL_INTERVALS, intervals - FALL_INTERVALS);
        length = rate_bpm(times_s, FALL_INTERVALS) < FALL_SHARE * slow.earlier_bpm ? FALL_INTERVALS : 0;
    }
    if (length) {
        slow.from_s = times_s[length];
        slow.rate_bpm = floorf(rate_bpm(times_s, length));
    }
    return slow;
}

struct bradycardia bradycardia_find(const struct signal_status *signal, double limit_bpm, double now_s)
{
    struct bradycardia slow = {.rate_bpm = NAN};
    if (signal->long_interval_s * limit_bpm < NEARLY * 60)
        return slow;
    double all_s[1 + MOST_TIMES];
    double *times_s = all_s + 1;
    int count = trusted_times(signal, times_s);
    /* The interval that is still open counts as soon as it is known to be too long. */
    if (count && signal->source == SOURCE_ECG && signal->wave.searched_s - times_s[0] > 60 / limit_bpm) {
        all_s[0] = times_s[0] + 60 / limit_bpm;
        times_s = all_s;
        count++;
    }
    int recent = 0;
    while (recent < count && now_s - times_s[recent] < KEPT_S)
        recent++;
    for (int i = recent - 1; i >= 0 && isnan(slow.rate_bpm); i--)
        slow = bradycardia_ending_at(times_s + i, count - 1 - i, limit_bpm);
    return slow;
}
