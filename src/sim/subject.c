#include "sim/subject.h"

bool subject_open(struct subject *subject, const struct scenario *scenario, const char *record, const bool *wanted,
                  struct error *error)
{
    *subject = (struct subject){.wanted = {wanted[SOURCE_ECG], wanted[SOURCE_PPG]}};
    patient_init(&subject->patient, scenario);
    for (int source = 0; record && source < SOURCE_COUNT; source++) {
        subject->playback[source] = wanted[source] ? playback_open(record, source, error) : NULL;
        if (wanted[source] && !subject->playback[source])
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
    for (int source = 0; source < SOURCE_COUNT; source++) {
        if (subject->playback[source] && !playback_sample(subject->playback[source], t_s, vitals, error))
            return false;
        if (!subject->playback[source] && subject->wanted[source])
            (source == SOURCE_ECG ? patient_ecg : patient_ppg)(&subject->patient, t_s, vitals);
    }
    return true;
}
