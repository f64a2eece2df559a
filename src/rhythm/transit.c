#include "rhythm/transit.h"

#include "dsp/rank.h"

/* How far a pulse may stray from the usual lag. A VPB's pulse comes up to about this much later. */
static const double LAG_TOLERANCE_S = 0.15;
/* One odd beat counts no more than this against a lag. */
static const double WORST_MISMATCH_S = 0.04;
/* Above this mean mismatch the two signals do not show the same beats. */
static const double LOCK_MISMATCH_S = 0.025;
/* In a steady rhythm every QRS fits about as well, so a longer or a new lag has to fit clearly better. */
static const double CLEARLY_BETTER = 0.75;
/* No pulse reaches a finger sooner, so a shorter lag must also fit clearly better. */
static const double USUAL_SHORTEST_S = 0.1;
static const double LAG_SMOOTHING = 0.1;
static const double STALE_AFTER_S = 10;

enum { SEARCH_EVERY_PULSES = 32, RETRY_EVERY_PULSES = 4, SEARCH_PULSES = 64, FEWEST_SEARCH_PULSES = 8 };

/* Moves *back, which only grows, to the QRS nearest to `clock_s` and returns its time. */
static double nearest_qrs_s(const struct history *ecg, double clock_s, int *back)
{
    while (*back + 1 < ecg->count &&
           history_at(ecg, *back)->clock_s + history_at(ecg, *back + 1)->clock_s >= 2 * clock_s)
        ++*back;
    return history_at(ecg, *back)->clock_s;
}

/* With the right lag, pulse intervals repeat the QRS intervals. The mean amount by which they do not. */
static double mismatch_s(const struct history *ecg, const struct history *ppg, double lag_s)
{
    double newest_s = history_at(ecg, 0)->clock_s + lag_s + LAG_TOLERANCE_S;
    double oldest_s = history_at(ecg, ecg->count - 1)->clock_s + lag_s;
    double sum_s = 0;
    int count = 0;
    int qrs = 0;
    for (int back = 0; back < ppg->count && back < SEARCH_PULSES; back++) {
        const struct past_beat *pulse = history_at(ppg, back);
        if (pulse->clock_s > newest_s || pulse->clock_s < oldest_s || pulse->label == BEAT_Q)
            continue;
        double stray_s = fabs(pulse->clock_s - lag_s - nearest_qrs_s(ecg, pulse->clock_s - lag_s, &qrs));
        double step_s = fabs(past_interval_ms(pulse) - past_interval_ms(history_at(ecg, qrs))) / 1000;
        if (isnan(step_s))
            continue;
        sum_s += stray_s > LAG_TOLERANCE_S || step_s > WORST_MISMATCH_S ? WORST_MISMATCH_S : step_s;
        count++;
    }
    return count >= FEWEST_SEARCH_PULSES ? sum_s / count : INFINITY;
}

static void search_lag(struct transit *transit, const struct history *ecg, const struct history *ppg)
{
    double pulse_s = history_at(ppg, 0)->clock_s;
    double best_s = transit->locked ? mismatch_s(ecg, ppg, transit->lag_s) : INFINITY;
    int first = history_count_since(ecg, pulse_s - TRANSIT_SHORTEST_S);
    int usual = history_count_since(ecg, pulse_s - USUAL_SHORTEST_S);
    int count = history_count_since(ecg, pulse_s - TRANSIT_LONGEST_S) - first;
    for (int i = 0; i < count; i++) {
        double lag_s = pulse_s - history_at(ecg, first + (usual - first + i) % count)->clock_s;
        if (isfinite(best_s) && fabs(lag_s - transit->lag_s) < LAG_TOLERANCE_S / 2)
            continue;
        double candidate_s = mismatch_s(ecg, ppg, lag_s);
        if (candidate_s < CLEARLY_BETTER * best_s) {
            best_s = candidate_s;
            transit->lag_s = lag_s;
            transit->measured = 0;
        }
    }
    transit->locked = best_s < LOCK_MISMATCH_S;
    transit->pulses_since_search = 0;
}

float transit_measure(struct transit *transit, const struct history *ecg, const struct history *ppg)
{
    const struct past_beat *pulse = history_at(ppg, 0);
    if (!ecg->count || pulse->label == BEAT_Q)
        return NAN;
    bool normal = pulse->label == BEAT_N;
    if (++transit->pulses_since_search >= (transit->locked ? SEARCH_EVERY_PULSES : RETRY_EVERY_PULSES) && normal)
        search_lag(transit, ecg, ppg);
    if (!transit->locked)
        return NAN;

    int back = 0;
    double transit_s = pulse->clock_s - nearest_qrs_s(ecg, pulse->clock_s - transit->lag_s, &back);
    if (fabs(transit_s - transit->lag_s) > LAG_TOLERANCE_S)
        return NAN;
    if (normal) {
        if (pulse->clock_s - transit->measured_s > STALE_AFTER_S)
            transit->measured = 0;
        transit->lag_s += LAG_SMOOTHING * (transit_s - transit->lag_s);
        transit->recent_ms[transit->measured++ % TRANSIT_RECENT_PULSES] = transit_s * 1000;
        transit->measured_s = pulse->clock_s;
    }
    return transit_s * 1000;
}

float transit_recent_ms(const struct transit *transit, double now_s)
{
    if (!transit->locked || transit->measured < TRANSIT_RECENT_PULSES || now_s - transit->measured_s > STALE_AFTER_S)
        return NAN;
    uint16_t order[TRANSIT_RECENT_PULSES];
    rank_order(transit->recent_ms, TRANSIT_RECENT_PULSES, order);
    return transit->recent_ms[order[TRANSIT_RECENT_PULSES / 2]];
}
