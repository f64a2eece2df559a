/* Runs one file through one bed, as `hrtd analyze` was asked to. */
#pragma once

#include "alarm/limits.h"
#include "base/patient.h"
#include "device/settings.h"
#include "ppg/ppg.h"
#include "record/record.h"

struct analysis_request {
    const char *path;
    struct record_options record;
    bool is_capture;
    struct device_settings device;
    struct alarm_limits limits;
    enum ppg_method method;
    double ecg_until_s; /* INFINITY to keep the ECG */
    struct patient_flags flags;
    bool events;                  /* in place of the summary */
    const char *annotations_path; /* or NULL */
    const char *age_model_path;   /* or NULL */
};

/* Prints to stdout; notices and progress go to stderr. */
bool analysis_run(const struct analysis_request *request, struct error *error);
