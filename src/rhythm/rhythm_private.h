/* The inside of struct rhythm, shared by the files that implement rhythm.h. */
#pragma once

#include "rhythm/af.h"
#include "rhythm/burden.h"
#include "rhythm/indices.h"
#include "rhythm/pulse_bias.h"
#include "rhythm/transit.h"
#include "rhythm/turbulence_record.h"

/* What one source has shown in this encounter. */
struct source_rhythm {
    struct history history;
    struct af_detector af;
    bool started; /* by its first beat */
    double now_s; /* how far its analyser has come, on the bed's clock */
    double next_minute_s;
    bool indices_shown; /* the last minute's indices had values, which must be withdrawn */
    bool emitted_turbulence;
    enum withheld emitted_state; /* of the patient, in the last turbulence event */
};

struct patient_rhythm {
    struct source_rhythm sources[SOURCE_COUNT];
    struct upstrokes upstrokes;
    struct contour contour;
    struct transit transit;
    struct turbulence_record treatment; /* what is reported */
    struct turbulence_record encounter; /* its share from this encounter, in case the treatment is split again */
    struct burden burden;
    bool paced;
};

struct rhythm {
    struct rhythm_sink sink;
    double now_s;
    struct patient_rhythm patient;
    struct pleth pleth;
    struct age_model age_model;
    struct pulse_bias *bias;
};

struct turbulence_report rhythm_turbulence(const struct rhythm *rhythm, enum source source);
/* `last` also takes a contour of very few pulses, which is all that a short recording has. */
void rhythm_indices(const struct rhythm *rhythm, enum source source, bool last, struct indices *indices);
