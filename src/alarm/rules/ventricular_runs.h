/* Finds runs of ventricular beats, from the beats' labels and from the VT verifier. Private to src/alarm. */
#pragma once

#include "alarm/alarm_system.h"

struct ventricular_runs {
    struct ventricular_run tachycardia; /* beyond the limits for VT */
    struct ventricular_run vpbs;        /* three or more V labels in a row, at any rate */
};

/* The longest that have come to light since the last evaluation. */
struct ventricular_runs ventricular_runs_find(struct alarm_system *alarms);
