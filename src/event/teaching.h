/* What an ECG has taught the oximeter about one patient (docs/ppg.md). */
#pragma once

#include "ppg/clusters.h"
#include "rhythm/pulse_bias.h"

/* Physical measures and counts, which stay valid when the networks are refitted. */
struct teaching {
    struct beat_clusters beats;
    struct pulse_bias bias;
};

enum discard_cause { NOT_DISCARDED, DISCARDED_BY_RELEARN, DISCARDED_BY_IDENTITY };

struct teaching_event {
    double age_s; /* at the event's time, since the ECG last added to it; NAN if the oximeter is not taught */
    enum discard_cause discarded;
    struct teaching learned; /* as faded at the event's time */
};
