#include "rhythm/agreement.h"

#include "rhythm/transit.h"

bool agreement_add(struct agreement *agreement, const struct tachogram *tachogram)
{
    agreement->latest[tachogram->source] = *tachogram;
    agreement->unpaired[tachogram->source] = true;
    if (!agreement->unpaired[SOURCE_ECG] || !agreement->unpaired[SOURCE_PPG])
        return false;

    const struct tachogram *ecg = &agreement->latest[SOURCE_ECG];
    const struct tachogram *ppg = &agreement->latest[SOURCE_PPG];
    double qrs_s[TACHOGRAM_LENGTH];
    double pulse_s[TACHOGRAM_LENGTH];
    tachogram_beat_times(ecg, qrs_s);
    tachogram_beat_times(ppg, pulse_s);
    double transit_s = pulse_s[TACHOGRAM_BEFORE - 1] - qrs_s[TACHOGRAM_BEFORE - 1];
    if (transit_s < TRANSIT_SHORTEST_S || transit_s > TRANSIT_LONGEST_S)
        return false;

    struct agreement_report *report = &agreement->report;
    for (int s = 0; s < SOURCE_COUNT; s++) {
        turbulence_add(&report->paired[s], &agreement->latest[s]);
        agreement->unpaired[s] = false;
    }
    moments_add(&report->onset_difference, tachogram_onset_percent(ppg) - tachogram_onset_percent(ecg));
    moments_add(&report->slope_difference, tachogram_steepest_slope(ppg) - tachogram_steepest_slope(ecg));
    for (int i = 0; i < TACHOGRAM_LENGTH; i++)
        if (!isnan(pulse_s[i] - qrs_s[i]))
            moments_add(&report->transit_ms[i], (pulse_s[i] - qrs_s[i]) * 1000);
    return true;
}
