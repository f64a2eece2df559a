#include "sim/subject.h"

bool subject_open(struct subject *subject, const struct scenario *scenario, const char *record, const bool *wanted,
                  struct error *error)
{
    *subject = (struct subject){.wanted = {wanted[SOURCE_ECG], wanted[SOURCE_PPG]}};
    patient_init(&subject->patient, scenario);
    for (int source = 0; record && source < SOURCE_COUNT; source++) {
        /* A spliced recording may lack one source, which then stays with the scenario. */
        bool optional = !isnan(scenario->record_at_s) && playback_has(record, SOURCE_COUNT - 1 - source);
        if (!wanted[source] || (optional && !playback_has(record, source)))
            continue;
        subject->playback[source] = playback_open(record, source, error);
        if (!subject->playback[source])
            return false;
    }
    return true;
}

void subject_close(struct subject *subject)
{
    for (int source = 0; source < SOURCE_COUNT; source++) {
        playback_close(subject->playback[source]);
        subject->playback[source] = NULL;
    }
}

bool subject_sample(struct subject *subject, double t_s, struct vitals *vitals, struct error *error)
{
    *vitals = (struct vitals){.oximeter = status_without_numbers(SENSOR_ON)};
    const struct scenario *scenario = subject->patient.scenario;
    double played_s = isnan(scenario->record_at_s) ? t_s : t_s - scenario->record_at_s;
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct playback *playback = played_s >= 0 ? subject->playback[source] : NULL;
        if (playback && !playback_sample(playback, scenario->record_from_s + played_s, vitals, error))
            return false;
        if (!playback && subject->wanted[source])
            (source == SOURCE_ECG ? patient_ecg : patient_ppg)(&subject->patient, t_s, vitals);
    }
    return true;
}
