/* The readable summary of `hrtd analyze`, gathered from events in constant memory. Zero it to begin. */
#pragma once

#include "monitor/monitor.h"

struct range {
    double sum, lowest, highest;
    int64_t count;
};

struct summary {
    struct source_summary {
        bool attached;
        struct signal_format format;
        int64_t beats, ventricular, supraventricular, unreadable, paced, pulseless;
        struct range rate_bpm;
        double gaps_s;
        int64_t gaps;
    } sources[SOURCE_COUNT];
    struct range spo2_percent;
    struct premature_counts premature;
    bool taught;
    double taught_s;
    struct {
        int64_t count;
        struct alert first;
    } alerts[CONDITION_COUNT];
};

void summary_attach(struct summary *summary, const struct signal_format *format);
void summary_add(struct summary *summary, const struct event *event);
/* After monitor_finish. */
void summary_print(const struct summary *summary, const char *path, struct monitor *monitor, FILE *out);
