#include "rhythm/agreement.h"

#include "rhythm/transit.h"

/* Bland and Altman's limits hold 95% of the differences. */
static const double LIMIT_SDS = 1.96;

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

static void write_index(struct json_writer *w, const char *key, double ecg, double ppg,
                        const struct moments *difference)
{
    double reach = LIMIT_SDS * moments_sd(difference);
    jw_object(w, key);
    jw_number(w, "ecg", ecg, 3);
    jw_number(w, "ppg", ppg, 3);
    jw_number(w, "bias", difference->mean, 3);
    if (isnan(reach))
        jw_null(w, "limits");
    else
        jw_floats(w, "limits", (float[]){difference->mean - reach, difference->mean + reach}, 2, 3);
    jw_end_object(w);
}

void agreement_write(const struct agreement_report *report, struct json_writer *w)
{
    struct turbulence ecg = turbulence_of(&report->paired[SOURCE_ECG], SOURCE_ECG, WITHHELD_NOT);
    struct turbulence ppg = turbulence_of(&report->paired[SOURCE_PPG], SOURCE_PPG, WITHHELD_NOT);
    jw_integer(w, "n", ecg.n);
    write_index(w, "to", ecg.to_percent, ppg.to_percent, &report->onset_difference);
    write_index(w, "ts", ecg.ts_ms_per_beat, ppg.ts_ms_per_beat, &report->slope_difference);
    jw_array(w, "transit_ms");
    for (int i = 0; i < TACHOGRAM_LENGTH; i++)
        jw_number(w, NULL, moments_mean(&report->transit_ms[i]), 1);
    jw_end_array(w);
}
