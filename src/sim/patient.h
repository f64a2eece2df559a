/* A scenario's signals. Two patients of one scenario have the same beats, however each is sampled, so a bed's devices
 * need not keep in step. */
#pragma once

#include "sim/shape.h"
#include "sim/vitals.h"

enum { PATIENT_BEATS = 16, PATIENT_PULSES = 8 };

struct simulated_patient {
    const struct scenario *scenario;
    struct heart heart;
    struct wave_sizes sizes;
    struct active_episodes active;
    uint64_t random, curves;
    struct heart_beat beats[PATIENT_BEATS]; /* a ring of those that show now */
    uint64_t oldest, newest;

    /* The oximeter: */
    double sampled_s;
    double mean_pleth;
    double spo2_percent;
    double perfusion; /* 1 as usual */
    double pulse_s[PATIENT_PULSES];
    uint64_t pulses, counted;
};

/* The scenario must outlive the patient. */
void patient_init(struct simulated_patient *patient, const struct scenario *scenario);
/* Each fills in its source's part. Time must not go back. */
void patient_ecg(struct simulated_patient *patient, double t_s, struct vitals *vitals);
void patient_ppg(struct simulated_patient *patient, double t_s, struct vitals *vitals);
