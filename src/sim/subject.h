/* Whoever a simulated device is attached to: a scenario's patient, a recording, or the one and then the other. */
#pragma once

#include "sim/patient.h"
#include "sim/playback.h"

/* What an uncalibrated converter's range spans. */
#define SUBJECT_ECG_SPAN_MV 8.0

struct subject {
    bool wanted[SOURCE_COUNT];
    struct playback *playback[SOURCE_COUNT];
    struct simulated_patient patient;
};

/* `record` is a path, or NULL. The scenario must outlive the subject. Close it even if this fails. */
bool subject_open(struct subject *subject, const struct scenario *scenario, const char *record, const bool *wanted,
                  struct error *error);
void subject_close(struct subject *subject);
/* Time must not go back. False when a recording has ended, or on a fault, which sets the error. */
bool subject_sample(struct subject *subject, double t_s, struct vitals *vitals, struct error *error);
