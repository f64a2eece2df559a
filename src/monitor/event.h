/* The events of docs/events.md. Times are on the bed's clock. */
#pragma once

#include "alarm/alert.h"
#include "monitor/monitor.h"
#include "rhythm/rhythm.h"

struct beat_event {
    const struct beat *beat;
    float transit_ms;
};

/* NAN where not known. */
struct numbers {
    float rate_bpm[SOURCE_COUNT];
    float spo2_percent;
    float perfusion_percent;
    float vpbs_per_minute;
    enum source vpb_source;
    float transit_ms;
    const char *state[SOURCE_COUNT]; /* NULL without that source */
    float quality[SOURCE_COUNT];
};

struct totals {
    int64_t beats;
    int64_t vpbs;
    double monitored_s;
    struct af_burden burden;
};

struct gap {
    enum source source;
    double start_s;
    double end_s;      /* NAN while it lasts */
    const char *cause; /* NULL for no gap */
};

struct alert_event {
    const struct alert *alert;
    enum alert_change change;
};

struct event {
    enum event_type type;
    double t_s;
    union {
        struct beat_event beat;
        const struct numbers *numbers;
        const struct finding *finding; /* rhythm, tachogram, turbulence, agreement and indices */
        const struct totals *totals;
        const struct gap *gap;
        struct alert_event alert;
    };
};

const char *event_type_name(enum event_type type);
